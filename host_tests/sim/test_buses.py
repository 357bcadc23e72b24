"""I2C and UARTs, with made-up devices and with none."""

import errno

import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.devices import Bh1750


class Eeprom:
    def __init__(self):
        self.cells, self.at = bytearray(range(256)), 0

    def write(self, data):
        self.at = int.from_bytes(data[:2])
        self.cells[self.at : self.at + len(data) - 2] = data[2:]

    def read(self, count):
        return self.cells[self.at :][:count]


class Shouter:
    def write(self, data):
        return data.upper()


@pytest.mark.parametrize(
    ("mcu", "bus", "code"),
    [
        ("rp2040", "I2C(0, scl=Pin(5), sda=Pin(4))", errno.EIO),
        ("rp2040", "SoftI2C(Pin(4), Pin(9))", errno.ENODEV),
        ("esp32", "I2C(1, scl=Pin(22), sda=Pin(21))", errno.ENODEV),
    ],
)
def test_nothing_answers_on_an_empty_bus(mcu, bus, code):
    with Board(mcu=mcu) as board:
        assert board.exec(f"from machine import *\nbus = {bus}\nprint(bus.scan())") == "[]\n"
        with pytest.raises(OSError) as raised:
            board.exec("bus.readfrom(0x23, 2)")
        assert raised.value.errno == code


@pytest.mark.parametrize(
    ("call", "text"),
    [("I2C(0, scl=Pin(3))", "bad SCL"), ("I2C(2)", "exist"), ("UART(0, tx=Pin(4))", "bad TX"), ("UART(2)", "exist")],
)
def test_an_rp2040_has_its_buses_on_certain_pins(call, text):
    with Board() as board, pytest.raises(ValueError, match=text):
        board.exec(f"from machine import *\n{call}")


def test_registers_are_written_and_read_at_the_speed_of_the_bus():
    with Board() as board:
        board.devices.attach_i2c(0x50, Eeprom())
        bus = board.module("machine").I2C(0, freq=100_000)
        bus.writeto_mem(0x50, 7, b"ab", addrsize=16)
        assert board.now_ns == 5 * 90_000
        assert bus.readfrom_mem(0x50, 6, 4, addrsize=16) == b"\x06ab\x09"
        bus.readfrom_mem_into(0x50, 254, tail := bytearray(3), addrsize=16)
        assert (tail, bus.scan()) == (b"\xfe\xff\xff", [0x50])


def test_the_light_sensor_follows_its_slider_only_while_it_measures():
    with Board() as board:
        sensor, bus = Bh1750(board.devices), board.module("machine").I2C(0)
        counts = []
        for command in (b"\x01", b"\x10", b"\x20", b"\x11", b"\x44\x6a\x10"):
            sensor.lux.value = 100
            bus.writeto(0x23, command)
            sensor.lux.value = 500
            counts.append(int.from_bytes(bus.readfrom(0x23, 2)))
        assert counts == [0, 600, 120, 1200, 1200]


def test_a_uart_times_out_or_gets_its_answer_at_the_baud_rate():
    with Board() as board:
        machine = board.module("machine")
        uart = machine.UART(1, 10_000, tx=machine.Pin(4), rx=machine.Pin(5), timeout=50)
        assert uart.read() is None and board.now_ns == pytest.approx(50e6, abs=3e5)
        board.devices.attach_uart(1, Shouter())
        assert (uart.write("one\ntwo"), uart.any(), uart.txdone()) == (7, 0, False)
        assert uart.readline() == b"ONE\n" and board.now_ns == pytest.approx(64e6, abs=5e5)
        assert uart.read(9) == b"TWO"


def test_asyncio_reads_a_uart():
    with Board() as board:
        board.after(5, lambda: board.devices.send_uart(0, b"$GP"))
        board.after(9, lambda: board.devices.send_uart(0, b"RMC\n$"))
        source = "import asyncio, machine\nprint(asyncio.run(asyncio.StreamReader(machine.UART(0)).readline()))"
        assert board.exec(source) == "b'$GPRMC\\n'\n"

"""The ESP32 family as a script on the board meets it."""

import numpy as np
import pytest
from ledwire_tools.sim import Board, BusError

HOLD_I2S = """
import machine, micropython, uctypes
from machine import I2S, Pin, mem32

i2s = I2S(0, sck=Pin(4), ws=Pin(5), sd=Pin(12), mode=I2S.TX, bits=32, format=I2S.STEREO, rate=8000, ibuf=8192)
mem32[0x3FF4F014] = 0
descriptor = mem32[0x3FF4F030] & 0xFFFFF | 0x3FF00000
address = mem32[descriptor + 4]
buffer = uctypes.bytearray_at(address, 2048)
"""


def test_a_script_streams_from_the_ring_of_an_i2s_object():
    with Board(mcu="esp32") as board:
        before = board.resources()
        printed = board.exec(
            HOLD_I2S
            + """
@micropython.viper
def fill(words: ptr32):
    for n in range(512):
        words[n] = 0x10000

fill(address)
print(mem32[descriptor] < 0, buffer[2], uctypes.addressof(buffer) == address)
mem32[descriptor + 8] = descriptor
for offset, value in (
    (8, 0x30300), (0x60, 0xF), (0x60, 0xA00), (0xA8, 0x20), (0xAC, 0x4004), (0xB0, 0x410082), (0x20, 0x183820),
    (0x2C, 9), (8, 0x30305), (8, 0x30300), (0x30, 1 << 29 | descriptor & 0xFFFFF), (8, 0x30310),
):
    mem32[0x3FF4F000 + offset] = value
Pin(2, Pin.OUT)
mem32[0x3FF44530 + 4 * 2] = 148
"""
        )
        assert printed == "True 1 True\n"
        assert set(np.diff(board.record(1).edges(2))) == {200_000}
        board.soft_reset()
        assert len(board.record(1).edges(2)) <= 1
        assert (board.resources(), board.violations) == (before, [])


def test_a_store_to_a_released_buffer_is_refused():
    with Board(mcu="esp32") as board, pytest.raises(BusError):
        board.exec(HOLD_I2S + "i2s.deinit()\nmem32[address] = 1")


def test_viper_stores_to_the_gpio_registers_take_bus_time():
    with Board(mcu="esp32c3") as board, board.recording() as recording:
        board.exec("""
import machine, micropython
machine.Pin(3, machine.Pin.OUT)

@micropython.viper
def pulse():
    gpio = ptr32(0x60004000)
    gpio[2] = 8
    gpio[3] = 8

pulse()
""")
    trace = recording.trace()
    assert (trace.edges(3, 0) - trace.edges(3, 1)).tolist() == [50_000]


def test_a_script_sees_the_build():
    with Board(mcu="esp32s3") as board:
        printed = board.exec("import os, sys\nprint(sys.platform, os.uname().machine == sys.implementation._machine)")
        assert printed == "esp32 True\n"
        with pytest.raises(ValueError, match="invalid pin"):
            board.exec("import machine\nmachine.Pin(22)")


@pytest.mark.parametrize(
    ("version", "call", "error"),
    [
        ((1, 24, 0), "Timer(-1)", None),
        ((1, 25, 0), "Timer(-1)", ValueError),
        ((1, 29, 0), "Timer(-1)", None),
        ((1, 25, 0), "Timer(4)", ValueError),
        ((1, 26, 0), "Timer(0, period=1, hard=False)", TypeError),
        ((1, 27, 0), "Timer(0, period=1, hard=True)", ValueError),
    ],
)
def test_timers(version, call, error):
    with Board(mcu="esp32", version=version) as board:
        script = f"from machine import Timer\nticks = []\n{call}.init(period=1, callback=ticks.append)"
        if error:
            with pytest.raises(error):
                board.exec(script)
        else:
            board.exec(script)
            board.run_ms(3.5)
            assert len(board.globals["ticks"]) == 3

"""The board's MicroPython: what it refuses, its time, its heap and its files."""

import sys
import time

import numpy as np
import pytest
from ledwire_tools.sim import Board, BusError, TimeUp

PRELUDE = """
import framebuf, gc, machine, os, rp2, sys, time, uctypes
from array import array
from machine import Pin, mem32
def long(length):
    return rp2.asm_pio()(lambda: [nop() for _ in range(length)])
"""


@pytest.fixture
def board():
    with Board() as board:
        board.exec(PRELUDE)
        yield board


@pytest.mark.parametrize(
    ("source", "error", "text"),
    [
        ("Pin(30)", ValueError, "invalid pin"),
        ("Pin(0, Pin.ALT, alt=20)", ValueError, "af"),
        ("mem32[0x50200001]", ValueError, "aligned"),
        ("mem32[0x50400000]", BusError, "0x50400000"),
        ("machine.freq(123_456_789)", ValueError, "frequency"),
        ("rp2.PIO(2)", ValueError, "invalid PIO"),
        ("rp2.StateMachine(8)", ValueError, "invalid StateMachine"),
        ("rp2.StateMachine(0, long(1), freq=126_000_000)", ValueError, "freq"),
        ("rp2.StateMachine(0, long(20)); rp2.StateMachine(1, long(13))", OSError, "ENOMEM"),
        ("rp2.PIO(0).remove_program(long(1))", ValueError, "not in instruction memory"),
        ("rp2.StateMachine(0).put(array('i', [1]))", ValueError, "buffer type"),
        ("N = 1; rp2.asm_pio()(lambda: set(x, N))", NameError, "N"),
        ("rp2.asm_pio(sideset_init=2)(lambda: nop().side(0)[16])", Exception, "delay too large"),
        ("rp2.asm_pio()(lambda: jmp('nowhere'))", Exception, "unknown label"),
        ("[rp2.DMA() for _ in range(13)]", OSError, "EBUSY"),
        ("rp2.DMA().pack_ctrl(size=4)", ValueError, "bad field"),
        ("d = rp2.DMA(); d.close(); d.count", ValueError, "closed"),
        ("framebuf.FrameBuffer(bytearray(7), 2, 2, framebuf.RGB565)", ValueError, "^$"),
        ("time.sleep_ms(1.5)", TypeError, "float"),
        ("bytearray(300_000)", MemoryError, "300000 bytes"),
        ("import typing", ImportError, "typing"),
        ("import numpy", ImportError, "numpy"),
        ("@micropython.asm_thumb\ndef f(): pass", SyntaxError, "asm_thumb"),
        ("@micropython.viper\ndef f(p: ptr32): p[2] = 1\nf(bytearray(8))", BusError, "nothing to write"),
        ("@micropython.viper\ndef f(p: ptr16): p[0] = 1\nf(memoryview(bytearray(8))[1:])", BusError, "not aligned"),
    ],
)
def test_refusals(board, source, error, text):
    with pytest.raises(error, match=text):
        board.exec(source)


@pytest.mark.parametrize(("version", "fields"), [((1, 25, 0), 8), ((1, 26, 0), 9)])
def test_program_list_by_version(version, fields):
    with Board(version=version) as board:
        assert board.exec(PRELUDE + "print(len(long(1)))") == f"{fields}\n"


@pytest.mark.parametrize(
    "source",
    [
        "while True: pass",
        "while True:\n try: time.sleep(1)\n except: pass",
        "@micropython.viper\ndef f():\n while True: pass\nf()",
        "rp2.StateMachine(0, long(1)).get()",
        "import asyncio\nasync def f():\n while True: await asyncio.sleep(0)\nasyncio.run(f())",
    ],
)
def test_endless_code_is_stopped(board, source):
    with pytest.raises(TimeUp):
        board.exec(source, limit_ms=2)
    assert board.now_ns == pytest.approx(2e6, rel=0.05)
    assert board.exec("print('alive')") == "alive\n"


def test_time_is_virtual_and_the_host_keeps_its_own(board):
    assert board.exec("t = time.ticks_ms(); time.sleep(3); print(time.ticks_diff(time.ticks_ms(), t))") == "3000\n"
    assert board.exec("print(sys.platform, hasattr(sys.implementation, '_mpy'))") == "rp2 False\n"
    assert sys.modules["time"] is time
    assert not hasattr(time, "ticks_ms")


def test_host_imports_are_the_boards_and_are_forgotten():
    with Board() as board:
        from ledwire.boards import pico

        assert pico is board.module("ledwire.boards.pico")
        board.soft_reset()
        from ledwire.boards import pico as again

        assert again is not pico
    assert "ledwire.boards.pico" not in sys.modules


def test_annotations_are_not_evaluated(board):
    assert board.exec("def f(a: Missing) -> Also[Missing]: return a\nx: Nothing = f(1)\nprint(x)") == "1\n"


def test_timer_waits_while_interrupts_are_off(board):
    board.exec("pin = Pin(3, Pin.OUT); timer = machine.Timer(freq=1000, callback=lambda _: pin.toggle())")
    assert np.diff(board.record(9.5).edges(3)) == pytest.approx([2e9] * 4, abs=16_000)
    board.exec("state = machine.disable_irq()")
    assert len(board.record(5).times) == 1
    board.exec("machine.enable_irq(state)")
    assert len(board.record(2).times) > 2


def test_asyncio_tasks_interleave(board):
    printed = board.exec("""
import asyncio
async def say(word, ms):
    await asyncio.sleep_ms(ms)
    print(word, time.ticks_ms())
async def main():
    await asyncio.gather(say("late", 30), asyncio.create_task(say("early", 10)))
asyncio.run(main())
""")
    assert printed == "early 10\nlate 30\n"


def test_ctrl_c(board):
    board.interrupt(after_ms=1)
    assert board.exec("try: time.sleep(5)\nexcept KeyboardInterrupt: print(time.ticks_ms())") == "1\n"


def test_bitstream_timing(board):
    with board.recording() as recording:
        board.exec("machine.bitstream(Pin(2, Pin.OUT), 0, (400, 800, 800, 400), b'\\xa0')")
    trace = recording.trace()
    assert ((trace.edges(2, 0) - trace.edges(2)) // 1000).tolist() == [800, 400, 800, 400, 400, 400, 400, 400]


def test_heap_counts_buffers_and_gets_them_back():
    with Board(heap=10_000) as board:
        board.exec(PRELUDE + "a = bytearray(4000); b = array('I', range(1000)); uctypes.addressof(a)")
        assert board.exec("print(gc.mem_free())") == "2000\n"
        with pytest.raises(MemoryError):
            board.exec("c = bytearray(3000)")
        assert board.exec("del a; c = bytearray(3000); print(gc.mem_free())") == "2992\n"


def test_addresses_are_shared_live(board):
    board.exec("data = bytearray(8); address = uctypes.addressof(memoryview(data)[4:]); mem32[address] = 0x04030201")
    assert board.globals["data"] == bytes([0, 0, 0, 0, 1, 2, 3, 4])
    assert board.globals["address"] >> 16 == 0x2000


def test_viper_reaches_registers(board):
    board.exec("Pin(5, Pin.OUT)\n@micropython.viper\ndef f():\n ptr32(0xD0000000)[5] = 32\nf()")
    assert board.levels == 32


def test_wifi_takes_what_is_left(board):
    board.exec("rp2.StateMachine(4)")
    board.start_wifi()
    assert board.resources() == {
        "instruction_slots": [0, 6],
        "state_machines": [5],
        "dma_channels": [0, 1],
        "dma_busy": [],
    }
    with pytest.raises(ValueError, match="external resource"):
        board.exec("rp2.StateMachine(5)")


def test_soft_reset_stops_only_claimed_machines_and_keeps_pins(board):
    board.exec("Pin(9, Pin.OUT, value=1); rp2.StateMachine(0, long(1)).active(1); mem32[0x50202000] = 2")
    board.soft_reset()
    assert (board.resources()["state_machines"], board.levels) == ([1], 1 << 9)
    assert "Pin" not in board.globals


def test_files_stay_inside_the_root(tmp_path):
    (tmp_path / "helper.py").write_text("text = open('/note.txt').read()")
    with Board(root=tmp_path, files={"note.txt": "hello"}) as board:
        board.exec("import helper\nwith open('../../copy.txt', 'w') as file: file.write(helper.text)")
    assert {path.name for path in tmp_path.iterdir()} == {"helper.py", "copy.txt"}
    assert (tmp_path / "copy.txt").read_text() == "hello"


def test_kept_trace():
    with Board(trace=True) as board:
        board.exec("from machine import Pin\nfor pin in 0, 1: Pin(pin, Pin.OUT, value=1)")
        assert board.trace.levels.tolist()[-3:] == [0, 1, 3]

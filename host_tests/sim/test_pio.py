"""PIO timing and rules, cycle by cycle, through the registers."""

import numpy as np
import pytest
from ledwire_tools.sim import Board

PIO0, SET, CLEAR = 0x50200000, 0x2000, 0x3000
FSTAT, FDEBUG, FLEVEL, TXF, RXF, IRQ, IRQ_FORCE = (PIO0 + at for at in (4, 8, 12, 0x10, 0x20, 0x30, 0x34))
CLKDIV, EXECCTRL, SHIFTCTRL, ADDR, INSTR, PINCTRL = range(PIO0 + 0xC8, PIO0 + 0xE0, 4)


@pytest.fixture(params=["rp2040", "rp2350"])
def board(request):
    with Board(mcu=request.param, version=(1, 26, 0), sys_hz=125_000_000) as board:
        board.exec("import rp2\nfrom machine import Pin\nLOW = rp2.PIO.OUT_LOW")
        board.mem = board.module("machine").mem32
        yield board


def machine(board, lines, options="", number=0):
    """OUT and SET drive pins 0 to 3, and side-set pin 4."""
    body = "".join(f"    {line.strip()}\n" for line in lines.split(";"))
    pins = "out_init=(LOW,) * 4, set_init=(LOW,) * 4" + (", sideset_init=LOW" if ".side" in lines else "")
    board.exec(f"@rp2.asm_pio({pins}, out_shiftdir=1, {options})\ndef program():\n{body}")
    board.exec(f"sm = rp2.StateMachine({number}, program, out_base=0, set_base=0, sideset_base=4, in_base=0)")
    return board.globals["sm"]


def cycles(board, count, machines=1):
    """Enables the machines, and returns the pins after each of their first cycles."""
    with board.recording() as recording:
        board.mem[PIO0 + SET] = machines * 0x101
        start = board.now_ps
        board.run_ms(count * 8e-6)
    trace = recording.trace()
    return trace.levels[np.searchsorted(trace.times, start + 8000 * np.arange(1, count + 1), "right") - 1].tolist()


def test_delay_wrap_and_counted_loop(board):
    machine(board, "set(x, 1); label('a'); set(pins, 1)[1]; set(pins, 2); jmp(x_dec, 'a'); wrap_target(); set(pins, 7)")
    assert cycles(board, 11) == [0, 1, 1, 2, 2, 1, 1, 2, 2, 7, 7]


def test_out_exec_takes_two_cycles_and_only_the_executed_instruction_delays(board):
    machine(board, "pull(); out(exec, 16)[7]; out(exec, 16); set(pins, 9)").put(0xE002_E201)
    assert cycles(board, 9) == [0, 0, 1, 1, 1, 1, 2, 9, 9]


def test_an_executed_instruction_that_stalls_stays_latched(board):
    machine(board, "pull(); mov(exec, osr); set(pins, 5)").put(0x20C3)  # wait 1 irq 3
    assert cycles(board, 50)[-1] == 0
    board.mem[IRQ_FORCE] = 1 << 3
    assert (board.mem[IRQ], board.levels) == (0, 5)


def test_optional_side_set_holds_and_acts_as_a_stall_begins(board):
    machine(board, "nop().side(1); nop(); nop().side(0); pull().side(1); set(pins, 1)")
    assert cycles(board, 6) == [16, 16, 0, 16, 16, 16]
    assert board.mem[FDEBUG] == 1 << 24


def test_side_set_wins_over_set_and_the_higher_machine_over_the_lower(board):
    machine(board, "set(pins, 3).side(0)")
    board.mem[PINCTRL] &= ~(31 << 10)
    assert cycles(board, 2) == [2, 2]
    machine(board, "set(pins, 8)", number=1)
    cycles(board, 2, machines=2)
    assert board.record(0.001).levels.tolist() == [8]


def test_autopull_stalls_once_and_then_streams(board):
    machine(board, "out(pins, 4)", "autopull=True, pull_thresh=8").put(bytes([0x21, 0x43]))
    assert cycles(board, 6) == [0, 1, 2, 3, 4, 4]


def test_pull_does_nothing_to_an_osr_that_autopull_has_just_filled(board):
    machine(board, "nop(); pull(); out(pins, 4)", "autopull=True").put(bytes([6, 9]))
    assert cycles(board, 3) == [0, 0, 6]


def test_pull_noblock_copies_x(board):
    machine(board, "set(x, 11); pull(noblock); out(pins, 4)")
    assert cycles(board, 3) == [0, 0, 11]


def test_irq_shows_in_the_next_cycle(board):
    machine(board, "nop(); irq(block, 4); set(pins, 2); pull()")
    machine(board, "wait(1, irq, 4).side(0); pull().side(1)", number=1)
    assert cycles(board, 6, machines=3) == [0, 0, 0, 16, 18, 18]


def test_relative_irq_adds_the_machine_number(board):
    machine(board, "irq(rel(7))", number=2).active(1)
    assert board.mem[IRQ] == 1 << 5


def test_inputs_pass_two_synchronisers(board):
    machine(board, "set(pins, 1); wait(1, pin, 0); set(pins, 3); pull()")
    assert cycles(board, 5) == [1, 1, 1, 1, 3]


def test_in_shifts_pushes_and_mov_transforms(board):
    sm = machine(
        board, "set(x, 6); in_(x, 4); in_(null, 4); mov(isr, reverse(x)); push(); mov(isr, invert(x)); push(); pull()",
        "autopush=True, push_thresh=8",
    )  # fmt: skip
    sm.active(1)
    assert [sm.get() for _ in range(3)] == [0x60, 0x60000000, 0xFFFFFFF9]


def test_fractional_divider_mixes_whole_cycles(board):
    machine(board, "set(pins, 1); set(pins, 0)")
    board.mem[CLKDIV] = 2 << 16 | 64 << 8
    board.mem[PIO0] = 1
    lengths = np.diff(board.record(0.1).times[1:402]) // 8000
    assert set(lengths) == {2, 3}
    assert lengths.mean() == 2.25


def test_slow_divider_is_exact_across_skipped_time(board):
    machine(board, "set(pins, 1)[2]; set(pins, 0)")
    board.mem[CLKDIV] = 12345 << 16
    board.mem[PIO0] = 1
    assert set(np.diff(board.record(5).edges(0))) == {4 * 12345 * 8000}


@pytest.mark.parametrize(("join", "depth"), [(0, 4), (1, 8)])
def test_fifo_depth_overflow_and_clearing(board, join, depth):
    machine(board, "pull()", f"fifo_join={join}")
    for word in range(9):
        board.mem[TXF] = word
    assert (board.mem[FLEVEL], board.mem[FSTAT] >> 16 & 1, board.mem[FDEBUG]) == (depth, 1, 1 << 16)
    board.mem[SHIFTCTRL + 0x1000] = 1 << 30
    board.mem[FDEBUG] = 1 << 16
    assert (board.mem[FLEVEL], board.mem[FDEBUG]) == (0, 0)


def test_forced_instruction_runs_on_a_stopped_machine_and_restart_drops_it(board):
    machine(board, "nop()")
    board.mem[INSTR] = 0xE00A
    assert (board.mem[ADDR], board.levels) == (31, 10)
    board.mem[INSTR] = 0x80A0  # pull block
    assert board.mem[EXECCTRL] < 0
    board.mem[PIO0 + SET] = 0x10
    assert board.mem[EXECCTRL] >= 0


def test_function_select_and_overrides(board):
    machine(board, "set(pins, 15)").active(1)
    board.exec("Pin(1, Pin.OUT, value=0); Pin(2, Pin.ALT, alt=Pin.ALT_PIO1); Pin(7, Pin.IN, Pin.PULL_UP)")
    io_bank, invert = (0x40028000, 1 << 12) if board.mcu.name == "rp2350" else (0x40014000, 1 << 8)
    board.mem[io_bank + 8 * 3 + 4 + SET] = invert
    assert board.levels == 0b1000_0001


def test_clock_change_rescales_the_output(board):
    machine(board, "set(pins, 1); set(pins, 0)").active(1)
    board.module("machine").freq(200_000_000)
    assert set(np.diff(board.record(0.001).edges(0))) == {10_000}

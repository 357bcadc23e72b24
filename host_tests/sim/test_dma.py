"""DMA rules, on both chips."""

import pytest
from ledwire_tools.sim import Board

SETUP = """
import gc, rp2
from array import array
from machine import mem32
from uctypes import addressof
a, b = rp2.DMA(), rp2.DMA()
source, target = bytearray(range(1, 17)), bytearray(16)

@rp2.asm_pio(out_init=(rp2.PIO.OUT_LOW,) * 8, autopull=True, pull_thresh=8)
def send():
    out(pins, 8)[15]
sm = rp2.StateMachine(0, send, out_base=0)
"""
STREAM = "a.config(read=source, write=sm, count=16, ctrl=a.pack_ctrl(size=0, inc_write=0, treq_sel=0), trigger=True)"


@pytest.fixture(params=["rp2040", "rp2350"])
def board(request):
    with Board(mcu=request.param, version=(1, 26, 0)) as board:
        board.exec(SETUP)
        yield board


def copied(board, count, fields):
    board.exec(f"a.config(read=source, write=target, count={count}, ctrl=a.pack_ctrl({fields}), trigger=True)")
    board.run_ms(0.01)
    return list(board.globals["target"][:9])


@pytest.mark.parametrize(
    ("count", "fields", "expected"),
    [
        (3, "size=0", [1, 2, 3, 0, 0, 0, 0, 0, 0]),
        (2, "size=1, bswap=1", [2, 1, 4, 3, 0, 0, 0, 0, 0]),
        (2, "bswap=1", [4, 3, 2, 1, 8, 7, 6, 5, 0]),
        (3, "size=1, inc_read=0", [1, 2, 1, 2, 1, 2, 0, 0, 0]),
        (7, "size=0, ring_size=2", [1, 2, 3, 4, 1, 2, 3, 0, 0]),
        (7, "size=0, ring_size=2, ring_sel=1", [5, 6, 7, 4, 0, 0, 0, 0, 0]),
        (4, "enable=0", [0] * 9),
    ],
)
def test_copies(board, count, fields, expected):
    assert copied(board, count, fields) == expected
    assert board.violations == []


def test_paced_bytes_fill_every_lane_and_never_overflow(board):
    board.exec(STREAM)
    assert board.globals["a"].count == 12
    with board.recording() as recording:
        board.exec("sm.active(1)")  # it shifts out the top byte
        board.run_ms(0.01)
    assert recording.trace().levels.tolist() == list(range(17))
    assert board.exec("print(a.active(), mem32[0x50200008] >> 16 & 1)") == "False 0\n"


@pytest.mark.parametrize("shared", [True, False])
def test_an_idle_channel_collects_credits_and_then_overruns_the_fifo(board, shared):
    board.exec(f"""
b.config(read=source, write=sm, count=16, ctrl=b.pack_ctrl(size=0, inc_write=0, treq_sel=0, enable={shared}))
sm.active(1)
""")
    with board.recording() as recording:
        board.exec(STREAM)
        board.run_ms(0.01)
        board.exec("a.ctrl &= ~1; b.ctrl |= 1; b.active(1)")
        board.run_ms(0.01)
    assert (recording.trace().levels.tolist() == [0, *range(1, 17), *range(1, 17)]) != shared
    assert board.mcu.read(0x50200008) >> 16 & 1 == shared  # FDEBUG.TXOVER
    assert [violation.rule for violation in board.violations] == ["dma-shared-dreq"] * shared


def test_control_blocks_may_rewrite_their_chain_and_end_in_a_null_trigger(board):
    board.exec("""
ctrl = a.pack_ctrl(chain_to=b.channel)
other = array("I", [addressof(source) + 12])
chain = array("I", [0] * 12)
chain[0:4] = array("I", [addressof(other), addressof(chain) + 16, 1, ctrl])
chain[4:8] = array("I", [addressof(source), addressof(target), 1, ctrl])
b.config(read=chain, write=a.registers, count=4, ctrl=b.pack_ctrl(ring_size=4, ring_sel=1), trigger=True)
""")
    board.run_ms(0.01)
    assert list(board.globals["target"][:5]) == [13, 14, 15, 16, 0]
    assert board.exec("print(b.read - addressof(chain), mem32[0x50000400])") == "48 1\n"
    assert board.resources()["dma_busy"] == []


def test_channels_take_turns_at_one_transfer_a_cycle(board):
    board.exec("""
for each in a, b:
    each.config(read=source, write=target, count=10_000, ctrl=each.pack_ctrl(inc_read=0, inc_write=0))
""")
    board.module("machine").mem32[0x50000450 if board.mcu.name == "rp2350" else 0x50000430] = 3
    board.run_ms(10_000 / board.mcu.sys_hz * 1000)
    assert [board.mcu.read(0x50000008 + 0x40 * channel, 4) for channel in (0, 1)] == pytest.approx([5000] * 2, abs=4)


def test_abort_chains_only_on_the_rp2350(board):
    """That is erratum E5."""
    board.exec("b.config(read=source, write=target, count=1, ctrl=b.pack_ctrl())")
    board.exec(STREAM.replace("treq_sel=0", "treq_sel=0, chain_to=b.channel"))
    assert board.exec("print(a.active(), a.active(0))") == "True False\n"
    board.run_ms(0.01)
    assert board.globals["target"][0] == (board.mcu.name == "rp2350")


def test_starved_dma_resumes(board):
    board.starve_dma(100)
    assert copied(board, 1, "")[0] == 0
    board.run_ms(0.1)
    assert board.globals["target"][0] == 1


def test_interrupt_handler(board):
    board.exec("done = []; a.irq(done.append)")
    copied(board, 1, "irq_quiet=0")
    assert board.globals["done"] == [board.globals["a"]]


@pytest.mark.parametrize(
    ("fault", "rule"),
    [
        ("del source", "dma-freed"),
        ("a.read = addressof(source) + 12", "dma-unmapped"),
        ("a.ctrl |= 8; a.read = addressof(source) + 1", "dma-unaligned"),
    ],
)
def test_bad_memory_is_a_violation(board, fault, rule):
    board.exec(f"{STREAM}; {fault}; sm.active(1)")
    board.run_ms(0.01)
    assert rule in [violation.rule for violation in board.violations]


def test_a_memoryview_keeps_its_buffer_alive(board):
    board.exec(f"{STREAM}; view = memoryview(source)[4:]; del source; gc.collect(); sm.active(1)")
    board.run_ms(0.01)
    assert (board.violations, board.levels) == ([], 16)


@pytest.mark.parametrize(("version", "survivors"), [((1, 26, 0), [0]), ((1, 27, 0), [])])
def test_soft_reset_stops_dma_only_from_1_27(version, survivors):
    with Board(version=version) as board:
        board.exec(f"{SETUP}\n{STREAM}")
        board.soft_reset()
        assert board.resources() == {
            "instruction_slots": [0, 0],
            "state_machines": [],
            "dma_channels": [],
            "dma_busy": survivors,
        }
        board.exec("import machine; machine.mem32[0x50200000] = 1")  # the program is still in memory
        board.run_ms(0.01)
        assert [violation.rule for violation in board.violations] == ["dma-freed"] * len(survivors)
        assert board.levels == (16 if survivors else 4)


def test_a_dropped_channel_is_released_by_the_collector(board):
    board.exec("del a")
    assert board.resources()["dma_channels"] == [0, 1]
    board.exec("gc.collect()")
    assert board.resources()["dma_channels"] == [1]


def test_an_empty_transfer_chains_only_on_the_rp2040(board):
    board.exec("b.config(read=source, write=target, count=1, ctrl=b.pack_ctrl(size=0))")
    assert copied(board, 0, "chain_to=b.channel")[0] == (board.mcu.name == "rp2040")

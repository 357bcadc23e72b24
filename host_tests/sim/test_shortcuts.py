"""Where the simulator saves work, the pins must change exactly as they would without."""

import itertools
import random

import numpy as np
import pytest
from ledwire_tools.models.spwm_leds import SpwmLeds
from ledwire_tools.sim import Board, viper
from ledwire_tools.sim.clock import Clock
from ledwire_tools.sim.compiler import compile_source
from ledwire_tools.sim.esp32 import dma, gpio
from ledwire_tools.sim.rp2 import core
from ledwire_tools.sim.wiring import connect

COUNTDOWNS = """
import rp2, time
from machine import Pin, mem32
@rp2.asm_pio(sideset_init=rp2.PIO.OUT_LOW)
def slow():
    set(x, 29).side(1)[9]
    label("x")
    jmp(x_dec, "x").side(0)
    set(y, 17).side(1)
    label("y")
    jmp(y_dec, "y").side(1)
    nop().side(0)[15]
sm = rp2.StateMachine(0, slow, freq={freq}, sideset_base=Pin(2))
sm.restart()
mem32[0x502020CC] = {sticky} << 17
sm.active(1)
"""
MEDDLING = [
    "sm.active(0); sm.active(1)",
    "sm.restart()",
    "sm.exec('set(x, 3).side(0)')",
    "sm.exec('mov(y, x).side(1)')",
]

FRAMES = """
import ledwire, random, time
from machine import Pin
display = ledwire.open({config})
for frame in range(3):
    Pin(22).value()  # brings the hardware up to date, or it might see the frame early
    display.fill_rect(frame, frame, 5, 3, random.getrandbits(16))
    display.show()
    time.sleep_ms(50)
"""


def same(one, other):
    return len(one.times) == len(other.times) > 100 and (one.levels == other.levels).all()


@pytest.mark.parametrize("freq", [125_000_000, 9_100_000])
def test_a_countdown_can_be_broken_into_at_any_tick(freq):
    """With OUT_STICKY set, which this program does not feel, every tick is clocked through."""
    rng = random.Random(freq)
    meddling = [*MEDDLING, "mem32[0x502000C8] ^= 0x28000"]
    script = "".join(f"time.sleep_us({rng.randrange(9)}); {rng.choice(meddling)}\n" for _ in range(200))
    traces = []
    for sticky in (0, 1):
        with Board(trace=True) as board:
            board.exec(COUNTDOWNS.format(freq=freq, sticky=sticky) + script)
            traces.append(board.trace)
    assert same(*traces)
    assert np.abs(traces[0].times - traces[1].times).max() <= 1


@pytest.mark.parametrize(("chip", "pins", "brightness"), [("dp3246b", "pico", 1), ("hub75", "pico2", 0.05)])
def test_replay_gives_the_same_pins_for_less_work(chip, pins, brightness, monkeypatch):
    config = {"chip": chip, "width": 32, "height": 16, "pins": pins, "brightness": brightness}
    traces, clocked, step = [], [], core.step

    def counting_step(state, *arguments):
        before = state[0]["cycle"]
        word = step(state, *arguments)
        clocked[-1] += state[0]["cycle"] - before
        return word

    monkeypatch.setattr(core, "step", counting_step)
    for quick in (False, True):
        clocked.append(0)
        with Board(mcu="rp2350" if pins == "pico2" else "rp2040", trace=True, quick=quick) as board:
            board.mcu.system.clock.slows_polling = False
            board.exec(FRAMES.format(config=config))
            traces.append(board.trace)
    assert same(*traces)
    # As the panel starts, replayed DMA may see a command early, and leave the park one turn sooner.
    late = traces[0].times - traces[1].times
    assert np.ptp(late[traces[0].times > traces[0].times[0] + 2e9]) <= 2 and np.abs(late).max() < 1e8
    assert clocked[1] < 0.7 * clocked[0]


@pytest.mark.parametrize("mode", ["OUT", "IN"])
def test_a_bitstream_sent_as_one_has_the_same_edges_beside_a_running_machine(mode):
    traces = []
    for quick in (False, True):
        with Board(trace=True, quick=quick) as board:
            board.after(0.1, board.flush)
            board.exec(COUNTDOWNS.format(freq=9_100_000, sticky=0) + "import machine")
            board.exec(f"machine.bitstream(Pin(3, Pin.{mode}), 0, (400, 850, 800, 450), b'ledwire' * 3)")
            traces.append(board.trace)
    assert len(traces[1].edges(3)) == (168 if mode == "OUT" else 0)
    for pin, level in itertools.product((2, 3), (0, 1)):
        assert traces[0].edges(pin, level) == pytest.approx(traces[1].edges(pin, level), abs=8000)


def test_a_wait_that_polls_takes_fewer_turns_and_ends_at_most_one_late():
    wait = "import time\nturns = 0\nwhile time.ticks_us() < 10_000:\n    turns += 1"
    with Board(quick=True) as board:
        board.exec(wait)
        assert board.globals["turns"] < 1000
        assert 10_000 <= board.now_ns / 1000 <= 10_021


def test_replay_notices_a_buffer_that_was_changed_or_freed():
    with Board(quick=True) as board:
        board.exec("""
import rp2, uctypes
from array import array
from machine import Pin
@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, autopull=True, out_shiftdir=rp2.PIO.SHIFT_RIGHT)
def send():
    out(pins, 32)[31]
sm = rp2.StateMachine(0, send, out_base=Pin(2))
sm.active(1)
words = array("I", [0] * 100)
start = array("I", [uctypes.addressof(words)])
feed, rewind = rp2.DMA(), rp2.DMA()
feed.config(write=sm, count=100, ctrl=feed.pack_ctrl(inc_write=0, treq_sel=0, chain_to=rewind.channel))
rewind.config(read=start, write=feed.registers[15:], count=1, ctrl=rewind.pack_ctrl(inc_read=0, inc_write=0), trigger=1)
""")
        assert len(board.record(50).edges(2)) == 0
        board.exec("words[7] = 1")
        assert len(board.record(25.6).edges(2)) == pytest.approx(1000, abs=1)
        board.exec("del words")
        board.run_ms(10)
        assert [violation.rule for violation in board.violations] == ["dma-freed"]


@pytest.mark.parametrize(
    "config",
    [
        {"chip": "dp3365s", "pins": "pico"},
        {"chip": "fm6373", "pins": "pico2", "rows": "sm5368"},  # its edges are rounded to picoseconds
    ],
    ids=lambda config: config["chip"],
)
def test_passes_that_are_not_judged_again_give_the_same_light_and_hide_no_fault(config, monkeypatch):
    config = config | {"width": 32, "height": 16}
    with Board(config, trace=True, quick=True) as board:
        board.exec(FRAMES.format(config=config).replace("50", "5"))
        times, levels, _ = trace = board.trace
        assert board.violations == []
        oe = board.model.pins["oe"]
    cut = times.searchsorted(trace.edges(oe)[-100])
    levels[cut : cut + 3] &= ~np.uint64(1 << oe)  # one pulse is too short
    repeated, repeat = [], SpwmLeds.repeat
    monkeypatch.setattr(SpwmLeds, "repeat", lambda *arguments: repeated.append(repeat(*arguments)))
    seen = []
    for quick in (False, True):
        assert not repeated
        (model,), _ = connect(config, 0)
        model.quick, lights = quick, []
        for part in np.array_split(np.arange(len(times)), 23):
            model.feed(times[part], levels[part], times[part[-1]])
            lights.append([model.take_light(), model.full_light])
        seen.append((np.array(lights), model.violations, model.pass_hz, model.lit_share, model.longest_gap_ns))
    (light, violations, *rates), (quick_light, quick_violations, *quick_rates) = seen
    assert len(repeated) > 100 and light[:, 0].max() > 0.01
    np.testing.assert_allclose(quick_light, light, rtol=1e-5)
    assert "row-width" in {violation.rule for violation in violations} and quick_violations == violations
    assert quick_rates == pytest.approx(rates, rel=1e-5)


@pytest.mark.parametrize("pins", ["trinity", "matrixportal_s3"])
def test_descriptors_taken_in_bulk_give_the_same_pins(pins, monkeypatch):
    config = {"chip": "hub75", "width": 32, "height": 16, "pins": pins}
    script = FRAMES.format(config=config).replace("Pin(22).value()", "display.brightness /= 2").replace("50", "5")
    traces, singles, advance = [], [], dma.Link._advance
    monkeypatch.setattr(dma.Link, "_advance", lambda link: singles[-1].append(1) or advance(link))
    for longest in (0, dma._LONGEST_CHAIN):
        monkeypatch.setattr(dma, "_LONGEST_CHAIN", longest)
        singles.append([])
        with Board(config, trace=True) as board:
            board.exec(script)
            traces.append(board.trace)
    assert same(*traces) and (traces[0].times == traces[1].times).all()
    assert len(singles[1]) < 0.7 * len(singles[0])


def test_a_pointer_made_from_a_number_does_not_keep_its_buffer():
    with Board() as board:
        board.exec("""
import gc, micropython
@micropython.viper
def second(data: ptr8) -> int:
    return ptr8(int(data) + 1)[0]
before = gc.mem_free()
data = bytearray(b"abc" * 100)
assert second(data) == ord("b") and gc.mem_free() < before
del data
gc.collect()
assert gc.mem_free() == before
""")


@pytest.mark.parametrize(("target", "turns"), [("words", 40), ("words", 20_000), ("0xD0000010", 40)])
def test_a_viper_loop_that_is_charged_as_a_whole_takes_the_same_time(target, turns, monkeypatch):
    """The long loop outlasts the hardware's lag, and the last one writes to the pins."""
    script = f"""
import micropython
from machine import Pin
Pin(2, Pin.OUT)
words = bytearray(4)
@micropython.viper
def count(out: ptr32, turns: int):
    for turn in range(turns):
        out[0] = turn << 2
count({target}, {turns})
"""
    seen, syncs, busy = [], [], Clock.busy
    monkeypatch.setattr(Clock, "busy", lambda clock, ps: syncs[-1].append(clock.now_ps) or busy(clock, ps))
    for simple_nodes in ((), viper._SIMPLE_NODES):
        monkeypatch.setattr(viper, "_SIMPLE_NODES", simple_nodes)
        compile_source.cache_clear()
        syncs.append([])
        with Board(trace=True, realistic=True) as board:
            board.exec(script)
            seen.append((board.now_ps, board.busy_ps, board.trace.edges(2).tolist()))
    assert seen[0] == seen[1] and syncs[0] == syncs[1]
    assert len(seen[0][2]) == (0 if target == "words" else turns // 2)


@pytest.mark.parametrize("pins", ["trinity", "matrixportal_s3"])
def test_pin_changes_that_an_esp32_holds_back_are_the_same(pins, monkeypatch):
    config = {"chip": "dp3365s", "width": 32, "height": 16, "pins": pins}
    script = FRAMES.format(config=config).replace("Pin(22).value()", "pass").replace("50", "1") + "display.deinit()"
    traces = []
    for hold_ps in (0, gpio._LONGEST_HOLD_PS):
        monkeypatch.setattr(gpio, "_LONGEST_HOLD_PS", hold_ps)
        with Board(config, trace=True) as board:
            board.exec(script)
            traces.append(board.trace)
    assert same(*traces) and np.abs(traces[0].times - traces[1].times).max() <= 1

"""An empty FIFO stops the S3's LCD controller, and the driver starts it again."""

import numpy as np
import pytest
from ledwire_tools.sim.clock import US
from support.ports import PORTS, desk, noise

S3 = PORTS["esp32s3"]
QUICK = {"dp3246b": {"depth": 3, "refresh_hz": 5000}, "dp3365s": {"depth": 9}}


def stop(d):
    d.board.starve_dma(40)
    d.board.run_ms(0.1)
    assert not len(d.board.record(0.05).edges(d.model.pins["clk"]))


def forgive(d):
    """The refresh that was cut in two breaks the chips' rules, but nothing may break the microcontroller's."""
    d.run(3)
    assert d.board.violations == d.model.violations
    d.model.violations.clear()


@pytest.mark.parametrize(("chip", "options"), [("dp3246b", {}), ("dp3246b", {"double_buffer": False}), ("dp3365s", {})])
def test_show_and_refresh_start_it_again(chip, options):
    rng = np.random.default_rng(4)
    with desk(S3, chip, 32, 8, rows="sm5368", **QUICK[chip], **options) as d:
        for seed in range(3):
            picture = noise(d.panel, seed)
            for call in (lambda shown=picture: d.panel.show_rgb888(shown.tobytes()), d.panel.refresh):
                d.run(rng.uniform(0, 1))
                stop(d)
                call()
                forgive(d)
                d.assert_shows(picture)


@pytest.mark.parametrize("chip", QUICK)
def test_deinit_leaves_it_dark_and_does_not_wait_in_vain(chip):
    with desk(S3, chip, 32, 8, **QUICK[chip]) as d:
        d.try_noise()
        stop(d)
        began = d.board.now_ps
        d.panel.deinit()
        assert (d.board.now_ps - began) / 1e9 < 3 * d.period_ms + 1
        d.assert_dark()
        forgive(d)


def test_a_register_write_that_was_cut_short_is_sent_again():
    with desk(S3, "dp3246b", 128, 4, depth=3, refresh_hz=5000) as d:
        cut, rng = 0, np.random.default_rng(0)
        for gain in range(120):
            d.run(rng.uniform(0, 1))
            d.board.after(rng.uniform(0, 0.25), lambda: d.board.mcu.starve_dma(40 * US))
            d.panel.gain = gain
            d.board.run_ms(0.5)
            d.panel.refresh()
            d.run(3)
            cut += any(violation.rule == "clock-count" for violation in d.model.violations)
            forgive(d)
            assert d.model.registers == d.panel.registers
        assert cut


def until_the_clock_runs(d):
    """Python does nothing meanwhile. The clock must be back within the 50 ms that the manual gives."""
    d.board.run_ms(50.5)
    assert len(d.board.record(0.05).edges(d.model.pins["clk"]))


@pytest.mark.parametrize(
    ("chip", "options", "minor"),
    [("dp3246b", QUICK["dp3246b"], 23), ("dp3246b", QUICK["dp3246b"], 29), ("dp3365s", {"depth": 9}, 28)],
)
def test_it_recovers_while_the_program_does_nothing(chip, options, minor):
    with desk(S3, chip, 32, 8, board={"version": (1, minor, 0)}, **options) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.run(2.3)
        stop(d)
        until_the_clock_runs(d)
        forgive(d)
        d.assert_shows(picture)
        d.panel.deinit()
        assert not d.board.timers_running


@pytest.mark.parametrize("minor", [25, 29])
@pytest.mark.parametrize(("before", "after"), [((3, 2), ()), ((), (3,)), ((0, 3), (2,))])
def test_the_program_keeps_the_timers_that_it_starts(before, after, minor):
    with desk(S3, "dp3246b", 16, 2, start=False, board={"version": (1, minor, 0)}, **QUICK["dp3246b"]) as d:
        from machine import Timer

        ticked = set()

        def start(numbers):
            for number in numbers:
                Timer(number, period=5, callback=lambda _, number=number: ticked.add(number))

        start(before)
        d.start()
        start(after)
        d.try_noise()
        stop(d)
        until_the_clock_runs(d)
        forgive(d)
        start([1])  # in one case this is the timer that the driver has by now
        d.panel.deinit()
        ticked.clear()
        d.board.run_ms(6)
        assert ticked == {1, *before, *after}

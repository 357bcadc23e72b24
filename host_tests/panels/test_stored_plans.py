"""A stored plan is only a cache: whatever befalls it, the panel shows the right picture."""

import errno
import json
import random

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.micropython import run_micropython
from support.ports import RP2040, desk, noise

RESTARTS = ["uneven-clock"]  # an S-PWM chip's clock stops between two panels
both_kinds = pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])


class PowerCut(BaseException):
    """No handler in the library may catch it, as none would run."""


def stored(board):
    """Return the content of each file in the cache, by its path on the PC."""
    return {path: path.read_bytes() for path in sorted(board.root.glob(".ledwire/*"))}


def restart(d):
    """Reset the board, and return a list that gathers the names of the modules that it imports from now on."""
    if d.panel:
        d.panel.deinit()
    d.panel, imported = None, []
    d.board.hard_reset()
    d.board.on_import[:] = [lambda name, _: imported.append(name)]
    return imported


def has_planned(imported):
    return any(name.startswith("ledwire.plan.") for name in imported)


def watch_flash(board, before_change=lambda step: None):
    """Return a list that gathers each change to the file system until the next reset. `before_change` may raise."""
    steps, builtins, os = [], board.module("builtins"), board.module("os")

    def watched(step, function):
        def call(*arguments):
            steps.append(step)
            before_change(step)
            return function(*arguments)

        return call

    def watched_open(name, mode="r", real_open=builtins.open):
        if "r" in mode:
            return real_open(name, mode)
        file = watched("create", real_open)(name, mode)
        file.write = watched("write", file.write)
        return file

    builtins.open = watched_open
    for name in ("mkdir", "remove", "rename"):
        setattr(os, name, watched(name, getattr(os, name)))
    return steps


@both_kinds
def test_a_second_start_loads_no_planner_and_no_parser_and_writes_nothing(chip):
    with desk(RP2040, chip, 16, 4, start=False, tolerated=RESTARTS) as d:
        (d.board.root / "ledwire.json").write_text(json.dumps(d.config))
        for first in (True, False):
            imported, steps = restart(d), watch_flash(d.board)
            d.panel = d.board.module("ledwire").open()
            d.try_noise()
            assert has_planned(imported) == ("ledwire.config" in imported) == bool(steps) == first
            assert not has_planned(d.board.module("sys").modules)
        imported = restart(d)
        d.start()
        d.try_noise()
        assert not has_planned(imported), "the class shares the plan of ledwire.open"


def test_an_edited_config_counts_though_its_length_is_the_same():
    with desk(RP2040, "hub75", 16, 4, gamma=2, start=False) as d:
        for gamma in (2, 1, 2):
            d.config["gamma"] = gamma
            (d.board.root / "ledwire.json").write_text(json.dumps(d.config))
            restart(d)
            d.panel = d.board.module("ledwire").open()
            d.try_noise()


def test_an_edited_board_file_counts():
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6], "clk": 20, "lat": 21, "oe": 22}
    with desk(RP2040, "hub75", 16, 4, pins=pins, start=False) as d:
        path = d.board.root / "lib/ledwire/boards/mine.py"
        path.parent.mkdir(parents=True)
        for written in (pins | {"rgb": [2, 1, 0, 5, 4, 3]}, pins):
            path.write_text(f'MCU = "rp2040"\nPINS = {written}')
            restart(d)
            d.start(pins="mine")
        d.try_noise()


def test_the_plan_of_another_build_is_not_played():
    with desk(RP2040, "hub75", 16, 4, start=False) as d:
        # This stands for a release whose planner worked the levels out differently.
        d.board.module("ledwire").BUILD = "earlier"
        light = d.board.module("ledwire.light")
        light.gamma_curve = lambda _, *rest, curve=light.gamma_curve: curve(1, *rest)
        d.start()
        with pytest.raises(AssertionError):
            d.try_noise()
        assert stored(d.board)
        restart(d)
        d.start()
        d.try_noise()


@both_kinds
def test_a_damaged_or_cut_short_file_is_made_again(chip):
    with desk(RP2040, chip, 16, 4, tolerated=RESTARTS) as d:
        [whole], pick = stored(d.board).values(), random.Random(chip).randrange
        damaged = [b"", bytes(4), whole[:2], whole[: pick(len(whole))], whole[:-1], whole + b"\xff", b"\xff" * 4096]
        for at in (0, pick(len(whole) // 2, len(whole)), len(whole) - 1):
            damaged.append(whole[:at] + bytes([whole[at] ^ 1 << pick(8)]) + whole[at + 1 :])
        for data in damaged:
            imported = restart(d)
            for path in stored(d.board):
                path.write_bytes(data)
            d.start()
            assert has_planned(imported) and whole in stored(d.board).values()
        d.try_noise()
        imported = restart(d)
        d.start()
        d.try_noise()
        assert not has_planned(imported)


@pytest.mark.parametrize(
    ("step", "nth"), [("mkdir", 1), ("remove", 1), ("create", 1), ("write", 1), ("write", 5), ("rename", 1)]
)
def test_a_power_cut_while_a_plan_is_stored(step, nth):
    def cut(_):
        if steps.count(step) == nth:
            raise PowerCut

    with desk(RP2040, "hub75", 16, 4, start=False) as d:
        steps = watch_flash(d.board, cut)
        with pytest.raises(PowerCut):
            for gamma in range(1, 6):  # only a full cache removes a file
                d.config["gamma"] = gamma
                d.start().deinit()
        for plans in (True, False):
            imported = restart(d)
            d.start()
            d.try_noise()
            assert has_planned(imported) == plans


@both_kinds
@pytest.mark.parametrize("fault", ["full", "read-only", "in the way"])
def test_a_file_system_that_takes_no_plan_costs_only_time(chip, fault):
    def refuse(_):
        if fault == "read-only":
            raise OSError(errno.EROFS)
        if fault == "full" and steps[-1] == "write" and steps.count("write") > 3:
            raise OSError(errno.ENOSPC)

    with desk(RP2040, chip, 16, 4, start=False) as d:
        (d.board.root / "ledwire.json").write_text(json.dumps(d.config))
        if fault == "in the way":
            (d.board.root / ".ledwire").write_text("the user's own")
        steps = watch_flash(d.board, refuse)
        d.panel = d.board.module("ledwire").open()
        d.try_noise()
        assert not [path for path in stored(d.board) if not path.name.startswith("config")]
        if fault == "in the way":
            assert (d.board.root / ".ledwire").read_text() == "the user's own"


@both_kinds
def test_another_clock_gets_a_plan_of_its_own(chip):
    """A plan for 125 MHz would, at 250 MHz, break the chip's limits, which `desk` checks."""
    with desk(RP2040, chip, 16, 4, tolerated=RESTARTS) as d:
        for hz, plans in ((250_000_000, True), (125_000_000, False)):
            imported = restart(d)
            d.board.module("machine").freq(hz)
            d.start()
            d.try_noise()
            assert has_planned(imported) == plans


def test_a_layout_function_is_asked_at_every_start():
    with desk(RP2040, "hub75", 16, 4, start=False) as d:
        for flipped in (True, False, True):
            restart(d)
            d.start(layout=lambda x, y, flipped=flipped: (y // 2, y % 2, 15 - x if flipped else x))
            picture = noise(d.panel)
            d.panel.show_rgb888(picture.tobytes())
            d.assert_shows(picture[:, ::-1] if flipped else picture)


@pytest.mark.parametrize(
    ("chip", "settings"),
    [
        ("hub75", {}),
        ("dp3246b", {"gain": 100, "knee": 3, "deghost": False, "blanking_level": 9, "open_removal": True}),
        ("dp3365s", {"gain": 0.5, "knee": 4, "deghost": False, "blanking_level": 9, "power_save": 1}),
        ("fm6373", {"gain": 0.5}),
        ("icn2053", {"gain": 0.5}),
    ],
)
def test_running_settings_cause_no_flash_write(chip, settings):
    settings = settings | {"brightness": 0.3}
    with desk(RP2040, chip, 16, 4, tolerated=RESTARTS) as d:
        steps = watch_flash(d.board)
        for name, value in settings.items():
            setattr(d.panel, name, value)
        d.panel.sleep()
        d.panel.deinit()
        d.start(**settings)
        assert steps == [] and d.panel.brightness == 0.3


def test_only_the_latest_few_plans_are_kept():
    with desk(RP2040, "hub75", 16, 4, start=False) as d:
        for row_ns in range(1000, 1008):
            d.start(row_ns=row_ns).deinit()
        assert len(stored(d.board)) == 3
        imported = restart(d)
        d.start(row_ns=1005)
        d.try_noise()
        assert not has_planned(imported)


def test_the_simulator_keeps_plans_out_of_the_users_folder(tmp_path):
    with desk(RP2040, "hub75", 16, 4, board={"root": tmp_path}) as d:
        imported = restart(d)
        d.start()
        d.try_noise()
        assert not has_planned(imported) and list(tmp_path.iterdir()) == []


PRINT_PLANS = """
import json
from array import array
from ledwire.plan.planner import make_plan

def plain(value):
    if isinstance(value, (list, tuple, bytes, bytearray, array)):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {str(key): plain(value[key]) for key in value}
    if isinstance(value, float):
        return round(value * 1000)
    return value if value is None or isinstance(value, (bool, int, str)) else plain(value.__dict__)

pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6, 7, 8, 9, 10], "clk": 11, "lat": 12, "oe": 13}
for chip, options in (
    ("latched.DP3246B", {"depth": 11, "white_balance": (1, 0.8, 0.7), "max_ma": 900, "led_ma": 20}),
    ("latched.HUB75", {"tiles": (2, 2, "serpentine"), "gamma": "cie", "refresh_hz": 240, "rows": "sm5368"}),
    ("dp3365s.DP3365S", {}),
    ("fm6373.FM6373", {"rotation": 90}),
    ("icn2053.ICN2053", {}),
):
    plan = make_plan(chip, dict(options, width=32, height=16, pins=pins), {"mcu": "rp2040", "hz": 133_000_000})
    print(json.dumps(plain(plan)))
"""


def test_real_micropython_makes_the_same_plans():
    with Board() as board:
        here = list(map(json.loads, board.exec(PRINT_PLANS).splitlines()))
    assert len(here) == 5
    for ours, theirs in zip(here, map(json.loads, run_micropython(PRINT_PLANS).splitlines()), strict=True):
        assert theirs.pop("setup") == ours.pop("setup") and theirs == ours


@both_kinds
def test_a_plan_from_the_firmwares_32_bit_floats_gives_the_same_light(make_pico, chip):
    """Rounding may fall the other way, which moves a level by one step at most."""
    every_value = np.resize(np.arange(256, dtype=np.uint8).repeat(3), (16, 16, 3))
    with desk(RP2040, chip, 16, 16, gamma=2.4, white_balance=[1, 0.83, 0.7], tolerated=RESTARTS) as d:
        pico = make_pico(fast=True)
        pico.exec(f"import binascii, ledwire, os\nledwire.open({d.config}).deinit()")
        made = pico.exec("print(binascii.hexlify(open('.ledwire/' + os.listdir('.ledwire')[0], 'rb').read()).decode())")
        seen = []
        for replace in (False, True):
            imported = restart(d)
            for path in stored(d.board) if replace else ():
                path.write_bytes(bytes.fromhex(made))
            d.start().show_rgb888(every_value.tobytes())
            assert not has_planned(imported)
            seen.append((d.levels(), d.light().mean(), d.panel.refresh_hz))
        (levels, *figures), (their_levels, *their_figures) = seen
        assert np.abs(levels - their_levels).max() <= 1 and levels.max() > 200
        assert their_figures == pytest.approx(figures, rel=0.001)

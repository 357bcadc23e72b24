"""The schedulers alone, without pins: properties over generated options, and the same answers on real MicroPython."""

import contextlib
import importlib
import io
import random

import pytest
from ledwire_tools.sim import Board
from support.micropython import run_micropython

PLAN = """
from ledwire.plan.scan import Costs, schedule_scan
from ledwire.plan.options import Options
def plan(scan, shift, **options):
    costs = Costs(tick_hz=125_000_000, shift=shift, shortest=7, longest=60_000)
    costs = costs.replace(lead=15, trail=12, latch=28, row=160, restart=shift)
    return schedule_scan(Options(**options), scan, costs)
"""


def generated(seed):
    pick = random.Random(seed).choice
    return {
        "scan": pick([1, 4, 10, 16, 32, 64]),
        "shift": pick([120, 400, 660, 2600]),
        "depth": seed % 12 + 1,
        "refresh_hz": pick([None, None, 30, 60, 120, 400, 700, 2000]),
        "split": pick([None, None, 1, 2, 4, 16]),
        "second_latch": pick([False, True]),
    }


@pytest.fixture(scope="module")
def plan():
    with Board() as board:
        board.exec(PLAN)
        yield board.globals["plan"]


def test_properties(plan):
    planned, on_ticks = 0, importlib.import_module("ledwire.kernel.dimming").on_ticks
    for options in map(generated, range(400)):
        try:
            schedule = plan(**options)
        except ValueError as error:
            most = int(str(error).split("at most ")[1].split()[0])
            assert most < options["refresh_hz"] and plan(**{**options, "refresh_hz": most}).refresh_hz >= most
            continue
        planned += 1
        slots = [slot for slots in schedule.passes for slot in slots]
        assert all(schedule.passes) and len(set(slots)) == len(slots)
        assert schedule.refresh_hz >= (options["refresh_hz"] or 0) and 0 < schedule.lit_share < 1
        for scale in (1024, 700, 333, 100, 10):
            totals = [0] * options["depth"]
            for slot in slots:
                ticks = on_ticks(schedule.totals[slot[0]], *slot[1:], scale, 7)
                full = on_ticks(schedule.totals[slot[0]], *slot[1:], 1024, 7)
                assert (ticks == 0 or 7 <= ticks < 65536) and ticks <= full, options
                totals[slot[0]] += ticks
            assert all(total >= sum(totals[:plane]) for plane, total in enumerate(totals)), options
            assert scale < 1024 or totals == schedule.totals and totals[0] >= 7, options
    assert planned > 250


def test_a_floor_gets_the_brightest_schedule(plan):
    options = {"scan": 32, "shift": 400, "depth": 8, "split": None, "second_latch": False}
    schedules = [plan(refresh_hz=floor, **options) for floor in (100, 300, 700, 1000)]
    assert [schedule.refresh_hz for schedule in schedules] == pytest.approx([100, 300, 700, 1000], rel=0.006)
    assert sorted(schedules, key=lambda schedule: -schedule.lit_share) == schedules


def test_real_micropython_plans_the_same(plan):
    source = f"""
for options in {[generated(seed) for seed in range(60)]}:
    try:
        schedule = plan(**options)
        print(schedule.period, schedule.totals, [sorted(slots) for slots in schedule.passes])
    except ValueError as error:
        print(error)
"""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(source, {"plan": plan})
    assert run_micropython(PLAN + source) == printed.getvalue()

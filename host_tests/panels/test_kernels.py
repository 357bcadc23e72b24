"""Thumb on an emulated Cortex-M0 and viper on real MicroPython, bit for bit against a plain reference."""

import json
import random
from array import array

import pytest
from ledwire_tools import paths
from support.micropython import run_micropython
from support.thumb import ThumbFunction

# Runs under real MicroPython, so the geometry, the gamma tables and the slicer's jobs are made there too.
SLICE = """
import json, sys
from ledwire.kernel.slice_viper import slice_pixels
from ledwire.kernel.tables_viper import fill_tables
from ledwire.plan.geometry import Geometry
from ledwire.plan.spec import gamma_levels
from ledwire.plan.slicer import slice_jobs, slice_runs
from ledwire.plan.options import Options
for case in json.load(sys.stdin):
    plain = Options(width=case["width"], height=case["height"], tiles=(1, 1), layout=0, scan=None, mirror=False)
    geometry = Geometry(plain.replace(**case["options"]))
    clocks, pairs, words = geometry.clocks, geometry.clocks * geometry.scan, case["words"]
    levels = gamma_levels(Options(gamma=case["gamma"], depth=case["depth"]), case["balance"] or [1])
    line_step = 1 if case["along"] else clocks
    jobs, fills, setup = slice_jobs(case["places"], words, pairs, line_step, levels)
    runs = slice_runs(geometry.runs(case["along"]), lambda clock, row: row * clocks + clock, line_step)
    fill_tables(jobs, fills, levels, 1024)
    out = bytearray(b"\\xAA" * 4 * pairs * len(words))
    first = dict(setup["first_jobs"])[case["form"]]
    slice_pixels(bytes(case["pixels"]), out, runs, memoryview(jobs)[first:])
    print(json.dumps([list(out), list(runs), bytes(jobs).hex(), first, setup["rare_jobs"], list(levels)]))
"""


def make_case(seed):
    rng = random.Random(seed)
    if seed % 2:
        order = rng.sample(range(3), 3)
        places = order + [place + 3 for place in order]
    else:
        places = [0, *rng.sample(range(1, rng.choice((6, 8, 10, 16, 32))), 5)]
        rng.shuffle(places)
    depth, per_word = seed // 4 % 16 + 1, 32 // (max(places) + 1)
    planes = rng.sample(range(depth), depth)
    width, height, form = rng.randint(4, 9), rng.choice((2, 6, 8)), rng.choice((2, 3, 4, 10))
    return {
        "width": width,
        "height": height,
        "options": {"rotation": rng.choice((0, 180))},
        "along": rng.choice((False, True)),
        "places": places,
        "words": [planes[first : first + per_word] for first in range(0, depth, per_word)],
        "depth": depth,
        "gamma": rng.choice((1, 2.2)),
        "form": form,
        "balance": rng.choice((None, (1, 0.8, 0.45), (0.5, 1, 0.9))),
        "pixels": [rng.choice((0, 255, *rng.randbytes(4))) for _ in range(width * height * (form & 7))],
    }


def levels_of(data, form, levels):
    """Red, green and blue of each pixel."""
    red, green, blue = (levels[at:] for at in ((0, 352, 704) if len(levels) > 352 else (0, 0, 0)))
    parts = [data[at : at + (form & 7)] for at in range(0, len(data), form & 7)]
    if form in (3, 4):
        return [[red[r], green[g], blue[b]] for r, g, b in (part if form == 3 else part[2::-1] for part in parts)]
    values = [int.from_bytes(part, "little" if form == 2 else "big") for part in parts]
    return [[red[256 + (v >> 11)], green[288 + (v >> 5 & 63)], blue[256 + (v & 31)]] for v in values]


def reference(case, levels):
    pixels = levels_of(bytes(case["pixels"]), case["form"], levels)
    if case["options"]["rotation"]:
        pixels.reverse()
    field, half = max(case["places"]) + 1, len(pixels) // 2
    words = [
        sum(
            (level >> plane & 1) << field * position + place
            for position, plane in enumerate(planes)
            for level, place in zip(upper + lower, case["places"], strict=True)
        )
        for planes in case["words"]
        for upper, lower in zip(pixels[:half], pixels[half:], strict=True)
    ]
    return array("I", words).tobytes()


@pytest.fixture(scope="module")
def cases():
    cases = [make_case(seed) for seed in range(256)]
    results = [json.loads(line) for line in run_micropython(SLICE, json.dumps(cases)).splitlines()]
    return list(zip(cases, results, strict=True))


def test_gamma_tables(cases):
    for case, (*_, levels) in cases:
        exact = [
            (v / most) ** case["gamma"] * (2 ** case["depth"] - 1) * share
            for share in case["balance"] or [1]
            for most in (255, 31, 63)
            for v in range(most + 1)
        ]
        assert levels == pytest.approx(exact, abs=0.51)


def test_viper(cases):
    for case, (out, *_, levels) in cases:
        assert bytes(out) == reference(case, levels), case


def test_thumb(cases):
    kernel = ThumbFunction(paths.LIB / "ledwire/kernel/slice_thumb.py", "slice_pixels")
    rare_loops = kernel.add_code(paths.LIB / "ledwire/kernel/slice_rare_thumb.py", "rare_loops")
    for case, (out, runs, jobs, first, rare_jobs, levels) in cases:
        words, jobs = bytearray(b"\xaa" * len(out)), bytearray.fromhex(jobs)
        for at in rare_jobs:
            jobs[at : at + 4] = rare_loops.to_bytes(4, "little")
        assert kernel(bytes(case["pixels"]), words, array("H", runs), jobs[first:]) == 0
        assert words == reference(case, levels), case


def test_level_sum_and_checksum():
    rng = random.Random(1)
    levels, data = [rng.randrange(4096) for _ in range(3 * 352)], rng.randbytes(72)
    source = f"""
from array import array
from ledwire.kernel.checksum_viper import checksum
from ledwire.kernel.limiter_viper import level_sum
data, levels = {data!r}, array("H", {levels})
for stride in (0, 352):
    print(*[level_sum(data, 72, form, levels, stride) for form in (2, 3, 4, 10)])
for offset in (0, 1):
    frame = memoryview(bytearray(offset) + data)[offset:]
    before, unnoticed = checksum(frame, 72), 0
    for bit in range(8 * 72):
        frame[bit >> 3] ^= 1 << (bit & 7)
        unnoticed += checksum(frame, 72) == before
        frame[bit >> 3] ^= 1 << (bit & 7)
    print(unnoticed, int(checksum(frame, 72) == before))
"""
    sums = [sum(map(sum, levels_of(data, form, levels[:count]))) for count in (352, 1056) for form in (2, 3, 4, 10)]
    assert run_micropython(source).split() == [str(n) for n in (*sums, 0, 1, 0, 1)]

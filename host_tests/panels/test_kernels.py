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
from ledwire.kernel.slice_viper import slice_viper
from ledwire.kernel.spread_viper import fill_tables
from ledwire.plan.geometry import Geometry
from ledwire.plan.levels import gamma_levels
from ledwire.plan.slicer import slice_jobs, slice_runs
from ledwire.records import Options
for case in json.load(sys.stdin):
    plain = Options(width=case["width"], height=case["height"], tiles=(1, 1), layout=0, scan=None, mirror=False)
    geometry = Geometry(plain.replace(**case["options"]))
    clocks, pairs, words = geometry.clocks, geometry.clocks * geometry.scan, case["words"]
    jobs, fills = slice_jobs(case["places"], words, pairs, 1 if case["along"] else clocks)
    runs = slice_runs(geometry.runs(case["along"]), lambda clock, row: row * clocks + clock)
    levels = gamma_levels(case["gamma"], case["depth"])
    fill_tables(jobs, fills, levels, 1024)
    out = bytearray(b"\\xAA" * 4 * pairs * len(words))
    slice_viper(bytes(case["pixels"]), out, runs, jobs[case["pixel_bytes"]])
    made = (out, runs, jobs[case["pixel_bytes"]], levels)
    print(json.dumps([list(each) for each in made]))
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
    width, height, pixel_bytes = rng.randint(4, 9), rng.choice((2, 6, 8)), 2 + seed // 2 % 2
    return {
        "width": width,
        "height": height,
        "options": {"rotation": rng.choice((0, 180))},
        "along": rng.choice((False, True)),
        "places": places,
        "words": [planes[first : first + per_word] for first in range(0, depth, per_word)],
        "depth": depth,
        "gamma": rng.choice((1, 2.2)),
        "pixel_bytes": pixel_bytes,
        "pixels": [rng.choice((0, 255, *rng.randbytes(4))) for _ in range(width * height * pixel_bytes)],
    }


def reference(case, levels):
    data = bytes(case["pixels"])
    if case["pixel_bytes"] == 3:
        pixels = [[levels[value] for value in data[at : at + 3]] for at in range(0, len(data), 3)]
    else:
        pixels = [
            [levels[256 + (v >> 11)], levels[288 + (v >> 5 & 63)], levels[256 + (v & 31)]] for v in array("H", data)
        ]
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
    cases = [make_case(seed) for seed in range(192)]
    results = [json.loads(line) for line in run_micropython(SLICE, json.dumps(cases)).splitlines()]
    return list(zip(cases, results, strict=True))


def test_gamma_tables(cases):
    for case, (*_, levels) in cases:
        exact = [
            (v / most) ** case["gamma"] * (2 ** case["depth"] - 1) for most in (255, 31, 63) for v in range(most + 1)
        ]
        assert levels == pytest.approx(exact, abs=0.51)


def test_viper(cases):
    for case, (out, *_, levels) in cases:
        assert bytes(out) == reference(case, levels), case


def test_thumb(cases):
    kernel = ThumbFunction(paths.LIB / "ledwire/kernel/slice_thumb.py", "slice_thumb")
    for case, (out, runs, jobs, levels) in cases:
        words = bytearray(b"\xaa" * len(out))
        assert kernel(bytes(case["pixels"]), words, array("H", runs), bytes(jobs)) == 0
        assert words == reference(case, levels), case


def test_level_sum_and_checksum():
    rng = random.Random(1)
    levels, data = [rng.randrange(4096) for _ in range(352)], rng.randbytes(66)
    source = f"""
from array import array
from ledwire.kernel.checksum_viper import checksum
from ledwire.kernel.limiter_viper import level_sum
data, levels = {data!r}, array("H", {levels})
print(level_sum(data, 66, 3, levels), level_sum(data, 66, 2, levels))
for offset in (0, 1):
    frame = memoryview(bytearray(offset) + data)[offset:]
    before, unnoticed = checksum(frame, 66), 0
    for bit in range(8 * 66):
        frame[bit >> 3] ^= 1 << (bit & 7)
        unnoticed += checksum(frame, 66) == before
        frame[bit >> 3] ^= 1 << (bit & 7)
    print(unnoticed, int(checksum(frame, 66) == before))
"""
    packed = sum(
        levels[256 + (v >> 11)] + levels[288 + (v >> 5 & 63)] + levels[256 + (v & 31)] for v in array("H", data)
    )
    assert run_micropython(source).split() == [str(n) for n in (sum(levels[v] for v in data), packed, 0, 1, 0, 1)]

"""The tape's viper kernels on real MicroPython, bit for bit against plain references."""

import json
import random
from array import array

import pytest
from support.micropython import MICROPYTHON, run_micropython

pytestmark = pytest.mark.skipif(not MICROPYTHON, reason="needs MicroPython's unix port")

# A string is a buffer in hex, and a list of them a list of blocks. All come back as they are afterwards.
RUNNER = """
import json, sys
from ledwire.kernel import tape_viper
def convert(each, kind, how):
    if isinstance(each, list):
        return [convert(block, kind, how) for block in each]
    return how(each) if isinstance(each, kind) else each
for line in sys.stdin:
    name, arguments = json.loads(line)
    arguments = convert(arguments, str, lambda text: bytearray(bytes.fromhex(text)))
    getattr(tape_viper, name)(*arguments)
    print(json.dumps(convert(arguments, bytearray, lambda data: data.hex())))
"""


def hexed(each):
    if isinstance(each, list):
        return [hexed(block) for block in each]
    return each if isinstance(each, int) else bytes(each).hex()


def blocks(words):
    return [array("H", words[at : at + 1024]) for at in range(0, len(words), 1024)]


def noise(rng, count):
    return list(array("H", rng.randbytes(2 * count)))


# Each case gives the arguments, which of them is written, and what it should then hold.


def paint_words(rng):
    words, swap, clock = noise(rng, 3072), rng.randrange(2), rng.randrange(16)
    first, count, (keep, bits) = rng.randrange(1000), rng.choice([0, 1, rng.randrange(2000)]), noise(rng, 2)
    after = list(words)
    for at in range(first, first + count):
        after[at ^ swap] = words[at ^ swap] & keep | bits | 64 * (clock >> at % 4 & 1)
    return [blocks(words), first, count, swap, keep, bits, clock], 0, blocks(after)


def lane_table(levels, planes):
    groups = [planes[at : at + 8] for at in range(0, len(planes), 8)]
    return bytes(
        level >> of[n] & 1 | (level >> of[n + 4] & 1) << 4 for of in groups for level in levels for n in range(4)
    )


def fill_lanes(rng):
    levels, scale, planes = noise(rng, 352), rng.randint(0, 1024), rng.sample(range(17), rng.choice([8, 16]))
    after = lane_table([int(level * scale / 1024 + 0.5) for level in levels], planes)
    return [rng.randbytes(len(after)), array("H", levels), 352, bytes(planes), len(planes), scale], 0, after


def gather_row(rng):
    sets, form, row, lanes = rng.choice([1, 3]), rng.choice([2, 10, 3, 4]), rng.randrange(8), rng.choice([8, 16])
    levels, size = noise(rng, 352 * sets), form & 7
    pixels, before = rng.randbytes(size * 400), rng.randbytes(lanes * 20)

    def entries(pixel):
        data = pixels[size * pixel : size * pixel + size]
        colour = int.from_bytes(data, "little" if form == 2 else "big")
        words = [256 + (colour >> 11), 288 + (colour >> 5 & 63), 256 + (colour & 31)]
        return [entry + 352 * (n % sets) for n, entry in enumerate({2: words, 3: data, 4: data[2::-1]}[size])]

    runs, after = [], bytearray(before)
    for position in rng.sample(range(20), 20):
        first, count, step = rng.randrange(4), rng.randint(1, 8), rng.randint(-20, 20)
        pair = rng.randint(160, 230), rng.randint(160, 230)
        runs += [first, count, *pair, step % 65536, position * lanes // 4]
        if first <= row < first + count:
            six = [levels[entry] for pixel in pair for entry in entries(pixel + (row - first) * step)]
            for plane in range(8):
                after[position * lanes + plane] = sum((level >> plane & 1) << line for line, level in enumerate(six))
    table = lane_table(levels, range(8))
    return [array("H", runs), row, len(runs), pixels, form, table, len(levels), before], 7, after


def weave(rng):
    form = rng.choice([0, 1, 2, 3, 0, 1, 2, 3, 4, 6, 7])
    base, ticks, swap, repeat = rng.randrange(50), rng.randint(1, 700), form & 1, 1 + (form >> 1 & 1)
    words, step = noise(rng, 5120), rng.choice([1, 8 * repeat, 8 * repeat])
    if form < 4:  # all that the bits of STILL and REST may hold is a gated clock
        words = [word & 0xFF3F | 0x40 * (repeat == 2 and (at ^ swap) % 2 == 0) for at, word in enumerate(words)]
    source = bytes(byte & 63 for byte in rng.randbytes(step * ticks + 8))
    lines = [(rng.randrange(1800), rng.randrange(8)) for _ in range(4)]
    after = list(words)
    for place, first in lines[1:3]:
        for word in range(ticks * repeat):
            at = (base + place) * repeat + word ^ swap
            after[at] = after[at] & 0xFFC0 | source[first + word // repeat * step]
    table = array("I", [number for line in lines for number in line])
    return [0, source, blocks(words), table, 1, 3, base, ticks, step, form], 2, blocks(after)


def relight(rng):
    """Pieces of 20 ticks, whose descriptors run from one block into the next. Lights begin in three of them."""
    wide, swap, half, first, idle = rng.randrange(2), rng.randrange(2), 24, 168, [0x3FFB0000, 0x3FFC1230]
    kinds = [0, 1, 1, 0, 0, 2, 0, 0, 0, 1, 2, 0]
    lights, slots = [rng.randint(start + 1, start + 19) for start in (0, 80, 160)], [1, 0, 1]
    fine = rng.randint(0, wide)
    lengths, coarse = [rng.randint(0, 55 << fine), rng.choice([0, 1, rng.randint(0, 55 << fine)])], wide - fine
    lit = set()
    for light, slot in zip(lights, slots, strict=True):
        start = (light << fine) - ((light << fine) + lengths[slot]) % 2
        lit |= set(range(start << coarse, start + lengths[slot] << coarse))
    words = noise(rng, 3072)
    cells = [1024 * (number // 170) + 6 * (number % 170) for number in range(first, first + len(kinds))]
    for cell in cells:
        words[cell : cell + 2] = array("H", array("I", [0xC0000000 | (40 << wide) * 0x1001]).tobytes())
    after, place = list(words), 2048
    for piece, (kind, cell) in enumerate(zip(kinds, cells, strict=True)):
        if kind:
            ahead = next(count for count in range(half + 1) if count == half or 20 * piece + count << wide not in lit)
            after[cell + 2 : cell + 4] = array(
                "H", array("I", [idle[kind - 1] + (2 * (half - ahead) << wide)]).tobytes()
            )
            continue
        for word in range(20 << wide):
            after[place ^ swap] = after[place ^ swap] & 0x7FFF | ((20 * piece << wide) + word in lit) << 15
            place += 1
    job = array("I", [first, len(kinds), 2048 >> wide, half, wide, swap, coarse])
    tables = [array("I", idle), array("I", [*lights, 9999]), bytes(slots), array("I", lengths)]
    return [blocks(words), job, bytes(kinds), *tables], 0, blocks(after)


@pytest.mark.parametrize("case", [paint_words, fill_lanes, gather_row, weave, relight])
def test_kernel(case):
    cases = [case(random.Random(seed)) for seed in range(30)]
    lines = "".join(json.dumps([case.__name__, hexed(arguments)]) + "\n" for arguments, _, _ in cases)
    replies = run_micropython(RUNNER, lines).splitlines()
    for (arguments, written, after), reply in zip(cases, replies, strict=True):
        arguments[written] = after
        assert json.loads(reply) == hexed(arguments)

"""Thumb on an emulated Cortex-M0 and viper on real MicroPython, bit for bit against plain references."""

import json
import random
from array import array

import pytest
from ledwire_tools import paths
from support.micropython import MICROPYTHON, run_micropython
from support.thumb import ThumbFunction

RUNNER = """
import json, sys
for line in sys.stdin:
    module, name, arguments = json.loads(line)
    arguments = [bytearray(each) if isinstance(each, list) else each for each in arguments]
    result = getattr(__import__("ledwire.kernel." + module, None, None, [name]), name)(*arguments)
    print(json.dumps([result, [list(each) for each in arguments if isinstance(each, bytearray)]]))
"""


def bits(data):
    return [byte >> shift & 1 for byte in data for shift in range(7, -1, -1)]


def words(kind, values):
    return array(kind, values).tobytes()


# Each case gives the arguments, then the result and the first buffer (or first and last) as they should be afterwards.


def look_up(rng, levels):
    """Pixels, a job, and the level of each byte on the wire."""
    step, stride = rng.choice((3, 4)), rng.choice((0, 256))
    order, pixels = rng.sample(range(step), step), rng.randbytes(step * rng.randint(1, 20))
    found = [levels[stride * n + pixels[at + order[n]]] for at in range(0, len(pixels), step) for n in range(step)]
    return pixels, words("i", [len(pixels), step, stride, *order]), found


def encode_pixels(rng):
    levels = rng.randbytes(1024)
    pixels, job, wire = look_up(rng, levels)
    return [rng.randbytes(len(wire)), pixels, levels, job], sum(wire), bytes(wire)


def dither_pixels(rng):
    levels = [rng.randint(0, 255 << 8) for _ in range(1024)]
    pixels, job, found = look_up(rng, levels)
    carries = rng.randbytes(len(pixels))
    wire, left = zip(*(divmod(level + carry, 256) for level, carry in zip(found, carries, strict=True)), strict=True)
    return [bytes(len(wire)), pixels, words("H", levels), job, carries], sum(wire), (wire, left)


def repeat_pixel(rng):
    period, count = rng.randint(1, 4), rng.randint(1, 5)
    data = rng.randbytes(period * count)
    return [data, len(data), period], None, data[:period] * count


def spread_lane(rng):
    wire, number = rng.randbytes(rng.randint(1, 20)), rng.randrange(8)
    slots = rng.randbytes(8 * len(wire))
    after = bytes(slot & ~(1 << number) | bit << number for slot, bit in zip(slots, bits(wire), strict=True))
    return [slots, wire, len(wire), number], None, after


def sample_lane(rng):
    wire, mask = rng.randbytes(rng.randint(0, 9)) + b"\0\xff", 1 << rng.randrange(8)
    times = [rng.randint(1, 5) for _ in range(4)]
    line = [level for bit in bits(wire) for level in [mask] * times[2 * bit] + [0] * times[2 * bit + 1]]
    samples = rng.randbytes(len(line))
    after = bytes(old | level for old, level in zip(samples, line, strict=True))
    return [samples, wire, words("i", [len(wire), *times]), mask], len(line), after


def open_bits(rng):
    period, swap = rng.randint(2, 7), rng.randrange(2)
    high = rng.randrange(period)
    after = words("H", [0xFFFF * ((at ^ swap) % period < high) for at in range(40)])
    return [rng.randbytes(80), 40, period, high, swap], None, after


def weave_bits(rng):
    strips, swap, size = rng.randint(1, 16), rng.randrange(2), 4
    high0, high1, period = sorted(rng.sample(range(1, 8), 3))
    wire, block = rng.randbytes(strips * size), rng.randbytes(2 * 16 * period)
    after, used = bytearray(block), -(-strips // 8)
    lines = [bits(wire[size * strip + 1 : size * strip + 3]) for strip in range(strips)]
    for first in range(0, strips, 8):  # spare lines repeat the first of their eight, or stay low in an empty four
        spare = -min(strips - first, 8) % 4
        lines += [lines[first]] * spare
    for bit, levels in enumerate(zip(*lines, strict=True)):
        sample = sum(level << strip for strip, level in enumerate(levels)).to_bytes(used, "little")
        for at in range(bit * period + high0, bit * period + high1):
            after[2 * (at ^ swap) : 2 * (at ^ swap) + used] = sample
    job = words("i", [size, strips, swap, high0, period - high0, high1, period - high1])
    return [block, wire, 1, 3, job], None, bytes(after)


def gather_rgb888(rng):
    step, places, picture = rng.choice((3, 4)), rng.sample(range(12), 12), rng.randbytes(36)
    after = b"".join(picture[3 * place : 3 * place + 3].ljust(step, b"\0") for place in places)
    return [bytes(12 * step), picture, words("H", places), 12, step], None, after


def gather_rgb565(rng):
    step, places, high = rng.choice((3, 4)), rng.sample(range(12), 12), rng.randrange(2)
    picture, after = [rng.randrange(1 << 16) for _ in range(12)], b""
    for place in places:
        red, green, blue = picture[place] >> 11, picture[place] >> 5 & 63, picture[place] & 31
        after += bytes([red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2, 0][:step])
    data = b"".join(each.to_bytes(2, "little" if high else "big") for each in picture)
    return [bytes(12 * step), data, words("H", places), 12, step, high], None, after


def gather_xrgb8888(rng):
    step, places, picture = rng.choice((3, 4)), rng.sample(range(12), 12), [rng.getrandbits(32) for _ in range(12)]
    after = b"".join(picture[place].to_bytes(4, "big")[1:].ljust(step, b"\0") for place in places)
    return [bytes(12 * step), words("I", picture), words("H", places), 12, step], None, after


def sync_rgb565(rng):
    step, places, canvas = rng.choice((3, 4)), rng.sample(range(12), 12), [rng.randrange(1 << 16) for _ in range(12)]
    after = b""
    for place in places:
        red, green, blue = canvas[place] >> 11, canvas[place] >> 5 & 63, canvas[place] & 31
        after += bytes([red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2, 0][:step])
    return [b"\x55" * 12 * step, words("H", canvas), words("H", places), 0, 12, step, False], None, after


def dim_wire(rng):
    wire, eighths, unit = rng.randbytes(20), rng.randrange(8), 1 << rng.randrange(24)
    return [wire, 20, eighths * unit, 8 * unit], None, bytes(byte * eighths // 8 for byte in wire)


def tile_levels(rng):
    rows, left, levels, canvas = rng.randint(1, 8), rng.choice((0, 8, 16)), rng.randbytes(256), rng.randbytes(192)
    after = b"ab" + bytes(levels[canvas[24 * y + left + x]] for y in range(rows) for x in range(8))
    return [b"ab" + bytes(8 * rows), 2, canvas, left, 24, rows, levels], None, after


def grey_from_rgb888(rng):
    picture = rng.randbytes(30) + b"\xff" * 3
    after = bytes((77 * r + 150 * g + 29 * b + 128) // 256 for r, g, b in zip(*[iter(picture)] * 3, strict=True))
    return [bytes(11), picture, 11], None, after


def two_wire_words(rng):
    transfers, number = [rng.randbytes(rng.randint(1, 4)) for _ in range(3)], rng.randrange(16)
    after = [word for each in transfers for word in (8 * len(each), *(bit << number for bit in bits(each)), 0)]
    arguments = [rng.randbytes(2 * len(after)), b"".join(transfers), bytes(map(len, transfers)), 3, number, 0]
    return arguments, len(after), words("H", after)


def cases(kernel):
    return [kernel(random.Random(seed)) for seed in range(30)]


def buffers(arguments):
    return [bytes(each) for each in arguments if isinstance(each, bytes | bytearray)]


@pytest.mark.parametrize("kernel", [encode_pixels, repeat_pixel, spread_lane, sample_lane])
def test_thumb(kernel):
    module = "strip_lanes_thumb" if kernel in (spread_lane, sample_lane) else "strip_thumb"
    function = ThumbFunction(paths.LIB / f"ledwire/kernel/{module}.py", kernel.__name__)
    for arguments, result, after in cases(kernel):
        copies = [bytearray(each) if isinstance(each, bytes) else each for each in arguments]
        assert function(*copies) == result or result is None
        assert buffers(copies) == [after, *buffers(arguments)[1:]]


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
@pytest.mark.parametrize(
    ("module", "kernel"),
    [("strip_viper", each) for each in (encode_pixels, repeat_pixel)]
    + [("strip_lanes_viper", each) for each in (spread_lane, sample_lane)]
    + [("strip_pixels_viper", each) for each in (gather_rgb888, sync_rgb565)]
    + [("strip_limiter_viper", dim_wire)]
    + [("strip_frames_viper", each) for each in (gather_rgb565, gather_xrgb8888)]
    + [("strip_dither_viper", dither_pixels)]
    + [("strip_words_viper", each) for each in (open_bits, weave_bits)]
    + [("two_wire_viper", each) for each in (tile_levels, two_wire_words)]
    + [("two_wire_grey_viper", grey_from_rgb888)],
)
def test_viper(module, kernel):
    name = kernel.__name__
    calls = "\n".join(json.dumps([module, name, arguments], default=list) for arguments, _, _ in cases(kernel))
    replies = run_micropython(RUNNER, calls).splitlines()
    for line, (arguments, result, after) in zip(replies, cases(kernel), strict=True):
        first, *last = after if isinstance(after, tuple) else [after]
        kept = buffers(arguments)[1 : -1 if last else None]
        assert json.loads(line) == [result, [list(each) for each in (first, *kept, *last)]]

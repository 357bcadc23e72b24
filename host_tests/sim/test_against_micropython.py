"""The same source gives the same output on the simulated board and on MicroPython's unix port."""

import random
import subprocess

import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.fakes import font
from support.micropython import MICROPYTHON

pytestmark = pytest.mark.skipif(MICROPYTHON is None, reason="MicroPython's unix port is not installed")


def assert_same(source, tmp_path):
    (tmp_path / "script.py").write_text(source)
    real = subprocess.run([MICROPYTHON, tmp_path / "script.py"], capture_output=True, text=True, check=True).stdout
    with Board(version=(1, 28, 0)) as board:
        assert board.exec(source).splitlines() == real.splitlines()


def drawing_call(rng):
    def n():
        return rng.randint(-6, 26)

    colour, filled = rng.choice([0, 1, 2, rng.getrandbits(17)]), rng.random() < 0.5
    corners = [n() for _ in range(rng.randint(0, 13))]
    return rng.choice(
        [
            f"fill({colour})",
            f"pixel({n()}, {n()}, {colour})",
            f"pixel({n()}, {n()})",
            f"hline({n()}, {n()}, {n()}, {colour})",
            f"vline({n()}, {n()}, {n()}, {colour})",
            f"line({n()}, {n()}, {n()}, {n()}, {colour})",
            f"rect({n()}, {n()}, {n()}, {n()}, {colour}, {filled})",
            f"fill_rect({n()}, {n()}, {n()}, {n()}, {colour})",
            f"ellipse({n()}, {n()}, {rng.randint(0, 14)}, {rng.randint(0, 14)}, {colour}, {filled}, {n() % 16})",
            f"poly({n() // 3}, {n() // 3}, array('h', {corners}), {colour}, {filled})",
            f"scroll({n() - 10}, {n() - 10})",
            f"blit(sprite, {n()}, {n()}, {rng.randint(-1, 3)}, {rng.choice(['None', 'palette'])})",
            f"blit(canvas, {n() // 4}, {n() // 4})",
        ]
    )


@pytest.mark.parametrize("layout", range(7))
def test_framebuf_drawing(layout, tmp_path):
    rng = random.Random(layout)
    source = f"""
from array import array
from binascii import crc32
from framebuf import *
data = bytearray(i * 37 & 255 for i in range(900))
canvas = FrameBuffer(data, 19, 17, {layout}, 21)
sprite = FrameBuffer(bytearray(b"ledwire!!!"), 7, 5, GS2_HMSB)
palette = (bytes([3, 0, 200, 1, 2, 0, 9, 9]), 4, 1, RGB565)
"""
    calls = [drawing_call(rng) for _ in range(400)]
    assert_same(source + "".join(f"print({call!r}, canvas.{call}, crc32(data))\n" for call in calls), tmp_path)


def test_framebuf_size_check(tmp_path):
    source = """
from framebuf import FrameBuffer
for layout in range(8):
    for size in range(70):
        try:
            FrameBuffer(bytearray(size), 3, 9, layout, 4)
            print(layout, size)
        except ValueError:
            pass
"""
    assert_same(source, tmp_path)


@pytest.mark.parametrize(
    "source",
    [
        """
import framebuf, uctypes
fb = framebuf.FrameBuffer(bytearray(4), 2, 1, framebuf.RGB565)
view = memoryview(fb)
view[2] = 7
print(bytes(fb), list(bytearray(fb)), len(view), fb.pixel(1, 0), isinstance(view, memoryview))
glyph = b"\\x80\\x40"
dots = framebuf.FrameBuffer(uctypes.bytearray_at(uctypes.addressof(glyph), 2), 2, 2, framebuf.MONO_HLSB)
fb.blit(dots, 0, -1)
print(bytes(fb))
for bad in (b"", 1, 1), (b"", 1, 1, 6), None:
    try: fb.blit(bad, 0, 0)
    except Exception as error: print(type(error).__name__)
""",
        """
import framebuf
page = bytearray(8 * 110)
framebuf.FrameBuffer(page, len(page), 8, framebuf.MONO_VLSB).text("".join(map(chr, range(25, 131))), -3, 0)
print(page.hex())
""",
        """
import sys
name, version, *_ = sys.implementation
print(name, len(version), sys.implementation[0] == sys.implementation.name, repr(sys.implementation)[:30])
""",
        """
import _thread, time
lock, seen = _thread.allocate_lock(), []
def work(a, b):
    seen.append((a, b, lock.acquire(0), _thread.get_ident() == main))
    lock.release()
    _thread.exit()
main = _thread.get_ident()
print(lock.acquire(), lock.locked(), isinstance(lock, _thread.LockType))
_thread.start_new_thread(work, (1,), {"b": 2})
with lock: print(seen)
try: lock.release()
except RuntimeError: print("not held")
""",
        """
import machine
class Wire:
    level = 0
    def value(self, *level):
        if not level: return self.level
        self.level = int(*level)
wire = type("Wire", (getattr(machine, "PinBase", object),), {"value": Wire.value, "level": 0})()
signal = machine.Signal(wire, invert=True)
signal.on(); print(wire.level, signal.value())
signal(0); print(wire.level, signal())
""",
        """
import deflate, io
packed = bytes.fromhex("789ccb494d29cf2c4a55c8c1410300cd280c31")
print(deflate.DeflateIO(io.BytesIO(packed)).read(15))
gzip = bytes.fromhex("1f8b081e0000000000030100216100620000004b040043beb7e801000000")
print(deflate.DeflateIO(io.BytesIO(gzip)).read())
""",
        """
import select, socket
udp, poller = socket.socket(socket.AF_INET, socket.SOCK_DGRAM), select.poll()
udp.bind(socket.getaddrinfo("127.0.0.1", 0)[0][-1])
poller.register(udp)
print(poller.poll(1) == [(udp, select.POLLOUT)])
poller.modify(udp, select.POLLIN)
udp.setblocking(False)
print(list(poller.ipoll(1)), udp.read(1))
udp.close()
""",
        """
import asyncio
async def say(word): print(word)
for word in "ab":
    asyncio.new_event_loop().run_until_complete(say(word))
    asyncio.get_event_loop().close()
""",
    ],
    ids=["buffers", "glyphs", "implementation", "threads", "signal", "deflate", "sockets", "asyncio"],
)
def test_stock_modules(source, tmp_path):
    assert_same(source, tmp_path)


def test_stores_truncate(tmp_path):
    source = """
from array import array
for code in "bBhHiI":
    values = array(code, [70000, -1])
    values[1] = -200
    values.append(0x1FFFF)
    print(list(values))
data = bytearray(2)
data[0] = 0x1FF
print(list(data), list(array("H", b"abcd")))

@micropython.viper
def shuffle(out: ptr8, given: ptr16, count: int) -> int:
    words = ptr32(out)
    for i in range(count):
        out[i] = given[i] * 77 >> 1
    words[1] = -2
    ptr16(int(out) + 8)[0] = 0x12345
    return out[4] + given[0]
data = bytearray(12)
print(shuffle(data, array("H", [9, 300, 65535]), 3), list(data))
"""
    assert_same(source, tmp_path)


def test_viper_wraps_at_32_bits():
    """The unix port's words have 64 bits, so these values are worked out by hand."""
    with Board() as board:
        printed = board.exec("""
@micropython.viper
def f(words: ptr32, one: int):
    top = one << 31
    unsigned = uint(top)
    unsigned += unsigned >> 1
    return top, top >> 28, top + top, unsigned >> 28, uint(one) - uint(2), words[0]
print(*f(b"\\xff\\xff\\xff\\xff", 1))
""")
    assert printed == "-2147483648 -8 0 12 4294967295 -1\n"


def test_text_has_a_distinct_glyph_in_each_cell():
    assert len({tuple(font.own_rows(code)) for code in range(32, 128)}) == 96
    with Board() as board:
        data = bytearray(24 * 8)
        board.module("framebuf").FrameBuffer(data, 24, 8, 6).text("a b", -1, 0, 7)
    lit = {(index % 24, index // 24) for index, value in enumerate(data) if value == 7}
    assert lit == {(x + left, y) for left, code in ((-1, 97), (15, 98)) for x, y in font.pixels(code) if x + left >= 0}

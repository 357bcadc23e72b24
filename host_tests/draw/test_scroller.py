"""The scroller: where its text is at each time, and what it leaves alone."""

import pytest
from support.micropython import MICROPYTHON, run_micropython


@pytest.mark.parametrize("background", ["blue", None])
def test_it_moves_by_the_clock_inside_its_window(board, draw, make_canvas, background):
    canvas, expected = make_canvas(20, 12), make_canvas(20, 12)
    scroller = draw.Scroller(canvas, "Grüße", color="red", speed=50, x=3, width=14, background=background)
    moved = 0
    for pixels in (1, 5, 12, 2):
        canvas.fill(9)
        board.run_ms(20 * pixels)
        began, moved = board.now_ns, moved + pixels
        assert scroller.update() and not scroller.update() and board.now_ns - began < 100_000
        expected.fill(9)
        expected.fill_rect(3, 2, 14, 8, 0x1F if background else 9)
        draw.text(expected, "Grüße", 17 - moved, 2, "red")
        expected.pixels[:, :3] = expected.pixels[:, 17:] = 9
        assert canvas.buffer == expected.buffer


def test_laps_new_text_and_a_long_pause(board, draw, make_canvas):
    canvas = make_canvas(8, 8)
    scroller = draw.Scroller(canvas, "H", speed=20)
    board.run_ms(5000)
    assert scroller.update() and canvas.pixels[0].nonzero()[0].tolist() == [3, 7]
    for _ in range(9):
        assert scroller.laps == 0
        board.run_ms(50)
        scroller.update()
    assert scroller.laps == 1 and not canvas.pixels.any()
    scroller.set_text("")
    assert scroller.update() and scroller.laps == 0
    with pytest.raises(ValueError, match="speed=0"):
        draw.Scroller(canvas, "H", speed=0)


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython_text_is_the_same_and_a_frame_allocates_nothing(draw, make_canvas):
    printed = run_micropython("""
import framebuf, gc
from ledwire import draw
class Canvas(framebuf.FrameBuffer):
    width, height = 40, 30
    def rgb(self, red, green, blue):
        return red >> 3 << 11 | green >> 2 << 5 | blue >> 3
pixels = bytearray(2400)
canvas = Canvas(pixels, 40, 30, framebuf.RGB565)
for font in ("small", "medium", "large"):
    draw.text(canvas, "Zoë’s 5 € Ж", 0, 0, "#f80", font, width=40, align="center")
print(pixels.hex())
scroller, used = draw.Scroller(canvas, "Grüße", speed=999.5), 0
gc.disable()
used = gc.mem_alloc()
while not scroller.laps:
    scroller.update()
print(gc.mem_alloc() - used)
""").split()
    canvas = make_canvas(40, 30)
    for font in ("small", "medium", "large"):
        draw.text(canvas, "Zoë’s 5 € Ж", 0, 0, "#f80", font, width=40, align="center")
    assert printed == [canvas.buffer.hex(), "0"]

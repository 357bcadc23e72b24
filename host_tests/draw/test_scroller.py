"""The scroller: where its text is at each time, and what it leaves alone."""

import io

import pytest
from PIL import Image
from support.micropython import MICROPYTHON, run_micropython


@pytest.mark.parametrize("background", ["blue", None])
def test_text_moves_by_the_clock_inside_its_window(board, draw, make_canvas, background):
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


def icon(height):
    file = io.BytesIO()
    Image.new("RGBA", (3, height), (0, 255, 0, 128)).save(file, "PNG")
    return file.getvalue()


@pytest.mark.parametrize(("align", "left"), [("left", 0), ("centre", 6), ("right", 12)])
def test_a_text_that_fits_can_stand_still_and_its_laps_still_count(board, draw, make_canvas, align, left):
    canvas, expected = make_canvas(20, 8), make_canvas(20, 8)
    scroller = draw.Scroller(canvas, "Hi", speed=100, still_if_fits=True, pause_ms=900, align=align)
    draw.text(expected, "Hi", left)
    assert scroller.update()
    for _ in range(3):
        board.run_ms(100)
        assert not scroller.update()
    assert canvas.buffer == expected.buffer and scroller.laps == 1
    scroller.set_text("Hi there")
    assert scroller.update() and not canvas.pixels.any()
    board.run_ms(100)
    assert scroller.update() and canvas.pixels[:, 10].any()


@pytest.mark.parametrize(("text", "lefts"), [("HHHHH", [0, -10]), ("Hi", [6])])
def test_text_pauses_exactly_at_its_ends(board, draw, make_canvas, text, lefts):
    canvas = make_canvas(20, 8)
    scroller, frames = draw.Scroller(canvas, text, speed=300, pause_ms=400), []
    while scroller.laps < 2:
        board.run_ms(10)  # Each step is three pixels, which could jump over a stop.
        if scroller.update():
            frames.append((board.now_ns / 1e6, bytes(canvas.buffer)))
    held = [(end - ms, frame) for (ms, frame), (end, _) in zip(frames, frames[1:], strict=False) if end - ms > 20]
    for (ms, frame), left in zip(held, 2 * lefts, strict=True):
        canvas.fill(0)
        draw.text(canvas, text, left)
        assert 400 <= ms <= 430 and frame == canvas.buffer


@pytest.mark.parametrize("background", ["blue", None])
def test_colours_and_pictures_move_inside_the_window(board, draw, make_canvas, background):
    canvas, expected = make_canvas(20, 16), make_canvas(20, 16)
    sprite = draw.sprite(canvas, icon(12))
    scroller = draw.Scroller(canvas, ["H", sprite, ("i", "red"), 7], speed=50, x=3, width=14, background=background)
    for moved in range(3, 31, 3):
        canvas.fill(9)
        board.run_ms(60)
        assert scroller.update()
        expected.fill(9)
        expected.fill_rect(3, 2, 14, 12, 0x1F if background else 9)
        x = 17 - moved + draw.text(expected, "H", 17 - moved, 4)
        x += draw.image(expected, sprite, x, 2) + 1
        draw.text(expected, 7, x + draw.text(expected, "i", x, 4, "red"), 4)
        expected.pixels[:, :3] = expected.pixels[:, 17:] = 9
        assert canvas.buffer == expected.buffer


def test_new_text_leaves_nothing_of_a_tall_picture(draw, make_canvas):
    canvas = make_canvas(20, 16)
    scroller = draw.Scroller(canvas, [draw.sprite(canvas, icon(16))], still_if_fits=True)
    assert scroller.update() and canvas.pixels.any(axis=1).all()
    scroller.set_text("")
    assert scroller.update() and not canvas.pixels.any()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"pause_ms": -1}, "pause_ms=-1"),
        ({"align": "top"}, "align='top'"),
        ({"still_if_fits": "yes"}, "still_if_fits='yes'"),
        ({"text": [("a", "red", 1)]}, "a pair"),
        ({"text": [("a", "blurple")]}, "blurple"),
    ],
)
def test_wrong_options_are_refused(draw, make_canvas, options, reason):
    with pytest.raises(ValueError, match=reason):
        draw.Scroller(make_canvas(8, 8), **{"text": "Hi", **options})


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython_colours_pictures_and_pauses_allocate_nothing():
    printed = run_micropython(f"""
import framebuf, gc
from ledwire import draw
canvas = type("Canvas", (framebuf.FrameBuffer,), {{}})(bytearray(640), 20, 16, framebuf.RGB565)
canvas.rgb = lambda red, green, blue: red >> 3 << 11 | green >> 2 << 5 | blue >> 3
parts = ["Grüße", draw.sprite(canvas, {icon(12)!r}), ("!", "red")]
scroller, used = draw.Scroller(canvas, parts, 0, width=20, speed=999, pause_ms=5, background=None), 0
gc.disable()
used = gc.mem_alloc()
while not scroller.laps:
    scroller.update()
print(gc.mem_alloc() - used)
""")
    assert printed.split() == ["0"]

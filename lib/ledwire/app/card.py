"""The test card. A wrong colour order, row driver, layout or rotation each spoils it in a different way."""

from micropython import const

from ledwire.app.canvas import canvas_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.draw.colours import Canvas

_PRIMARIES = ((255, 0, 0), (0, 255, 0), (0, 0, 255))
# These are R, G and B in 3x5 pixels, with an octal digit for each row. The built-in font would not fit on 16x16.
_LETTERS = ("65655", "34553", "65656")


def show_card(display: "Display") -> None:
    """Draw the test card and show it."""
    canvas = canvas_of(display)
    canvas.fill(0)
    if min(canvas.width, canvas.height) < 16:
        _small_card(canvas, canvas.width, canvas.height)
    else:
        _full_card(canvas, canvas.width, canvas.height)
    display.show()


def _full_card(canvas: "Canvas", width: int, height: int) -> None:
    canvas.rect(0, 0, width, height, canvas.rgb(255, 255, 255))

    dot = min(width, height) // 16
    left, top = (width - 11 * dot) // 2, (height // 2 + 1 - 5 * dot) // 2
    for letter, colour in zip(_LETTERS, _PRIMARIES):
        for y in range(5):
            for x in range(3):
                if int(letter[y]) & 4 >> x:
                    canvas.fill_rect(left + x * dot, top + y * dot, dot, dot, canvas.rgb(*colour))
        left += 4 * dot

    # The yellow roof crosses every column. It also crosses every row address, as a panel's two halves share them.
    yellow = canvas.rgb(255, 255, 0)
    canvas.line(1, height - 2, (width - 1) // 2, height // 2, yellow)
    canvas.line(width - 2, height - 2, width // 2, height // 2, yellow)

    left, tall = width // 4 + 1, max(1, height // 8 - 1)
    steps = width - 2 * left
    for step in range(steps):
        grey = 255 * (step + 1) // steps
        canvas.vline(left + step, height - 2 - tall, tall, canvas.rgb(grey, grey, grey))


def _small_card(canvas: "Canvas", width: int, height: int) -> None:
    """Draw the card for a small display. Its border is dim, since on a strip that is every pixel."""
    white = canvas.rgb(255, 255, 255)
    canvas.rect(0, 0, width, height, canvas.rgb(56, 56, 56))
    if height > 1:
        canvas.line(0, 0, width - 1, height - 1, white)
    canvas.pixel(width - 1, height - 1, white)
    for x, primary in enumerate((0, 1, 1, 2, 2, 2)):
        place = (x, 0) if width > 1 else (0, x)
        canvas.pixel(place[0], place[1], canvas.rgb(*_PRIMARIES[primary]))

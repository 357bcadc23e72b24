"""The built-in effects. Each is a generator that draws levels on a field and yields after every frame.

It yields None, or an offset by which the palette is rotated. The effects use only whole numbers, because arithmetic on
floats allocates. On a display of one row, each moves along that row.
"""

from random import getrandbits, randrange

from micropython import const

from ledwire.fx import field_viper
from ledwire.fx.field import sine

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.fx.effect import Clock
    from ledwire.fx.field import Field

    Frames = Iterator[int | None]

USUAL_PALETTES = {
    "aurora": "aurora",
    "bounce": "rainbow",
    "breathe": "gold",
    "clouds": "sky",
    "comet": "ice",
    "fire": "fire",
    "lava": "lava",
    "life": "forest",
    "ocean": "ocean",
    "plasma": "party",
    "rain": "ice",
    "rainbow": "rainbow",
    "ripple": "ice",
    "sparkle": "rainbow",
    "twinkle": "gold",
}
NAMES = tuple(sorted(USUAL_PALETTES))
# For these effects, level 0 is black in any palette.
ON_BLACK = ("bounce", "comet", "life", "rain", "ripple", "sparkle", "twinkle")


def _noise_scale(field: "Field") -> int:
    """Return a scale for `Field.noise` that suits the display's size."""
    return min(max(field.width // 2, field.height // 2, 5), 32)


def rainbow(field: "Field", clock: "Clock") -> "Frames":
    """The whole palette drifts sideways."""
    field.ramp(across=1)
    while True:
        yield clock.now >> 4


def plasma(field: "Field", clock: "Clock") -> "Frames":
    """A wave mixed with noise cycles through the palette."""
    scale, periods = _noise_scale(field), field.width // 100 + 1
    while True:
        field.wave(across=periods, down=1, phase=clock.now >> 5)
        field.noise(z=clock.now >> 4, scale=scale, amount=0.75)
        yield clock.now >> 6


def fire(field: "Field", clock: "Clock") -> "Frames":
    """Tall blobs rise through a ramp that is hot at the bottom."""
    scale = max(_noise_scale(field) // 3, 3)
    while True:
        field.noise(y=clock.now >> 1, z=clock.now >> 2, scale=scale, scale_y=max(field.height // 2, 3), fine=True)
        if field.height > 1:
            field.ramp(across=0, down=1, amount=0.5)
        field.stretch(80 if field.height > 1 else 40, 220)
        yield None


def lava(field: "Field", clock: "Clock") -> "Frames":
    """Large blobs rise slowly and change their shape."""
    scale = _noise_scale(field) * 3 // 4
    while True:
        field.noise(y=clock.now >> 5, z=clock.now >> 5, scale=scale, fine=True)
        field.stretch(50, 220)
        yield None


def clouds(field: "Field", clock: "Clock") -> "Frames":
    """Flat blobs drift sideways."""
    scale = _noise_scale(field)
    while True:
        field.noise(x=clock.now >> 4, z=clock.now >> 6, scale=scale, scale_y=scale // 2, fine=True)
        field.stretch(80, 230)
        yield None


def ocean(field: "Field", clock: "Clock") -> "Frames":
    """A swell rolls through slowly changing water."""
    scale, across, down = _noise_scale(field) * 2 // 3, field.width // 50 + 1, field.height // 24 + 1
    while True:
        field.noise(x=clock.now >> 5, z=clock.now >> 4, scale=scale, scale_y=scale // 2 + 1, fine=True)
        field.wave(across, down, phase=-clock.now >> 4, amount=0.25)
        yield None


def aurora(field: "Field", clock: "Clock") -> "Frames":
    """Narrow curtains drift across a band of light."""
    scale = max(_noise_scale(field) // 4, 3)
    while True:
        field.noise(x=clock.now >> 4, z=clock.now >> 4, scale=scale, scale_y=min(2 * field.height, 256), fine=True)
        if field.height > 1:
            field.wave(across=0, down=1, phase=176 + (sine(clock.now >> 6) >> 3), amount=0.3)
        field.stretch(70, 220)
        yield None


def breathe(field: "Field", clock: "Clock") -> "Frames":
    """The whole display brightens and dims, once in about four seconds."""
    while True:
        field.fill(40 + (sine(clock.now >> 4) * 3 >> 2))
        yield None


def twinkle(field: "Field", clock: "Clock") -> "Frames":
    """Stars flare up and die away."""
    levels, owed = field.buffer, 1023  # `owed` counts the stars that are due, in 1024ths.
    while True:
        field.add(-clock.every(8))
        owed += clock.every(16) * len(levels)
        while owed >= 1024:
            owed -= 1024
            levels[randrange(len(levels))] = 192 + getrandbits(6)
        yield None


def sparkle(field: "Field", clock: "Clock") -> "Frames":
    """Dots of any colour come and go."""
    levels = field.buffer
    dots, oldest, new = [0] * min(len(levels) // 8 + 1, 256), 0, 1
    while True:
        for _ in range(min(new * (len(dots) // 24 + 1), len(dots))):
            levels[dots[oldest]] = 0
            dots[oldest] = randrange(len(levels))
            levels[dots[oldest]] = randrange(1, 256)
            oldest = (oldest + 1) % len(dots)
        yield None
        new = clock.every(30)


def comet(field: "Field", clock: "Clock") -> "Frames":
    """A head swings across the display, and its trail cools."""
    size = min(field.width, field.height) // 20 + 1
    right, bottom = field.width - size, field.height - size
    x, y = right // 2, bottom // 2
    while True:
        field.add(-clock.every(4))
        to_x, to_y = _swing(clock.now * 16, right), _swing(clock.now * 22, bottom)
        for offset in range(size * size):
            dx, dy = offset % size, offset // size
            field.line(x + dx, y + dy, to_x + dx, to_y + dy, 255)
        x, y = to_x, to_y
        yield None


def _swing(angle: int, span: int) -> int:
    """Return a sine from 0 to `span` with a period of 65536. It is interpolated, to move smoothly on a long strip."""
    low = sine(angle >> 8)
    # The interpolated sine goes up to 255 x 16 = 4080.
    return ((low << 4) + ((sine((angle >> 8) + 1) - low) * (angle & 255) >> 4)) * (span + 1) // 4081


def rain(field: "Field", clock: "Clock") -> "Frames":
    """Drops fall at their own speeds, and leave streaks. `depths` are in 256ths of a pixel."""
    lanes, length = (field.width, field.height) if field.height > 1 else (1, field.width)
    count, pace = min(max(lanes // 3, length // 40, 2), 24), min(length, 48) + 16
    depths = [randrange(length << 8) for _ in range(count)]
    columns = [randrange(lanes) for _ in range(count)]
    while True:
        field.add(-clock.every(2))
        steps = clock.every(4)
        for drop in range(count):
            top = depths[drop] >> 8
            depths[drop] += steps * pace * (4 + drop % 4) >> 3
            if field.height > 1:
                field.vline(columns[drop], top, (depths[drop] >> 8) - top + 1, 255)
            else:
                field.hline(top, 0, (depths[drop] >> 8) - top + 1, 255)
            if top >= length:
                depths[drop], columns[drop] = -randrange(pace << 6), randrange(lanes)
        yield None


def ripple(field: "Field", clock: "Clock") -> "Frames":
    """Rings spread from where drops fall, and weaken."""
    reach, count = _noise_scale(field), min(max(field.width, field.height) // 24 + 2, 12)
    ages = [256 * ring // count for ring in range(count)]
    places = [randrange(len(field.buffer)) for _ in range(count)]
    while True:
        field.add(-clock.every(3))
        steps = clock.every(8)
        for ring in range(count):
            ages[ring] += steps
            if ages[ring] > 255:
                ages[ring], places[ring] = ages[ring] & 255, randrange(len(field.buffer))
            radius, x, y = 1 + (ages[ring] * reach >> 8), places[ring] % field.width, places[ring] // field.width
            field.ellipse(x, y, radius, radius if field.height > 1 else 1, 255 - ages[ring])
        yield None


def bounce(field: "Field", clock: "Clock") -> "Frames":
    """A square bounces off the edges, through all colours."""
    size, steps = max(1, min(field.width, field.height) // 4), 0
    while True:
        steps += clock.every(30)
        field.fill(0)
        x, y = _to_and_fro(steps, field.width - size), _to_and_fro(2 * steps // 3, field.height - size)
        field.fill_rect(x, y, size, size, 1 + steps % 255)
        yield None


def _to_and_fro(step: int, span: int) -> int:
    """Return a position that moves from 0 to `span` and back as `step` rises."""
    return span and span - abs(step % (2 * span) - span)


def life(field: "Field", clock: "Clock") -> "Frames":
    """Conway's Game of Life, in which dead cells fade. Random cells are added when few are born, and now and then."""
    levels, before = field.buffer, bytearray(len(field.buffer))
    field.noise(z=getrandbits(16), scale=2)
    field.stretch(140, 141)
    while True:
        yield None
        if clock.every(120):
            born = field_viper.life(levels, before, field.width, field.height)
            if born <= len(levels) >> 6 or not getrandbits(5):
                corner = randrange(len(levels))
                for _ in range(8):
                    levels[(corner + getrandbits(2) + getrandbits(2) * field.width) % len(levels)] = 255

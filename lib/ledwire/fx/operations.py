"""Operations on the whole of a display or a field."""

from micropython import const

from ledwire.check import integer, refuse
from ledwire.fx.field import Field
from ledwire.fx.lines_viper import look_up, look_up_rgb565, mix, neighbours
from ledwire.fx.palettes import palette_for
from ledwire.fx.shares import in_256ths
from ledwire.fx.surface import surface_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.fx.palettes import Colours, Palette
    from ledwire.fx.surface import Surface

_FAR = const(0x3FFFFFFF)


def fade(display: object, keep: float) -> None:
    """Multiply every pixel by `keep`, from 0 to 1. It rounds down, so repeated fades end in black."""
    surface, share = surface_of(display), in_256ths("keep", keep)
    surface.begin()
    place, line = 0, surface.line
    while count := min(surface.span, surface.count - place):
        surface.load(line, place, 1, count, False)
        mix(count, 0, line, line, share, 0)
        surface.store(place, 1, 0, count)
        place += count
    surface.end()


def blend(display: object, picture: object, amount: float = 0.5) -> None:
    """Mix `picture` into the display by `amount`, from 0 to 1.

    `picture` is a `Snapshot` or a display, of the same kind and size.
    """
    surface, source, share = surface_of(display), surface_of(picture), in_256ths("amount", amount)
    if source.size != surface.size or source.width != surface.width or source.height != surface.height:
        raise refuse("picture", picture, "of the display's kind and size, as fx.Snapshot(display) is")
    surface.begin()
    source.begin()
    place = 0
    while count := min(surface.span, surface.count - place):
        source.load(surface.other, place, 1, count)
        _mix_in(surface, place, count, share)
        place += count
    surface.end()


def shift(display: object, dx: int = 1, dy: int = 0, wrap: bool = True) -> None:
    """Move the picture `dx` pixels right and `dy` down. With `wrap`, what leaves comes back on the other side."""
    surface = surface_of(display)
    integer("dx", dx, -_FAR, _FAR)
    integer("dy", dy, -_FAR, _FAR)
    surface.begin()
    whole = surface.without_gaps() if dx and dy else surface
    if dx:
        whole.shift(dx, wrap, surface.width, 1, surface.width)
    if dy:
        whole.shift(dy, wrap, surface.height, surface.width, 1)
    surface.copy_from(whole)
    surface.end()


def blur(display: object, amount: float = 0.5) -> None:
    """Spread each pixel to its neighbours by `amount`, from 0 to 1. At 1, three neighbouring pixels count equally."""
    surface, share = surface_of(display), in_256ths("amount", amount) * 2 // 3
    surface.begin()
    whole = surface.without_gaps()
    if surface.width > 1:
        for y in range(surface.height):
            _blur_line(whole, y * surface.width, 1, surface.width, share)
    if surface.height > 1:
        for x in range(surface.width):
            _blur_line(whole, x, surface.width, surface.height, share)
    surface.copy_from(whole)
    surface.end()


def gradient(display: object, palette: "Colours", vertical: bool = False) -> None:
    """Fill the display with a palette, from left to right or from top to bottom."""
    surface = surface_of(display)
    width, table = surface.width, palette_for(palette).table(surface.size)
    length = surface.height if vertical else width
    look_up(length, 0, surface.line, bytes(255 * at // max(length - 1, 1) for at in range(length)), 0, table)
    surface.begin(False)
    for at in range(surface.count // length):
        surface.store(at if vertical else at * width, width if vertical else 1, 0, length)
    surface.end()


def paint(display: object, field: Field, palette: "Colours" = "rainbow", offset: int = 0, amount: float = 1) -> None:
    """Colour the display from a `field` of the same size: each pixel gets the palette's colour at its level + `offset`.

    `amount`, from 0 to 1, is how much of that colour is mixed into what the display holds.
    """
    surface = surface_of(display)
    if not isinstance(field, Field) or field.width != surface.width or field.height != surface.height:
        raise refuse("field", field, "an fx.Field(%d, %d), the display's size" % (surface.width, surface.height))
    if type(offset) is not int:
        raise refuse("offset", offset, "a whole number")
    colours, share = palette_for(palette), in_256ths("amount", amount)
    paint_surface(surface, field, colours, offset, share)


def paint_surface(surface: "Surface", field: Field, palette: "Palette", offset: int, share: int) -> None:
    """Do the work of `paint`, for arguments that have been checked. `share` is in 256ths."""
    surface.begin(share < 256)
    if surface.size == 2 and share == 256:
        look_up_rgb565(surface.count, offset & 255, surface.owner.buffer, field.buffer, palette.rgb565)
        return
    place, table = 0, palette.table(surface.size)
    while count := min(surface.span, surface.count - place):
        look_up(count, offset & 255, surface.other if share < 256 else surface.line, field.buffer, place, table)
        if share < 256:
            _mix_in(surface, place, count, share)
        else:
            surface.store(place, 1, 0, count)
        place += count
    surface.end()


def _mix_in(surface: "Surface", place: int, count: int, share: int) -> None:
    """Mix `share` 256ths of `surface.other` into `count` pixels from `place` on."""
    surface.load(surface.line, place, 1, count)
    mix(count, 0, surface.line, surface.other, 256 - share, share)
    surface.store(place, 1, 0, count)


def _blur_line(surface: "Surface", place: int, step: int, count: int, share: int) -> None:
    surface.load(surface.line, place, step, count)
    neighbours(surface.other, surface.line, count)
    mix(count, 0, surface.line, surface.other, 256 - share, share)
    surface.store(place, step, 0, count)

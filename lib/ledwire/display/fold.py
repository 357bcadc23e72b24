"""Where the LEDs of a strip lie in the picture."""

from array import array

from ledwire.check import choice, flag, integer, refuse


class Fold:
    """A strip that is laid out in rows, from LED 0 at the top left. `width` and `height` are those after rotation."""

    def __init__(self, columns: object, rows: object, serpentine: bool, rotation: int, mirror: bool) -> None:
        self._columns = integer("width", columns, 1, 8192)
        self._rows = integer("height", rows, 1, 8192)
        self._serpentine = flag("serpentine", serpentine)
        self._rotation = choice("rotation", rotation, (0, 90, 180, 270))
        self._mirror = flag("mirror", mirror)
        self.width, self.height = (self._rows, self._columns) if rotation % 180 else (self._columns, self._rows)
        self.count = self.width * self.height  # the number of LEDs
        self.straight = not (serpentine or rotation or mirror)

    def led(self, x: int, y: int) -> int:
        """Return the number along the wire of the LED that shows the picture's (x, y)."""
        if not (isinstance(x, int) and isinstance(y, int) and 0 <= x < self.width and 0 <= y < self.height):
            raise IndexError(
                "index=(%r, %r): must be from (0, 0) to (%d, %d)" % (x, y, self.width - 1, self.height - 1)
            )
        last_column, last_row = self._columns - 1, self._rows - 1
        if self._mirror:
            x = self.width - 1 - x
        if self._rotation == 90:
            x, y = last_column - y, x
        elif self._rotation == 180:
            x, y = last_column - x, last_row - y
        elif self._rotation == 270:
            x, y = y, last_row - x
        return y * self._columns + (last_column - x if self._serpentine and y & 1 else x)

    def places(self) -> array:
        """Return each LED's *place* in the picture, which is y * width + x."""
        places = array("H", range(integer("pixels in the picture", self.count, 1, 0xFFFF)))
        if not self.straight:
            for place in range(len(places)):
                places[self.led(place % self.width, place // self.width)] = place
        return places


def strip_fold(
    strips: int,
    length: "int | None",
    width: "int | None",
    height: "int | None",
    serpentine: bool,
    rotation: int,
    mirror: bool,
) -> Fold:
    """Return the fold that these options describe. Strips that are not folded make a picture of one row each."""
    if width is None and height is None:
        return Fold(integer("length", length, 1, 8192), strips, serpentine, rotation, mirror)
    fold = Fold(width, height, serpentine, rotation, mirror)
    count = fold.count
    length = integer("length", count // strips if length is None else length, 1, 8192)
    if count != length * strips:
        raise refuse("(width, height)", (width, height), "%d pixels in all: %d x length" % (length * strips, strips))
    return fold

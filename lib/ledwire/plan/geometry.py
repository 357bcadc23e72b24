"""Which canvas pixel goes out on which clock of which row address."""

from ledwire.check import choice, flag, integer, refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.records import Options

    Run = tuple[int, int, int, int, int, int]


class Geometry:
    """`width` and `height` are the canvas's. The whole chain takes `clocks` clocks at each of `scan` addresses."""

    def __init__(self, options: "Options") -> None:
        width, height, tiles, layout, scan = options.width, options.height, options.tiles, options.layout, options.scan
        self._panel = integer("width", width, 4, 2048), integer("height", height, 1, 256)
        if not (isinstance(tiles, (tuple, list)) and len(tiles) > 1 and tuple(tiles[2:]) in ((), ("serpentine",))):
            raise refuse("tiles", tiles, "(across, down) or (across, down, 'serpentine')")
        self._across, self._down = (integer("tiles", count, 1, 64) for count in tiles[:2])
        self._serpentine = len(tiles) > 2
        self._rotation = choice("rotation", options.rotation, (0, 90, 180, 270))
        self._mirror = flag("mirror", options.mirror)
        size = width * self._across, height * self._down
        self.width, self.height = (size[1], size[0]) if self._rotation % 180 else size
        if size[0] * size[1] > 65536:
            raise refuse("width x height", size, "at most 65536 pixels, all tiles together")

        if scan is not None:
            integer("scan", scan, 1, 64)
        self.standard = layout in ("standard", 0, None)
        if self.standard:
            self.scan = scan or height + 1 >> 1
            if height not in (self.scan, 2 * self.scan):
                raise refuse("scan", self.scan, "height=%d or half of it, unless layout= names another wiring" % height)
            self._panel_clocks = width
            self._columns = None
        else:
            from ledwire.plan.layouts import layout_columns

            self.scan, self._panel_clocks, self._columns = layout_columns(layout, width, height, scan)
        integer("scan", self.scan, 1, 64)
        self.clocks = integer("clocks per line", self._panel_clocks * self._across * self._down, 4, 2048)

    def runs(self, along_clocks: bool = False) -> "Iterator[Run]":
        """(clock, first address, count, upper pixel, lower pixel, step): at one clock and `count` successive
        addresses, the indices of the two pixels start as given and both grow by `step`.

        Mappings are linear along the address, so a kernel that follows runs costs the same for all of them.
        A `standard` layout can also give runs along the clocks of one address, which are fewer.
        """
        width, lower = self._panel[0], self._panel[1] - self.scan
        if along_clocks:
            columns = [(0, y, width, (0, y), (0, y + lower), (1, 0)) for y in range(self.scan)]
        else:
            columns = self._columns or [(x, 0, self.scan, (x, 0), (x, lower), (0, 1)) for x in range(width)]
        for tile in range(self._across * self._down):
            origin = self._index(tile, 0, 0)
            right, down = self._index(tile, 1, 0) - origin, self._index(tile, 0, 1) - origin
            first = tile * self._panel_clocks
            for clock, address, count, top, bottom, step in columns:
                yield (
                    first + clock,
                    address,
                    count,
                    origin + top[0] * right + top[1] * down,
                    origin + bottom[0] * right + bottom[1] * down,
                    step[0] * right + step[1] * down,
                )

    def _index(self, tile: int, x: int, y: int) -> int:
        """The canvas index of a pixel of one panel."""
        width, height = self._panel
        row, column = divmod(tile, self._across)
        if self._serpentine and row & 1:
            column, x, y = self._across - 1 - column, width - 1 - x, height - 1 - y
        x, y = x + column * width, y + row * height
        width, height = width * self._across, height * self._down
        for _ in range(int(self._rotation) // 90):
            x, y, width, height = y, width - 1 - x, height, width
        return y * width + (width - 1 - x if self._mirror else x)

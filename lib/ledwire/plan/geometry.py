"""Works out which canvas pixel goes out on which clock of which row address.

The *wall* is all panels as they are mounted. The *canvas* is the wall after `rotation` and `mirror`. A panel's
connector has two *data groups*, R1 G1 B1 and R2 G2 B2, so each clock carries an upper and a lower pixel.
"""

from micropython import const

from ledwire.check import integer, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.hints import Place, Point, Run, Wired
    from ledwire.plan.options import Options


class Geometry:
    """The mapping from the canvas, of `width` x `height` pixels, to the panels.

    A chain takes `clocks` clocks at each of `scan` row addresses. Each of the `chains` is arranged as the option
    `tiles` says, below the chain before it.
    """

    def __init__(self, options: "Options", chains: int = 1) -> None:
        self.chains = chains
        self._panel = width, height = options.width, options.height
        self._places = places = _places(options.tiles, width, height)
        self._rotation, self._mirror = options.rotation, options.mirror
        self._wall = wall = (
            max(x + (height if turn % 180 else width) for x, _, turn in places),
            chains * max(y + (width if turn % 180 else height) for _, y, turn in places),
        )
        self.width, self.height = (wall[1], wall[0]) if self._rotation % 180 else wall
        if wall[0] * wall[1] > 65536:
            raise refuse("width x height", wall, "at most 65536 pixels, all tiles together")

        self.standard = options.layout in ("standard", 0, None)
        scan, self._panel_clocks, self._columns = self._wired(options)
        self.scan = integer("scan", scan, 1, 64)
        self.clocks = integer("clocks per line", self._panel_clocks * len(places), 4, 2048)
        self.halves = 1 + (width * height > scan * self._panel_clocks)  # the number of data groups in use

    def _wired(self, options: "Options") -> "Wired":
        """Return one panel's scan, its clocks per line, and a function that gives its LEDs clock by clock."""
        (width, height), layout, given = self._panel, options.layout, options.scan
        if callable(layout) or isinstance(layout, (tuple, list)):
            from ledwire.plan.layout_table import table_layout

            return table_layout(layout, width, height, given)
        if not self.standard:
            from ledwire.plan.layouts import wire_layout

            return wire_layout(layout, width, height, given)
        scan = given or height + 1 >> 1
        if height not in (scan, 2 * scan):
            raise refuse("scan", scan, "height=%d or half of it, unless layout= names another wiring" % height)
        return scan, width, lambda: [(x, 0, scan, (x, 0), (x, height - scan), (0, 1)) for x in range(width)]

    def runs(self, along_clocks: bool = False, chain: int = 0) -> "Iterator[Run]":
        """Yield the mapping as runs of (clock, first address, count, upper pixel, lower pixel, step).

        A *run* covers one clock at `count` successive addresses. The canvas indices of its two pixels start as given,
        and both grow by `step` with each address. A kernel that follows runs takes the same time for any layout.

        With `along_clocks`, which needs the standard layout, a run covers successive clocks at one address instead.
        That gives fewer runs.
        """
        width, lower = self._panel[0], self._panel[1] - self.scan
        rows = [(0, y, width, (0, y), (0, y + lower), (1, 0)) for y in range(self.scan * along_clocks)]
        for tile, (x, y, turn) in enumerate(self._places):
            place = x, y + chain * self._wall[1] // self.chains, turn
            origin = self._index(place, 0, 0)
            right, down = self._index(place, 1, 0) - origin, self._index(place, 0, 1) - origin
            first = tile * self._panel_clocks
            for clock, address, count, top, bottom, step in rows or self._columns():
                yield (
                    first + clock,
                    address,
                    count,
                    origin + top[0] * right + top[1] * down,
                    origin + bottom[0] * right + bottom[1] * down,
                    step[0] * right + step[1] * down,
                )

    def _index(self, place: "Place", x: int, y: int) -> int:
        """Return the canvas index of the pixel (x, y) of the panel at `place`."""
        x, y = _turn_left(x, y, self._panel, -place[2])
        x, y = _turn_left(x + place[0], y + place[1], self._wall, self._rotation)
        return y * self.width + (self.width - 1 - x if self._mirror else x)


def _turn_left(x: int, y: int, size: "Point", degrees: int) -> "Point":
    """Return where a pixel goes when its rectangle is turned anticlockwise."""
    width, height = size
    for _ in range(int(degrees) // 90 & 3):
        x, y, width, height = y, width - 1 - x, height, width
    return x, y


def _places(tiles: object, width: int, height: int) -> "list[Place]":
    """Return the (x, y, clockwise degrees) of each panel, from the far end of the chain to the cable."""
    if not isinstance(tiles, (tuple, list)) or len(tiles) != 2 or isinstance(tiles[0], (tuple, list)):
        from ledwire.plan.chains import chain_places

        return chain_places(tiles, width, height)
    across, down = (integer("tiles", count, 1, 64) for count in tiles)
    integer("panels in tiles", across * down, 1, 512)
    return [(column * width, row * height, 0) for row in range(down) for column in range(across)]

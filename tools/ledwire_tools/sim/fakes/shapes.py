"""Which pixels lines, ellipses and polygons cover: the same ones as on the board."""

from collections.abc import Iterator

Point = tuple[int, int]


def line(start: Point, end: Point) -> Iterator[Point]:
    (x, y), dx, dy = start, end[0] - start[0], end[1] - start[1]
    steps = max(abs(dx), abs(dy))

    def along(distance: int, step: int) -> int:
        """Round to the nearest pixel, with halves going towards the end."""
        return (2 * abs(distance) * step + steps) // (2 * steps) * (1 if distance > 0 else -1)

    yield from ((x + along(dx, step), y + along(dy, step)) for step in range(steps))
    yield end


def quarter_ellipse(x_radius: int, y_radius: int) -> Iterator[Point]:
    if x_radius == y_radius == 0:
        yield 0, 0
        return
    yield from _steep_arc(x_radius, y_radius)
    yield from ((x, y) for y, x in _steep_arc(y_radius, x_radius))


def _steep_arc(a: int, b: int) -> Iterator[Point]:
    """Yield an ellipse from (a, 0) to where its slope is one, stepping inwards whenever that lessens the error."""

    def error(x: int, y: int) -> int:
        return (b * x) ** 2 + (a * y) ** 2 - (a * b) ** 2

    x, y = a, 0
    while b * b * x >= a * a * y:
        yield x, y
        y += 1
        if error(x, y) + error(x - 1, y) > 0:
            x -= 1


def edges(corners: list[Point]) -> list[tuple[Point, Point]]:
    """Return a polygon's sides backwards from the first corner, as the direction decides how halves round."""
    return list(zip([corners[0], *corners[:0:-1]], corners[::-1], strict=True))


def filled_polygon(corners: list[Point]) -> Iterator[Point]:
    sides = edges(corners)
    for row in range(min(y for _, y in corners), max(y for _, y in corners) + 1):
        crossings = sorted(
            int((32 * x1 + int(32 * (x2 - x1) * (row - y1) / (y2 - y1)) + 16) / 32)
            for (x1, y1), (x2, y2) in sides
            if min(y1, y2) <= row < max(y1, y2)
        )
        for left, right in zip(crossings[::2], crossings[1::2], strict=True):
            yield from ((x, row) for x in range(left, right + 1))
    for start, end in sides:  # The lowest end of a side crosses no row, so it is drawn separately.
        yield from line(start, end) if start[1] == end[1] else [max(start, end, key=lambda point: point[1])]

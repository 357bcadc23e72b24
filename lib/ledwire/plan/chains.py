"""Works out where each panel of a chain is mounted, for every form of `tiles` but the plain (across, down)."""

from micropython import const

from ledwire.check import choice, integer, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Place

_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
_FORMS = "(across, down), with 'serpentine' or a corner or both after them; or a list of (x, y, turn) for each panel"


def chain_places(tiles: "Any", width: int, height: int, input_left: bool = False) -> "list[Place]":
    """Return the (x, y, clockwise degrees) of each panel, from the far end of the chain to the cable.

    `width` and `height` are one panel's. `input_left` is for a strip's matrices, whose input is at the top left.
    """
    if not isinstance(tiles, (tuple, list)) or not tiles:
        raise refuse("tiles", tiles, _FORMS)
    if isinstance(tiles[0], (tuple, list)):
        places = _listed(tiles, width, height)
    else:
        places = _grid(tiles, width, height, input_left)
    places.reverse()
    return places


def _grid(tiles: "Sequence[Any]", width: int, height: int, input_left: bool) -> "list[Place]":
    """Place panels row by row. A panel has its input on the right, so a row fed from the left is upside down."""
    snake, corners = "serpentine" in tiles[2:], [word for word in tiles[2:] if word in _CORNERS]
    if len(tiles) != 2 + snake + len(corners[:1]):
        raise refuse("tiles", tiles, "%s. The corners are %s" % (_FORMS, ", ".join(_CORNERS)))
    across, down = (integer("tiles", count, 1, 64) for count in tiles[:2])
    integer("panels in tiles", across * down, 1, 512)
    # The default corner leaves the top row of a serpentine chain upright.
    corner = corners[0] if corners else "top-left" if input_left else "bottom-right" if down & 1 else "bottom-left"
    places = []
    for number in range(down):
        row = number if corner.startswith("top") else down - 1 - number
        from_left = corner.endswith("left") ^ (snake & number & 1)
        turn = 180 * (from_left != input_left)
        for at in range(across):
            places.append(((at if from_left else across - 1 - at) * width, row * height, turn))
    return places


def _listed(tiles: "Sequence[Any]", width: int, height: int) -> "list[Place]":
    """Check a list that gives each panel's place, and refuse panels that overlap."""
    places = []
    boxes: list[tuple[int, int, int, int]] = []
    for number, given in enumerate(tiles):
        name = "tiles[%d]" % number
        if not isinstance(given, (tuple, list)) or len(given) not in (2, 3):
            raise refuse(name, given, "(x, y) or (x, y, turn)")
        x, y = (integer(name, each, 0, 4095) for each in given[:2])
        turn = int(choice("the turn in " + name, given[2], (0, 90, 180, 270))) if len(given) > 2 else 0
        right, bottom = (x + height, y + width) if turn % 180 else (x + width, y + height)
        for other, box in enumerate(boxes):
            if x < box[2] and box[0] < right and y < box[3] and box[1] < bottom:
                raise refuse(name, given, "a place in pixels where this panel does not cover that of tiles[%d]" % other)
        places.append((x, y, turn))
        boxes.append((x, y, right, bottom))
    return places

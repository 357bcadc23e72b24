"""Works out a panel's layout by lighting single LEDs and asking the user where they are.

The tracer follows the first data line from the panel's input, because the line's length is not known. An *output* is a
chip's output, counted from the input. An LED's *rank* is counted in the same way, but skips the *bare* outputs, which
have no LED. plan/layout_blocks.py explains blocks, lanes and crossings.

Positions are flipped so that the input is on the right and the addresses count downwards. The options `rotation` and
`mirror`, which the finder sets later, undo that.
"""

from micropython import const

from ledwire.app.finder_questions import ask_place
from ledwire.plan.layout_blocks import complete_layout, lane_clocks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ledwire.hints import Config, Point

_CHIP_OUTPUTS = const(16)  # the outputs of one chip
_NO_BLOCKS = "the LEDs do not lie in blocks of one length"


class Lost(Exception):
    """The answers lead to no layout. Its argument says why."""


class Tracer:
    """Traces one panel.

    `light(group, address, output)` must show one LED. `lit` is the number of rows that one address lights.
    """

    def __init__(self, light: "Callable[[int, int, int], None]", width: int, height: int, lit: int) -> None:
        self._light, self._width, self._height, self._lit = light, width, height, lit
        self._answers: dict[tuple[int, int, int], Point | None] = {}
        self._upright = self._mirrored = self._upside_down = False

    def report(self) -> str:
        """Return the user's answers as text, from which a layout table can be written by hand."""
        lines = ["With these, write a table as docs/layouts.md shows. Outputs count from 0 at the panel's input."]
        for key, place in sorted(self._answers.items()):
            seen = "column %d, row %d" % (place[0] + 1, place[1] + 1) if place else "no LED"
            lines.append("  data group %d, address %d, output %d: " % key + seen)
        return "\n".join(lines) if self._answers else ""

    def layouts(self) -> "Iterator[Config]":
        """Yield the layouts that fit the answers. Each later one assumes less, and so takes more questions."""
        first = self._next_led(0)
        self._orient(first)
        lower = self._led(first, 1)
        lanes = max(1, self._lit // 2) if lower else self._lit
        layout, rows = self._blocks(first, lanes)
        scan = self._height // self._lit
        if not lower:
            layout["scan"] = scan
        elif lower[1] < self._lit_led(first)[1]:
            layout["swapped"] = True
        if lanes > 1 and rows[1] - rows[0] != scan:
            layout["band"] = rows[1] - rows[0]
        try:
            clocks = lane_clocks(complete_layout(layout, self._width, self._height), self._width)
        except ValueError:
            raise Lost(_NO_BLOCKS)
        leds = lanes * self._width

        def rank(place: "Point") -> int:
            if place[1] not in rows:
                raise Lost("a data line reaches more rows than were lit")
            return leds - 1 - clocks[rows.index(place[1])][place[0]]

        last = max(output for output, place in self._seen() if place)
        while short := leds - 1 - rank(self._lit_led(last)):
            last = self._next_led(last + short)
        chips = last // _CHIP_OUTPUTS + 1
        outputs = leds if last + 1 == leds else chips * _CHIP_OUTPUTS
        if outputs == leds:
            yield layout
            return
        for parts in range(chips, 0, -1):  # The bare outputs usually repeat along the line.
            if chips % parts == 0 and leds % parts == 0:
                period = outputs // parts
                if bare := self._find_bare(rank, period, period - leds // parts):
                    yield dict(layout, bare=[at for at in range(outputs) if (outputs - 1 - at) % period in bare])

    def _led(self, output: int, group: int = 0, address: int = 0) -> "Point | None":
        """Return the flipped position of an output's LED, or None if it is bare. The user is asked only once."""
        key = group, address, output
        if key not in self._answers:
            self._light(*key)
            said = ask_place("[layout] Where is the lit LED?", max(self._width, self._height))
            if said in ("several", "stop"):
                raise Lost("one output lit several LEDs" if said == "several" else "the search was stopped")
            self._answers[key] = None if isinstance(said, str) else said
        if not (place := self._answers[key]):
            return None
        x, y = (place[1], place[0]) if self._upright else place
        return self._width - 1 - x if self._mirrored else x, self._height - 1 - y if self._upside_down else y

    def _lit_led(self, output: int, address: int = 0) -> "Point":
        """Return the position of an LED that must exist."""
        place = self._led(output, 0, address)
        if not place:
            raise Lost("an output has an LED at one address and none at the next")
        return place

    def _seen(self) -> "list[tuple[int, Point | None]]":
        """Return (output, position) for each answer so far at data group 0 and address 0."""
        return [(key[2], self._led(key[2])) for key in sorted(self._answers) if key[:2] == (0, 0)]

    def _next_led(self, output: int) -> int:
        """Return the first output from this one on that has an LED."""
        for at in range(output, output + _CHIP_OUTPUTS):
            if self._led(at):
                return at
        raise Lost("a whole chip has no LED")

    def _orient(self, first: int) -> None:
        """Find out how the user holds the panel, from where the `first` LED is at addresses 0 and 1."""
        self._upright = self._lit_led(first)[0] != self._lit_led(first, 1)[0]
        (x, y), (_, below) = self._lit_led(first), self._lit_led(first, 1)
        self._mirrored, self._upside_down = 2 * x < self._width - 1, below < y

    def _advance(self, output: int, count: int) -> int:
        """Return the output of the LED that comes `count` after this one, if those between lie in its block."""
        (x, y), gone = self._lit_led(output), 0
        while gone < count:
            output = self._next_led(output + count - gone)
            place = self._lit_led(output)
            if place[1] != y:
                break
            if abs(place[0] - x) <= gone:
                raise Lost(_NO_BLOCKS)
            gone = abs(place[0] - x)
        return output

    def _block_length(self, first: int) -> int:
        """Return the number of LEDs in the block that begins at the output `first`."""
        x, y = self._lit_led(first)
        if x < self._width - 1:  # The block runs towards the input's edge, and ends there.
            return self._width - x
        lengths = [each for each in range(1, self._width + 1) if self._width % each == 0]
        low, high = 0, len(lengths) - 1
        while low < high:  # Bisection gives only a lower bound, as bare outputs make a block look shorter.
            middle = (low + high) // 2
            if self._led(first + lengths[middle]) == (x - lengths[middle], y):
                low = middle + 1
            else:
                high = middle
        for length in lengths[low:-1]:
            if self._lit_led(self._advance(first, length))[1] != y:
                return length
        return self._width

    def _blocks(self, output: int, lanes: int) -> "tuple[Config, list[int]]":
        """Return `block`, `rows` and `backwards`, and the rows of the panel that their numbers stand for."""
        block = self._block_length(output) if lanes > 1 else self._width
        if self._width % block:
            raise Lost(_NO_BLOCKS)
        crossings: list[list[int]] = []
        backwards: dict[int, bool] = {}
        while True:
            start, visits = output, []
            while True:  # Follow the blocks until a row is visited again.
                x, y = self._lit_led(output)
                if y in visits:
                    break
                visits.append(y)
                backwards[y] = block > 1 and x % block == 0
                if block == self._width and len(visits) == lanes:
                    break
                output = self._advance(output, block)
            served, blocks = len(visits), len(visits) * self._width // block
            if block < self._width and y != visits[0]:  # Every second round visits the rows in another order.
                visits.append(y)
                while len(visits) < 2 * served:
                    output = self._advance(output, block)
                    visits.append(self._lit_led(output)[1])
            crossings.insert(0, [visits[(blocks - 1 - at) % len(visits)] for at in range(len(visits))])
            if len(backwards) >= lanes:
                break
            output = self._next_led(start + blocks * block)
            if self._lit_led(output)[1] in backwards:
                raise Lost(_NO_BLOCKS)
        rows = sorted(backwards)
        if len(rows) != lanes or any(y not in rows for crossing in crossings for y in crossing):
            raise Lost("a data line reaches more rows than were lit")
        order = [[rows.index(y) for y in crossing] for crossing in crossings]
        layout: Config = {"block": block, "rows": order if len(order) > 1 else order[0]}
        if any(backwards.values()):
            layout["backwards"] = [lane for lane, y in enumerate(rows) if backwards[y]]
        return layout, rows

    def _find_bare(self, rank: "Callable[[Point], int]", period: int, count: int) -> "list[int] | None":
        """Return the `count` bare outputs in each `period` outputs, or None if they do not repeat with that period."""
        while True:
            # Each mark pairs an output that has an LED with the number of bare outputs before it in its period.
            marks, bare = {(-1, 0), (period, count)}, set()
            for output, place in self._seen():
                if place:
                    marks.add((output % period, output - rank(place) - output // period * count))
                else:
                    bare.add(output % period)
            doubtful, ordered = [], sorted(marks)
            for (low, before), (high, after) in zip(ordered, ordered[1:]):
                unknown = [at for at in range(low + 1, high) if at not in bare]
                missing = after - before - (high - low - 1 - len(unknown))
                if low in bare or low == high or not 0 <= missing <= len(unknown):
                    return None
                if missing == len(unknown):
                    bare.update(unknown)
                elif missing:
                    doubtful = unknown
            if not doubtful:
                return sorted(bare)
            # Bare outputs tend to lie together, and at the ends of chips.
            beside_bare = [at for at in doubtful if at + 1 in bare]
            likely = beside_bare or [at for at in doubtful if at % _CHIP_OUTPUTS == 0] or doubtful
            self._led(likely[len(likely) // 2])

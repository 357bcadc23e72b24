"""What all S-PWM panels share: a table of registers by colour, and a current gain in one of them."""

from ledwire.check import integer, number, refuse
from ledwire.display.panel import Panel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from ledwire.records import SpwmCommand

    Registers = Mapping[int, int | Sequence[int]]
    Table = dict[int, tuple[int, ...]]  # register: (red, green, blue)


class SpwmPanel(Panel):
    """A chip's class fills `_table`, names the register of its gain as `_GAIN`, and has these methods:

    _command(register)  what writes that register from the table
    _gain_of(value)     the gain that a value of the gain's register stands for
    _put_gain(gain)     checks a gain, and puts the nearest that the chip has into the table
    """

    _GAIN: int
    _table: "Table"

    if TYPE_CHECKING:

        def _command(self, register: int) -> SpwmCommand: ...
        def _gain_of(self, value: int) -> float: ...
        def _put_gain(self, gain: float) -> None: ...

    def _put(self, register: int, mask: int, bits: int) -> None:
        self._table[register] = tuple(value & ~mask | bits for value in self._table.get(register, (0, 0, 0)))

    def _commands(self) -> "list[SpwmCommand]":
        return [self._command(register) for register in sorted(self._table)]

    def _led_ma(self) -> "float | None":
        return 20 * self.gain

    @property
    def registers(self) -> "Table":
        """What each register holds, as (red, green, blue)."""
        return dict(self._table)

    @property
    def gain(self) -> float:
        """The current gain, with 1 for 100 %; of the strongest colour, if they differ."""
        return max(map(self._gain_of, self._table[self._GAIN]))

    @gain.setter
    def gain(self, value: float) -> None:
        self._check_live()
        self._put_gain(value)
        self._send([self._command(self._GAIN)])


def count(name: str, value: "int | None", most: int) -> "int | None":
    return None if value is None else integer(name, value, 1, most)


def nearest_code(gain: float, codes: "Sequence[range]", gain_of: "Callable[[int], float]") -> int:
    """Among `codes`, whose gain rises. The limits that a user is told are rounded to 1 %."""
    least, most = gain_of(codes[0][0]), gain_of(codes[-1][-1])
    number("gain", gain, min(least, round(least, 2)), max(most, round(most, 2)))
    return min((code for each in codes for code in each), key=lambda code: abs(gain_of(code) - gain))


def checked_table(registers: "Registers | None", first: int = 0, last: int = 255, most: int = 255) -> "Table":
    """Registers from `first` to `last`, each with one value or three, as a table."""
    if registers is None:
        return {}
    if not isinstance(registers, dict):
        raise refuse("registers", registers, "a dict from register to a value or to (red, green, blue)")
    table = {}
    for register, values in registers.items():
        name = "registers[0x%02X]" % integer("register", register, first, last)
        if not isinstance(values, (tuple, list)):
            values = (values,) * 3
        if len(values) != 3:
            raise refuse(name, values, "one value, or three for red, green and blue")
        table[register] = tuple(integer(name, value, 0, most) for value in values)
    return table


def given_field(
    given: "Table", name: str, register: int, shift: int, mask: int, more: int, value: "int | None" = None,
    shown: object = None,
) -> "int | None":  # fmt: skip
    """The field + `more`, if the user gave its register; else `value`, with which it must agree."""
    if register not in given:
        return value
    found = [(bits >> shift & mask) + more for bits in given[register]]
    if found != [found[0] if value is None else value] * 3:
        allowed = "the same %s for all colours%s" % (
            name,
            "" if value is None else ", and %r as given" % (shown or value),
        )
        raise refuse("registers[0x%02X]" % register, given[register], allowed)
    return found[0]

"""Checks what a user gives for an S-PWM chip's registers."""

from micropython import const

from ledwire.check import integer, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Registers, Table


def checked_table(registers: "Registers | None", first: int = 0, last: int = 255, most: int = 255) -> "Table":
    """Return the user's registers as a table with three values each, for red, green and blue.

    A register's number must lie from `first` to `last`, and a value from 0 to `most`.
    """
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
    given: "Table", name: str, register: int, shift: int, mask: int, offset: int, value: "int | None" = None,
    shown: object = None,
) -> "int | None":  # fmt: skip
    """Return a setting that the user can give both as a field of a register and as an option.

    If `register` is in `given`, the result is its field (`shift`, `mask`) plus `offset`. All colours must agree on
    it, and so must the option's `value` unless that is None. Otherwise the result is `value`. An error message has
    `shown` in place of `value`.
    """
    if register not in given:
        return value
    found = [(bits >> shift & mask) + offset for bits in given[register]]
    if found != [found[0] if value is None else value] * 3:
        allowed = "the same %s for all colours%s" % (
            name,
            "" if value is None else ", and %r as given" % (shown or value),
        )
        raise refuse("registers[0x%02X]" % register, given[register], allowed)
    return found[0]

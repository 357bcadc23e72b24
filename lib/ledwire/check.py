"""Argument checks. Each returns the clean value, or raises a ValueError naming option, value and what is allowed."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeVar

    T = TypeVar("T")


def refuse(name: str, value: object, allowed: str) -> ValueError:
    return ValueError("%s=%r: must be %s" % (name, value, allowed))


def integer(name: str, value: object, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise refuse(name, value, "a whole number from %d to %d" % (low, high))
    return value


def number(name: str, value: "Any", low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise refuse(name, value, "a number from %s to %s" % (low, high))
    return value


def choice(name: str, value: "T", allowed: "Iterable[object]") -> "T":
    if value not in tuple(allowed):
        raise refuse(name, value, "one of " + ", ".join(sorted(map(str, allowed))))
    return value


def flag(name: str, value: object) -> bool:
    return bool(choice(name, value, (False, True)))


def distinct(name: str, pins: "list[int]") -> None:
    for pin in pins:
        if pins.count(pin) > 1:
            raise refuse(name, pins, "all different, but GPIO %d is there twice" % pin)


def resistor(rext_ohm: object) -> "float | None":
    """Check the resistor that sets a panel chip's current. It is None if the user did not give it."""
    return None if rext_ohm is None else number("rext_ohm", rext_ohm, 100, 100_000)

"""Argument checks. Each returns the clean value, or raises a ValueError naming option, value and what is allowed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_BYTES = (bytes, bytearray, memoryview)


def refuse(name: str, value: object, allowed: str) -> ValueError:
    return ValueError("%s=%r: must be %s" % (name, value, allowed))


def integer(name: str, value: "Any", low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise refuse(name, value, "a whole number from %d to %d" % (low, high))
    return value


def number(name: str, value: "Any", low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise refuse(name, value, "a number from %s to %s" % (low, high))
    return value


def choice(name: str, value: "Any", allowed: "Any") -> "Any":
    if value not in tuple(allowed):
        raise refuse(name, value, "one of " + ", ".join(sorted(str(each) for each in allowed)))
    return value


def flag(name: str, value: "Any") -> bool:
    return bool(choice(name, value, (False, True)))


def sized(data: "Any", size: int) -> None:
    """Check a frame of raw bytes, without allocating: a kernel reads all of it unchecked."""
    if not isinstance(data, _BYTES):
        raise refuse("data", type(data), "bytes, a bytearray or a memoryview")
    if len(data) != size:
        raise refuse("len(data)", len(data), "%d, three bytes a pixel" % size)


def take_rext_ohm(options: "dict[str, Any]") -> "float | None":
    """The resistor that sets a panel chip's current, if the user gave it."""
    value = options.pop("rext_ohm", None)
    return None if value is None else number("rext_ohm", value, 100, 100_000)

"""A C8620's settings, and the commands that carry them."""

from micropython import const

from ledwire.check import choice, integer, number, refuse
from ledwire.light import BYTE_CURVE_TOP, dimmed_levels, gamma_curve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.c8620 import C8620

# The fields of the display command: the lowest bit of each, and the values that it counts through.
_DISPLAY_FIELDS: "dict[str, tuple[int, tuple[Any, ...]]]" = {
    "row_gap": (0, (4, 8, 12, 16)),
    "deghost": (2, ("weak", "strong")),
    "enabled": (3, (False, True)),
    "pwm_hz": (4, (1_000_000, 2_000_000, 4_000_000, 8_000_000)),
}


class C8620Control:
    def __init__(self, matrix: "C8620") -> None:
        self._matrix, self._curve = matrix, gamma_curve(matrix._gamma, 255, BYTE_CURVE_TOP)

    def read(self, name: str) -> "Any":
        if name == "current_ma":
            return 0.75 * (9 + self._matrix._current)  # gain 0 gives 6.75 mA, and each step adds 0.75
        shift, values = _DISPLAY_FIELDS[name]
        return values[self._matrix._display >> shift & len(values) - 1]

    def write(self, name: str, value: "Any") -> None:
        """Check a setting, and keep it once the chips have it. If they are not running yet, only keep it."""
        matrix = self._matrix
        send = matrix._command if matrix._live else int
        if name == "brightness":
            matrix._levels, matrix._brightness = dimmed_levels(self._curve, value, (1,)), value
        elif name == "current_ma":
            matrix._current = send(int(number(name, value, 6.75, 30) / 0.75) - 9)
        else:
            shift, values = _DISPLAY_FIELDS[name]
            bits = values.index(choice(name, value, values))
            matrix._display = send(matrix._display & ~(len(values) - 1 << shift) | bits << shift)

    def show_pixel(self, matrix: "C8620", x: int, y: int) -> None:
        matrix._check_live()
        if not matrix._fixed_flag:
            raise refuse("flag_bits", None, "given for show_pixel(), which sets the addressing flag")
        led = 8 * integer("y", y, 0, matrix.height - 1) + integer("x", x, 0, matrix.width - 1) % 8
        address, at = matrix._frames[0][2] | led, 3 + led  # a frame's third byte is the address command
        matrix._frames[x // 8][at] = matrix._levels[matrix.buffer[y * matrix.width + x]]
        # The clock is shared, so the other chips are sent what they show already.
        packets = [bytes((matrix._data | matrix._fixed_flag, address, frame[at])) for frame in matrix._frames]
        matrix._port.send(packets, b"\1\2")

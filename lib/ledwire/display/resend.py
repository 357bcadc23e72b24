"""Stands before an S-PWM port. There brightness scales the values sent, so to dim, the frame must go out again."""

from micropython import const

from ledwire.kernel.checksum_viper import checksum

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.port import SpwmPort
    from ledwire.port.players import Planned
    from ledwire.records import Buffer


def resent(port: "SpwmPort | Planned") -> "Resend | Callable[[], Resend]":
    return (lambda: Resend(port())) if callable(port) else Resend(port)


class Resend:
    def __init__(self, port: "SpwmPort") -> None:
        self.port = port
        self.plan, self.levels, self.tape = port.plan, port.levels, port.tape
        self.allocate, self.start, self.ready, self.send = port.allocate, port.start, port.ready, port.send
        self._shown: Buffer | None = None
        self._checksum = self._pixel_bytes = 0  # now, as a new attribute would allocate in `show`

    def show(self, pixels: "Buffer", pixel_bytes: int, scale: int) -> None:
        self._shown = None
        self._checksum, self._pixel_bytes = checksum(pixels, len(pixels)), pixel_bytes
        self.port.show(pixels, pixel_bytes, scale)
        self._shown = pixels

    def dim(self, scale: int) -> None:
        """There is no room for a copy of the frame. If drawing has changed it since, dimming waits for `show`."""
        pixels = self._shown
        if pixels and scale != self.port.scale and checksum(pixels, len(pixels)) == self._checksum:
            self.port.show(pixels, self._pixel_bytes, scale)

    def adopt(self, canvas: "Buffer") -> None:
        """Let `dim` send the last frame however it has been drawn on, or the canvas if that frame is not known."""
        if not self._shown:
            self._shown, self._pixel_bytes = canvas, 2
        self._checksum = checksum(self._shown, len(self._shown))

    def close(self) -> None:
        self._shown = None
        self.port.close()

"""Stands before an S-PWM port. There brightness scales the values sent, so to dim, the frame must go out again."""

from ledwire.port.checksum_viper import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Resend:
    def __init__(self, port: "Any", pixel_count: int) -> None:
        self.port, self._pixel_count = port, pixel_count
        self._shown: Any = None

    def __getattr__(self, name: str) -> "Any":
        return getattr(self.port, name)

    def ready(self) -> bool:
        return self.port.ready()

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
        self._shown = None
        self._checksum = checksum(pixels, len(pixels))
        self.port.show(pixels, pixel_bytes, scale)
        self._shown = pixels

    def dim(self, scale: int) -> None:
        """There is no room for a copy of the frame. If drawing has changed it since, dimming waits for `show`."""
        pixels = self._shown
        if pixels and scale != self.port.scale and checksum(pixels, len(pixels)) == self._checksum:
            self.port.show(pixels, len(pixels) // self._pixel_count, scale)

    def close(self) -> None:
        self._shown = None
        self.port.close()

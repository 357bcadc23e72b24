"""Wraps an S-PWM player. Brightness scales the values that its chips get, so dimming sends the frame again."""

from micropython import const

from ledwire.kernel.checksum_viper import checksum

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer, SpwmCommand
    from ledwire.port.contract import SpwmPlayer


class Resend:
    """Adds `dim` to an S-PWM player. There is no room for a copy of the frame, so it keeps the caller's buffer."""

    def __init__(self, port: "SpwmPlayer") -> None:
        self.port = port
        self.plan, self.tape = port.plan, port.tape
        # Every attribute is created here, because adding one in `show` would allocate.
        self.frame: Buffer | None = None  # the buffer last shown
        self.form = self._checksum = 0
        self.scale = 0  # the scale of the frame in the chips, or -1 if a `show` was interrupted
        self._paused = False

    def controls(self) -> "Resend":
        return self

    def ready(self) -> bool:
        return self._paused or self.port.ready()

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        self.form, self._checksum = form, checksum(pixels, len(pixels))
        try:
            self.frame = None  # so that a callback that dims meanwhile does not enter the port again
            if self._paused:
                if not scale:
                    return
                self.port.resume()
                self._paused = False
            self.scale = -1
            self.port.show(pixels, form, scale)
            self.scale = scale
        finally:
            self.frame = pixels

    def dim(self, scale: int) -> None:
        """Send the buffer again at this scale.

        If it has been drawn on, a change of under 1/16, as between two steps of the gain, waits for the next `show`.
        That is too small to see, whereas a half-drawn picture would flicker.
        """
        pixels = self.frame
        if pixels and scale != self.scale:
            if 16 * abs(scale - self.scale) >= scale or checksum(pixels, len(pixels)) == self._checksum:
                self.show(pixels, self.form, scale)

    def pause(self) -> None:
        """Stop a dark panel's refresh between two frames, until there is light to show."""
        self._paused = True
        self.port.pause()

    def send(self, commands: "Sequence[SpwmCommand]") -> None:
        if self._paused:
            self.port.resume()
        self.port.send(commands)
        if self._paused:
            self.port.pause()

    def close(self) -> None:
        self.frame = None
        self.port.close()

"""Plays a tape on the ESP32-S3, whose LCD controller takes an empty FIFO for the end of the data, and stops."""

from micropython import const

from ledwire.port.esp32.player import Esp32Player

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.esp32.lcd import LcdBus


class LcdPlayer(Esp32Player):
    """Whoever asks how far the tape has come starts it again.

    It goes on from the last mark that was passed. A port knows no later place, so it has changed nothing from there on,
    and a command that was cut short is played again whole.
    """

    bus: "LcdBus"

    def play(self, first: int, rests: int, ticks: int) -> None:
        self._passed = first
        super().play(first, rests, ticks)

    def finished(self) -> int:
        stopped = self.bus.stopped()  # first, so that no mark is passed after the one that is read
        number = super().finished()
        if number >= 0:
            self._passed = number
        if stopped:
            self.bus.rewind()
            self.bus.start(self.descriptor(self._passed))
        return number

    def refresh(self) -> None:
        if self.owned():
            self.finished()

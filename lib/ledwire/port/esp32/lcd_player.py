"""Plays a tape on the ESP32-S3, whose LCD controller takes an empty FIFO for the end of the data, and stops."""

import sys

from machine import Timer, mem32
from micropython import const

from ledwire.port.esp32.player import Esp32Player

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.esp32.lcd import LcdBus

# No program is likely to choose this period, so a hardware timer's alarm register tells whose it is. A much shorter one
# would fill the scheduler's queue of 8 during a flash write, and the program would lose its own interrupts.
_CHECK_EVERY_US = const(49_999)
_T0CONFIG = 0x6001F000  # of timer group 0. Bit 31 is set while the timer runs
_ALARMLO = const(0x10)


class LcdPlayer(Esp32Player):
    """Restarts a stopped controller from a timer, and whenever the panel's player asks how far the tape has come.

    It goes on from the last marked descriptor that was passed. The player knows no later place, so it has changed
    nothing from there on, and a command that was cut short is played again whole.
    """

    bus: "LcdBus"
    _timer: "Timer | None" = None
    _alarm_register = 0  # its address, if the timer is a hardware one
    _checking = False

    def play(self, first: int) -> None:
        self._passed = first
        super().play(first)
        self._start_timer()

    def _start_timer(self) -> None:
        """Take a virtual timer where the firmware has them, or else the highest hardware timer that is not running."""
        self._timer, self._alarm_register = None, 0
        for number in (3, 2, 1, 0) if sys.implementation.version[1] < 29 else (-1,):
            config = _T0CONFIG + 0x1000 * (number >> 1) + 0x24 * (number & 1)
            if number < 0 or not mem32[config] >> 31:
                self._timer = Timer(number, period=_CHECK_EVERY_US, tick_hz=1_000_000, callback=self.refresh)  # type: ignore[call-overload]
                if number >= 0:
                    self._alarm_register, self._alarm = config + _ALARMLO, mem32[config + _ALARMLO]
                return

    def _timer_taken(self) -> bool:
        """Tell whether the program has since started the same hardware timer for itself."""
        return bool(self._alarm_register) and mem32[self._alarm_register] != self._alarm

    def finished(self) -> int:
        if self._checking:  # the timer has interrupted a check, or `close`
            return super().finished()
        try:
            self._checking = True
            stopped = self.bus.stopped()  # This is read first, so that no mark is passed after the one below.
            number = super().finished()
            if number >= 0:
                self._passed = number
            if stopped:
                self.bus.rewind()
                self.bus.start(self.descriptor(self._passed))
            if self._timer_taken():
                self._start_timer()
            return number
        finally:
            self._checking = False

    def refresh(self, _timer: object = None) -> None:
        if self.owned():
            self.finished()

    def close(self) -> None:
        self._checking = True  # a tick of the timer may be waiting in the queue
        if self._timer and not self._timer_taken():
            self._timer.deinit()
        self._timer = None
        super().close()

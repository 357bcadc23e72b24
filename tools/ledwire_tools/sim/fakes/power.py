"""Sleep, reset and the watchdog, for the `machine` module."""

from operator import index
from typing import Any

from ledwire_tools.sim.clock import MS
from ledwire_tools.sim.mcu import Mcu

_CAUSES = {
    "rp2": {"PWRON_RESET": 1, "WDT_RESET": 3},
    "esp32": {"PWRON_RESET": 1, "HARD_RESET": 2, "WDT_RESET": 3, "DEEPSLEEP_RESET": 4, "SOFT_RESET": 5},
}
_FOR_EVER_MS = 1 << 32
_RP2_LONGEST_SLEEP_MS = (1 << 32) // 1000
_RP2_LONGEST_WATCHDOG_MS = 8388


class Reset(SystemExit):
    """Ends board code. The board restarts after `off_ms` without power."""

    def __init__(self, cause: str, off_ms: int = 0) -> None:
        super().__init__()
        self.cause, self.off_ms = cause, off_ms


def names(mcu: Mcu, last_reset: str) -> dict[str, Any]:
    clock, rp2 = mcu.system.clock, mcu.platform == "rp2"

    def lightsleep(ms: int | None = None, /) -> None:
        """Sleep for `ms`, or until an interrupt if no time is given."""
        clock.call()
        if rp2 and ms is not None:
            if index(ms) >= _RP2_LONGEST_SLEEP_MS:
                raise ValueError("sleep too long")
            if ms <= 1:
                return clock.sleep(max(ms, 0) * MS)
        mcu.set_asleep(True)
        try:
            for _ in range(_FOR_EVER_MS if ms is None else index(ms)):
                clock.busy(MS)
                if ms is None and clock.interrupted:
                    break
        finally:
            mcu.set_asleep(False)
        clock.call()

    def deepsleep(ms: int | None = None, /) -> None:
        if rp2:
            lightsleep(ms)
            raise Reset("WDT_RESET")
        raise Reset("DEEPSLEEP_RESET", _FOR_EVER_MS if ms is None else index(ms))

    def reset() -> None:
        raise Reset("WDT_RESET" if rp2 else "HARD_RESET")

    def soft_reset() -> None:
        raise Reset("SOFT_RESET")

    return _CAUSES[mcu.platform] | {
        "lightsleep": lightsleep,
        "deepsleep": deepsleep,
        "reset": reset,
        "soft_reset": soft_reset,
        "reset_cause": lambda: _CAUSES[mcu.platform].get(last_reset, 1),
        "WDT": type("WDT", (_Watchdog,), {"_mcu": mcu}),
    }


class _Watchdog:
    """`machine.WDT`. All of its objects share the one watchdog."""

    _mcu: Mcu
    _timeout_ps: int

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id != 0:
            raise ValueError(f"WDT({id}) doesn't exist")
        if self._mcu.platform == "rp2" and index(timeout) > _RP2_LONGEST_WATCHDOG_MS:
            raise ValueError(f"timeout exceeds {_RP2_LONGEST_WATCHDOG_MS}")
        type(self)._timeout_ps = index(timeout) * MS
        self.feed()
        self._check_expiry()

    def feed(self) -> None:
        self._mcu.system.clock.call()
        self._mcu.watchdog_due_ps = self._mcu.system.clock.now_ps + self._timeout_ps

    def _check_expiry(self) -> None:
        clock, due_ps = self._mcu.system.clock, self._mcu.watchdog_due_ps
        if due_ps is not None and clock.now_ps >= due_ps:
            raise Reset("WDT_RESET")
        if due_ps is not None:
            clock.at(due_ps, self._check_expiry)

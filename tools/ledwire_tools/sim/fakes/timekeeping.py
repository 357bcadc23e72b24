"""Ticks and the date: `time`, `machine.RTC` and `ntptime`."""

import calendar
from collections.abc import Sequence
from datetime import datetime, timedelta
from operator import index
from types import ModuleType
from typing import Any

from ledwire_tools.sim.clock import MS, US, Clock
from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import byte_view

_TICKS = 1 << 30
_RTC_MEMORY_BYTES = 2048
_EPOCHS = {"rp2": datetime(1970, 1, 1), "esp32": datetime(2000, 1, 1)}
_POWER_UP = {"rp2": datetime(2021, 1, 1), "esp32": datetime(2000, 1, 1)}
_SECOND, _MICROSECOND = timedelta(seconds=1), timedelta(microseconds=1)


class Calendar:
    """The true date, which a time server tells, and the board's own, which survives a soft reset."""

    def __init__(self, mcu: Mcu, start: datetime | None) -> None:
        if start and start.tzinfo:
            start = start.replace(tzinfo=None) - (start.utcoffset() or timedelta())
        self.platform, self.version = mcu.platform, mcu.system.version
        self.epoch = _EPOCHS[mcu.platform]
        self.memory = b""  # This is the ESP32's RTC memory, which lasts through deep sleep.
        self._clock = mcu.system.clock
        self._true_start = start or _POWER_UP["rp2"]
        self._own_start = start or _POWER_UP[mcu.platform]

    def true(self) -> datetime:
        return self._true_start + self._uptime()

    def now(self) -> datetime:
        return self._own_start + self._uptime()

    def set(self, moment: datetime) -> None:
        self._own_start = moment - self._uptime()

    def hard_reset(self) -> None:
        if self.platform == "rp2":
            self._own_start = _POWER_UP["rp2"] - self._clock.now_ps // US * _MICROSECOND

    def seconds(self, moment: datetime) -> int:
        return (moment - self.epoch) // _SECOND

    def _uptime(self) -> timedelta:
        self._clock.poll()
        return self._clock.now_ps // US * _MICROSECOND


def _moment(year: int, month: int, day: int, hour: int, minute: int, second: int) -> datetime:
    """Return a date and time. A field beyond its range carries over, as in the firmware."""
    years, month = divmod(index(month) - 1, 12)
    start = calendar.timegm((index(year) + years, month + 1, 1, index(hour), index(minute), index(second)))
    return _EPOCHS["rp2"] + timedelta(days=index(day) - 1, seconds=start)


def time_module(clock: Clock, dates: Calendar) -> ModuleType:
    def ticks(unit_ps: int) -> int:
        clock.poll()
        return clock.now_ps // unit_ps % _TICKS

    def sleep(ps: float) -> None:
        clock.sleep(US + max(round(ps), 0))

    def ticks_add(ticks: int, delta: int) -> int:
        if abs(index(delta)) >= _TICKS // 2:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) % _TICKS

    def gmtime(seconds: int | None = None, /) -> tuple[int, ...]:
        return tuple((dates.now() if seconds is None else dates.epoch + index(seconds) * _SECOND).timetuple())[:8]

    def mktime(fields: Sequence[int], /) -> int:
        if not 8 <= len(fields) <= 9:
            raise TypeError("mktime needs a tuple of length 8 or 9")
        return dates.seconds(_moment(*fields[:6]))

    return module(
        "time",
        sleep=lambda seconds: sleep(seconds * 1000 * MS),
        sleep_ms=lambda ms: sleep(index(ms) * MS),
        sleep_us=lambda us: sleep(index(us) * US),
        ticks_ms=lambda: ticks(MS),
        ticks_us=lambda: ticks(US),
        ticks_cpu=lambda: ticks(US),
        ticks_add=ticks_add,
        ticks_diff=lambda later, earlier: (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2,
        time=lambda: dates.seconds(dates.now()),
        time_ns=lambda: (dates.now() - dates.epoch) // _MICROSECOND * 1000,
        gmtime=gmtime,
        localtime=gmtime,
        mktime=mktime,
    )


class _Rtc:
    _dates: Calendar

    def __init__(self) -> None:
        self._has_microseconds = self._dates.platform == "esp32"  # An rp2's RTC has no fractions of a second.

    def datetime(self, fields: Sequence[int] | None = None, /) -> Any:
        if fields is None:
            now = self._dates.now()
            return (
                *now.timetuple()[:3],
                now.weekday(),
                *now.timetuple()[3:6],
                now.microsecond * self._has_microseconds,
            )
        if len(fields) != 8:
            raise ValueError(f"requested length 8 but object has length {len(fields)}")
        year, month, day, _, hour, minute, second, fraction = fields
        self._dates.set(
            _moment(year, month, day, hour, minute, second) + (fraction if self._has_microseconds else 0) * _MICROSECOND
        )
        return None


class _Esp32Rtc(_Rtc):
    def init(self, fields: Sequence[int], /) -> None:
        """Set the time. From 1.25 on, the hour follows the day, and the seventh field is ignored."""
        self.datetime(
            (*fields[:3], *fields[6:7], *fields[3:6], *fields[7:]) if self._dates.version >= (1, 25) else fields
        )

    def memory(self, data: Any = None, /) -> bytes | None:
        if data is None:
            return self._dates.memory
        if len(byte_view(data)) > _RTC_MEMORY_BYTES:
            raise ValueError("buffer too long")
        self._dates.memory = bytes(byte_view(data))
        return None


def rtc_class(dates: Calendar) -> type:
    return type("RTC", (_Esp32Rtc if dates.platform == "esp32" else _Rtc,), {"_dates": dates})


def ntptime_module(dates: Calendar) -> ModuleType:
    """Return `ntptime`, which tells the true date without asking any server."""
    return module(
        "ntptime",
        host="pool.ntp.org",
        timeout=1,
        time=lambda: dates.seconds(dates.true()),
        settime=lambda: dates.set(dates.true().replace(microsecond=0)),
    )

"""Local time, for firmware that knows only UTC."""

import time

from ledwire.check import choice, number


def local_time(utc: int, hours: float, summer: "str | None" = None) -> int:
    """Return the local seconds for `time.gmtime`. `hours` is the offset in winter; `summer` is "EU", "US" or None."""
    choice("summer", summer, ("EU", "US", None))
    year, winter = time.gmtime(utc)[0], utc + int(3600 * number("hours", hours, -12, 14))
    european = summer == "EU" and _sunday(year, 3, 25, 1) <= utc < _sunday(year, 10, 25, 1)
    american = summer == "US" and _sunday(year, 3, 8, 2) <= winter < _sunday(year, 11, 1, 1)
    return winter + 3600 if european or american else winter


def _sunday(year: int, month: int, day: int, hour: int) -> int:
    """Return that hour of the first Sunday from that day on."""
    moment = time.mktime((year, month, day, hour, 0, 0, 0, 0))
    return moment + (6 - time.gmtime(moment)[6]) * 86400

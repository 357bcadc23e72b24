"""Converts UTC to local time, as the firmware knows no time zones."""

import time

from ledwire.check import choice, number


def local_time(utc: int, hours: float, summer: "str | None" = None) -> int:
    """Return `utc`, in seconds as `time.time` gives them, as local seconds for `time.gmtime`.

    `hours` is the zone's offset in winter, from -12 to 14. `summer` is the rule for summer time: "EU", "US" or None.
    """
    choice("summer", summer, ("EU", "US", None))
    year, winter = time.gmtime(utc)[0], utc + int(3600 * number("hours", hours, -12, 14))
    # The EU changes on the last Sundays of March and October at 01:00 UTC. The US changes on the second Sunday of March
    # and the first of November at 02:00 local time, which in November is 01:00 by winter time.
    european = summer == "EU" and _sunday(year, 3, 25, 1) <= utc < _sunday(year, 10, 25, 1)
    american = summer == "US" and _sunday(year, 3, 8, 2) <= winter < _sunday(year, 11, 1, 1)
    return winter + 3600 if european or american else winter


def _sunday(year: int, month: int, day: int, hour: int) -> int:
    """Return the time in seconds of that hour on the first Sunday on or after that day."""
    moment = time.mktime((year, month, day, hour, 0, 0, 0, 0))
    return moment + (6 - time.gmtime(moment)[6]) * 86400

"""Spreads a picture over consecutive DMX universes, for the E1.31 and Art-Net receivers."""

from micropython import const

from ledwire.app.incoming import MAX_PACKETS
from ledwire.check import flag, integer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display

LATE_WINDOW = const(20)  # A sequence number that is this far behind, or more, comes from a sender that restarted.


def plan_universes(
    display: "Display", first: int, allowed: range, channels: "int | None", rgbw: bool
) -> "tuple[range, int]":
    """Check a receiver's options. Return the universes that the display fills, and the channels in each.

    By default a universe holds as many whole pixels as fit: 510 channels of RGB, or 512 of RGBW.
    """
    size = display.width * display.height * (4 if flag("rgbw", rgbw) else 3)
    if channels is None:
        channels = 512 if rgbw else 510
    integer("channels", channels, -(-size // MAX_PACKETS), 512)
    count = -(-size // channels)
    integer("universe", first, allowed[0], allowed[-1] + 1 - count)
    return range(first, first + count), channels

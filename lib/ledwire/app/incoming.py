"""The frame that a network receiver puts together from packets, and the rules for when it is shown."""

import time

from micropython import const

from ledwire.app.incoming_viper import copy_bytes, mix_white

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_REST_MS = const(100)  # how long a part of a frame waits for the rest


class Incoming:
    """While `synced`, only `show` shows. Otherwise a frame ends at its last pixel, or when the next one begins."""

    def __init__(self, display: "Any", sync_ms: int) -> None:
        """Data that has waited `sync_ms` for its sync is shown, and ends `synced`."""
        self.shown = 0
        self.synced = False
        self.waiting = False
        self.pixels: int = display.width * display.height
        self._display = display
        self._sync_ms = sync_ms
        self._has_white = hasattr(display, "__getitem__") and len(display[0]) == 4
        self._data = bytearray((4 if self._has_white else 3) * self.pixels)
        self._rgb = memoryview(self._data)[: 3 * self.pixels]
        self._keeps_white = False  # whether `_data` now has four bytes a pixel
        self._since, self._channel = time.ticks_ms(), 0

    def store(self, channel: int, packet: bytes, start: int, count: int, rgbw: bool) -> bool:
        """Take what fits of `count` bytes, of which the first is for `channel`. False if none does."""
        room = (4 if rgbw else 3) * self.pixels - channel
        if room <= 0 or not count:
            return False
        if self.waiting and not self.synced and channel <= self._channel:
            self.show()
        if self._has_white and rgbw != self._keeps_white:
            self._keeps_white = rgbw
            self._data[:] = bytes(len(self._data))
        move = mix_white if rgbw and not self._has_white else copy_bytes
        move(self._data, channel, packet, start, min(count, room))
        if not self.waiting:
            self.waiting, self._since = True, time.ticks_ms()
        self._channel = channel
        if count >= room and not self.synced:
            self.show()
        return True

    def sync(self) -> None:
        """The sender says that the frame is whole, and is trusted to say so from now on."""
        self.synced = True
        if self.waiting:
            self.show()

    def show_if_overdue(self) -> None:
        patience_ms = self._sync_ms if self.synced else _REST_MS
        if self.waiting and time.ticks_diff(time.ticks_ms(), self._since) >= patience_ms:
            self.synced = False
            self.show()

    def show(self) -> None:
        self.waiting = False
        if self._keeps_white:
            self._display.show_frame(self._data, "rgbw8888")
        else:
            self._display.show_rgb888(self._rgb)
        self.shown += 1

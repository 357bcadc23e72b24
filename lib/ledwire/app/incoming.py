"""Assembles a frame from a receiver's packets, and decides when to show it."""

import sys
import time

from micropython import const

from ledwire.app.incoming_viper import checksum, copy_bytes, mix_white

_ON_ESP32 = sys.platform == "esp32"
if _ON_ESP32:  # These load now, because code that comes after the display could make the heap grow.
    from ledwire.app.esp32_canvas_viper import copy_to_rgb565
    from ledwire.app.esp32_room import take_room

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

MAX_PACKETS = const(256)  # the most packets in one frame

# After its latest packet, an unfinished frame waits this long before it is shown as it is.
_SYNC_WAIT_MS = const(500)  # if it waits for its sync
_DATA_WAIT_MS = const(100)  # if it waits for the rest of its data
_STRAGGLER_WAIT_MS = const(10)  # if it waits for a packet that is probably lost

# An identical packet that comes later than this is no duplicate, but a still picture's next frame.
_REPEAT_MS = const(20)


class Incoming:
    """The frame that is being received. `shown` counts the frames that went to the display.

    A frame is shown as soon as it is complete, or with `wait_for_sync`, at the sender's sync. It is also shown when
    the next frame begins or the sender falls silent, so a lost packet or sync never freezes the picture.

    If an ESP32 has no room for a frame, a panel's canvas takes the pixels in its place.
    """

    def __init__(self, display: "Any", wait_for_sync: bool) -> None:
        self.shown = 0
        self.wait_for_sync = wait_for_sync
        self.has_last_pixel = False
        self._display = display
        self._pixels: int = display.width * display.height
        self._has_white = hasattr(display, "__getitem__") and len(display[0]) == 4
        size = (4 if self._has_white else 3) * self._pixels
        self._uses_canvas = _ON_ESP32 and not take_room(size) and hasattr(display, "depth")
        self._data = display.buffer if self._uses_canvas else bytearray(size)
        self._rgb = memoryview(self._data)[: 3 * self._pixels]
        self._data_is_rgbw = False
        # This maps each packet's first channel to its checksum. The keys are kept between frames, to make no garbage.
        self._checksums: dict[int, int | None] = {}
        self._latest_checksum = -1
        self._latest_at = time.ticks_ms()
        self._size = 0  # the frame's number of channels, which depends on whether the data is RGBW
        self._sync_works = True  # whether the last frame was ended by the sender
        self._received = self._start = self._end = 0  # how many channels have come, and the range that they span
        self._wait_ms = self._data_wait_ms = 0

    def store(self, channel: int, packet: bytes, start: int, count: int, rgbw: bool) -> bool:
        """Put `count` bytes from `packet[start:]` at `channel`, counted from 0. Return False if none of them fits."""
        size = self._size = (4 if rgbw else 3) * self._pixels
        count = min(count, size - channel)
        if count <= 0:
            return False

        digest, earlier = checksum(packet, 0, len(packet)), self._checksums.get(channel)
        repeated = digest == earlier or (channel > 0 and digest == self._latest_checksum)
        if repeated and 0 <= time.ticks_diff(time.ticks_ms(), self._latest_at) < _REPEAT_MS:
            return True

        # Without a sync, channel 0 must begin a frame. Otherwise one lost packet would shift all later frames.
        begins_frame = earlier is not None or (channel == 0 and not (self.wait_for_sync and self._sync_works))
        interrupts = begins_frame and self._received > 0
        if interrupts:
            self._sync_works = False
            self._show()
        if len(self._checksums) > MAX_PACKETS:
            self._checksums.clear()
        if not self._received:
            self._start = self._end = channel
            # If the last frame was shown just now, the socket may have overflowed meanwhile. This frame must then be
            # shown before the next burst of packets begins, or that burst would lose its end in the same way.
            self._data_wait_ms = _STRAGGLER_WAIT_MS if interrupts else _DATA_WAIT_MS

        self._copy(channel, packet, start, count, rgbw)
        self._checksums[channel] = self._latest_checksum = digest
        self._latest_at = time.ticks_ms()
        self._wait_ms = _SYNC_WAIT_MS if self.wait_for_sync else self._data_wait_ms
        self._received += count
        self._start, self._end = min(self._start, channel), max(self._end, channel + count)
        self.has_last_pixel = self._end == size
        if not self.wait_for_sync and self.has_last_pixel:
            self.end_frame()
        return True

    def end_frame(self) -> None:
        """Act on the frame's last packet. If the frame is incomplete, packets that are queued may still join it."""
        self._sync_works = True
        if self.has_last_pixel and self._received >= self._size:
            self._show()
        else:
            has_gap = self._received < self._end - self._start
            self._wait_ms = _STRAGGLER_WAIT_MS if has_gap else 0

    def sync(self) -> None:
        """Act on a sync packet."""
        if self.wait_for_sync:
            self.end_frame()
        else:
            # Wi-Fi delays broadcasts, so this sync may belong to an earlier frame.
            self._wait_ms = min(self._wait_ms, _STRAGGLER_WAIT_MS)

    def show_if_due(self) -> None:
        """Show a frame that has waited long enough. Call it whenever the socket is empty."""
        if self._received and not 0 <= time.ticks_diff(time.ticks_ms(), self._latest_at) < self._wait_ms:
            self._show()

    def latest(self) -> "tuple[bytearray | memoryview, bool]":
        """Return the frame as it now stands, and whether its pixels have a fourth byte for white."""
        return self._data if self._data_is_rgbw else self._rgb, self._data_is_rgbw

    def _copy(self, channel: int, packet: bytes, start: int, count: int, rgbw: bool) -> None:
        if self._uses_canvas:
            copy_to_rgb565(self._data, channel, packet, start, count, 4 if rgbw else 3)
            return
        if self._has_white and rgbw != self._data_is_rgbw:
            self._data_is_rgbw = rgbw
            self._data[:] = bytes(len(self._data))
        move = mix_white if rgbw and not self._has_white else copy_bytes
        move(self._data, channel, packet, start, count)

    def _show(self) -> None:
        self._received, self.has_last_pixel = 0, False
        for channel in self._checksums:
            self._checksums[channel] = None
        if self._uses_canvas:
            self._display.show()
        elif self._data_is_rgbw:
            self._display.show_frame(self._data, "rgbw8888")
        else:
            self._display.show_rgb888(self._rgb)
        self.shown += 1
        self._latest_at = time.ticks_ms()  # A duplicate of the last packet may have been queued during the show.

"""The S3's LCD controller in i8080 mode.

The clock's phase follows ESP-IDF's lcd_ll.h: with CK_OUT_EDGE clear, it rises in mid-word. The headers do not say when
settings take effect or what dummy clocks carry, so the model assumes the next UPDATE and zeros. The first transfer
needs an LCD_RESET, as every C driver gives one. An empty FIFO ends a transfer, because that is how the controller finds
the end of a transfer whose length only DMA knows.
"""

from ledwire_tools.sim.clock import US
from ledwire_tools.sim.esp32 import gdma
from ledwire_tools.sim.esp32.dma import Link
from ledwire_tools.sim.esp32.registers import Registers, divider, field
from ledwire_tools.sim.esp32.stream import CLOCK, PLL_HZ, Stream
from ledwire_tools.sim.mcu import System

LCD_CLOCK, RGB_YUV, USER, MISC, CTRL, DLY_MODE, DOUT_MODE = 0x00, 0x10, 0x14, 0x18, 0x1C, 0x30, 0x38
INT_ENA, INT_RAW, INT_ST, INT_CLR = range(0x64, 0x74, 4)

_ALWAYS_OUT, _UPDATE, _TWO_BYTES, _DOUT, _DUMMY, _START, _RESET = (1 << bit for bit in (13, 20, 23, 24, 25, 27, 28))
_REORDER_OR_COMMAND = 1 << 19 | 1 << 21 | 1 << 22 | 1 << 26
_CK_IDLE_EDGE, _CK_OUT_EDGE = 1 << 7, 1 << 8
_FIFO_RESET, _TRANS_DONE = 1 << 27, 2
_SOURCE_HZ = (0, 40_000_000, 240_000_000, PLL_HZ)
_FIFO_BYTES = 32


class LcdCam(Registers, Stream):
    defaults = {
        **dict.fromkeys([LCD_CLOCK, RGB_YUV, USER, CTRL, DLY_MODE, DOUT_MODE, INT_ENA, INT_RAW, INT_ST, INT_CLR], 0),
        MISC: 17 << 1,
    }
    # Silicon may instead repeat the last word with the clock running. Tests set this to try that case.
    repeats_when_starved = False
    _was_reset: bool
    _flags: int
    _last_word: bytes
    _beats_left: int

    def __init__(self, system: System, dma: gdma.Gdma) -> None:
        Registers.__init__(self, "LCD_CAM", system)
        Stream.__init__(self, system, {154: 16, **{133 + k: k for k in range(16)}})
        self._gdma = dma
        self._clear()

    def link(self) -> Link | None:
        return self._gdma.link_to(gdma.LCD)

    def is_start(self, offset: int, value: int) -> bool:
        return offset == USER and bool(value & _START)

    def on_reset(self) -> None:
        self._clear()
        self.abort(0)

    def on_power(self) -> None:
        self.set_beat(self._period_ps() if self.powered and self.values[USER] & _START else 0)

    def on_read(self, offset: int) -> int:
        if offset in (INT_RAW, INT_ST):
            return self._flags & (self.values[INT_ENA] if offset == INT_ST else 0xF)
        return 0 if offset == INT_CLR else self.values[offset]

    def on_write(self, offset: int, old: int, value: int) -> None:
        if offset == INT_CLR:
            self._flags &= ~value
        elif offset == MISC and value & _FIFO_RESET:
            self.values[MISC] &= ~_FIFO_RESET
            self._fifo = b""
        elif offset == USER:
            self.values[USER] &= ~(_UPDATE | _RESET)
            self._was_reset |= bool(value & _RESET)
            if value & _UPDATE:
                self._settings = dict(self.values)
            if value & _RESET or not value & _START:
                link = self.link()
                if self.beat_ps and link:
                    self._fifo += link.take(_FIFO_BYTES, self.system.clock.now_ps, 2)
                self._stop(self.free_ps)
            elif not old & _START:
                self._start()
            elif value & _UPDATE:
                self.set_beat(self._period_ps())

    def play(self, link: Link | None, beats: int, time_ps: int) -> None:
        size = 2 if self._settings[USER] & _TWO_BYTES else 1
        wanted = size * (beats if beats < self._beats_left else self._beats_left)
        data = self._fifo
        if data:
            data, self._fifo = data[:wanted], data[wanted:]
        if link:
            data += link.take(wanted - len(data), time_ps, size)
            if self.repeats_when_starved and link.running:
                data += (data[-size:] or self._last_word.ljust(2, b"\0")[:size]) * ((wanted - len(data)) // size)
        if data:
            self._last_word = data[-size:]
            self.emit_words(data, size, self.beat_ps, self._settings[LCD_CLOCK] & _CK_OUT_EDGE != 0)
        played = len(data) // size
        self._beats_left -= played
        if played < beats:
            self._flags |= _TRANS_DONE
            self._stop(round(self._next_ps))

    def _clear(self) -> None:
        self._settings = dict(self.defaults)  # These are the registers as of the last UPDATE.
        self._fifo = b""  # This holds what a stopped transfer left behind.
        self._last_word = b""
        self._flags = self._beats_left = 0
        self._was_reset = False

    def _period_ps(self) -> float:
        clock = self._settings[LCD_CLOCK]
        source_hz = _SOURCE_HZ[field(clock, 30, 29)]
        cycles = divider(field(clock, 16, 9) or 256, field(clock, 22, 17), field(clock, 28, 23))
        return source_hz and 1e12 / source_hz * cycles * (1 if clock >> 6 & 1 else field(clock, 5, 0) + 1)

    def _problem(self) -> str | None:
        settings, link = self._settings, self.link()
        clock = settings[LCD_CLOCK]
        if not field(clock, 30, 29) or not settings[USER] & _DOUT:
            return "has no clock source or no data phase, or no UPDATE since they were set"
        if field(clock, 16, 9) == 1 or not field(clock, 5, 0):
            return "has a divider of 1 or a CLKCNT_N of 0"
        if (settings[RGB_YUV] | settings[CTRL]) >> 31 or settings[USER] & _REORDER_OR_COMMAND:
            return "has RGB mode, the converter, reordering or a command phase on, which are not simulated"
        if not self._was_reset:
            return "has had no LCD_RESET"
        if link is None:
            return "has no GDMA channel"
        if self.system.clock.now_ps < link.started_ps + US:
            return "was started less than 1 us after its link, with an empty FIFO"
        return None

    def _start(self) -> None:
        if problem := self._problem():
            self.system.report("lcd-setup", f"LCD_CAM {problem}")
            self._stop(self.free_ps)
            return
        user = self._settings[USER]
        dummies = field(user, 30, 29) + 1 if user & _DUMMY else 0
        self._fifo = bytes(dummies * (2 if user & _TWO_BYTES else 1)) + self._fifo
        self._beats_left = 1 << 62 if user & _ALWAYS_OUT else dummies + field(user, 12, 0) + 1
        self.needs_pll = field(self._settings[LCD_CLOCK], 30, 29) != 1
        self.set_beat(self._period_ps())

    def _stop(self, time_ps: int) -> None:
        """Stop the clock. The data lines keep the last word."""
        self.values[USER] &= ~_START
        self.beat_ps = 0
        clock = CLOCK if self._settings[LCD_CLOCK] & _CK_IDLE_EDGE else 0
        self.settle(time_ps, int.from_bytes(self._last_word, "little") | clock)

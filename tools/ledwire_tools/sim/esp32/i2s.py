"""The ESP32's I2S units: serial audio as ESP-IDF sets it up, and 16-bit LCD mode.

The pixel clock's rate and phase follow ESP-IDF's own LCD driver (esp_lcd_panel_io_i2s.c). With TX_RIGHT_FIRST set it
inverts WS to get a rising edge in mid-word, so WS itself rises as the data changes. That clearing the bit flips the
phase is inferred from its use as `ws_pol` in i2s_hal.c. The half-word swap is taken to hold in either case.
"""

import numpy as np

from ledwire_tools.sim.esp32 import dma
from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.esp32.registers import Gates, Registers, divider, field
from ledwire_tools.sim.esp32.stream import CLOCK, PLL_HZ, Stream
from ledwire_tools.sim.mcu import System

CONF, INT_RAW, INT_ST, INT_ENA, INT_CLR, TIMING, FIFO_CONF = range(0x08, 0x24, 4)
CONF_CHAN, OUT_LINK, EOF_DES_ADDR, OUTLINK_DSCR, LC_CONF = 0x2C, 0x30, 0x38, 0x54, 0x60
CONF1, CONF2, CLKM_CONF, SAMPLE_RATE_CONF, STATE = 0xA0, 0xA8, 0xAC, 0xB0, 0xBC

_TX_RESET, _TX_FIFO_RESET, _TX_START, _RIGHT_FIRST = 1, 1 << 2, 1 << 4, 1 << 8
_SLAVE, _MSB_SHIFT = 1 << 6, 1 << 10
_DMA_RESETS = 0b1110  # These are OUT_RST, AHBM_FIFO_RST and AHBM_RST.
_STOP, _START, _RESTART = 1 << 28, 1 << 29, 1 << 30
_DSCR_EN, _FORCE_MODE, _LCD_EN, _STOP_EN, _APLL = 1 << 12, 1 << 19, 1 << 5, 1 << 8, 1 << 21
_FLAG_BITS = {dma.DONE: 1 << 11, dma.EOF: 1 << 12, dma.ERROR: 1 << 14, dma.TOTAL_EOF: 1 << 16}
_FIFO_BYTES = 256


class I2sUnit(Registers, Stream):
    defaults = {
        **dict.fromkeys([INT_RAW, INT_ST, INT_ENA, INT_CLR, TIMING, CONF_CHAN, OUT_LINK, EOF_DES_ADDR, CONF2], 0),
        **dict.fromkeys([OUTLINK_DSCR, STATE], 0),
        CONF: 0x30300,
        FIFO_CONF: 0x1820,
        LC_CONF: 0x100,
        CONF1: 0x89,
        CLKM_CONF: 4,
        SAMPLE_RATE_CONF: 0x410186,
    }

    def __init__(self, number: int, chip: Chip, system: System, gates: Gates) -> None:
        bit_clock, word_select, top_line = chip.i2s_signals[number]
        Registers.__init__(self, f"I2S{number}", system)
        Stream.__init__(self, system, {bit_clock: 17, word_select: 16, **{top_line - 15 + k: k for k in range(16)}})
        self._gates = gates
        self._link = dma.Link(chip, system, _FIFO_BYTES)
        self._last_word = bytes(4)
        self._format_at_reset = self._format()

    def link(self) -> dma.Link:
        return self._link

    def start_audio(self, rate: int, bits: int, stereo: bool, descriptor: int) -> dma.Link:
        """Make the register writes of ESP-IDF's standard mode."""
        self._gates.switch(self, True)
        whole, sixty_thirds = divmod(round(PLL_HZ * 63 / (256 * rate)), 63)
        self.write(CLKM_CONF, 1 << 20 | 63 << 14 | sixty_thirds << 8 | whole)
        self.write(SAMPLE_RATE_CONF, 16 << 18 | bits << 12 | 6 << 6 | 128 // bits)
        self.write(FIFO_CONF, 0x1820 | _FORCE_MODE | (2 * (bits > 16) + (not stereo)) << 13)
        self.write(CONF_CHAN, int(not stereo))
        self.write(CONF, 0x20200 | _MSB_SHIFT | (bits == 16) << 16 | _TX_RESET)
        self.change(CONF, clear_bits=_TX_RESET)
        self.write(INT_ENA, _FLAG_BITS[dma.EOF])
        self.write(OUT_LINK, _START | descriptor & 0xFFFFF)
        self.change(CONF, set_bits=_TX_START)
        return self._link

    def stop_audio(self) -> None:
        self.change(CONF, clear_bits=_TX_START)
        self.change(OUT_LINK, set_bits=_STOP)
        self.change(INT_ENA, clear_bits=_FLAG_BITS[dma.EOF])
        self.change(FIFO_CONF, clear_bits=_DSCR_EN)
        self._gates.switch(self, False)

    def is_start(self, offset: int, value: int) -> bool:
        return offset == CONF and bool(value & _TX_START)

    def on_reset(self) -> None:
        self._link.power_up()
        self._last_word = bytes(4)
        self._format_at_reset = self._format()
        self.abort(0)

    def on_power(self) -> None:
        self._update()

    def on_read(self, offset: int) -> int:
        link = self._link
        if offset in (INT_RAW, INT_ST):
            raw = sum(bit for flag, bit in _FLAG_BITS.items() if link.flags & flag)
            return raw if offset == INT_RAW else raw & self.values[INT_ENA]
        live = {
            INT_CLR: 0,
            OUT_LINK: self.values[OUT_LINK] & 0xFFFFF | (not link.running) << 31,
            EOF_DES_ADDR: link.eof_address,
            OUTLINK_DSCR: link.history[0],
            STATE: int(not self.beat_ps),
        }
        return live.get(offset, self.values[offset])

    def on_write(self, offset: int, old: int, value: int) -> None:
        link = self._link
        if offset == INT_CLR:
            link.flags &= ~sum(flag for flag, bit in _FLAG_BITS.items() if value & bit)
            return
        if offset == INT_ENA:
            link.eof_interrupt = bool(value & _FLAG_BITS[dma.EOF])
        elif offset == LC_CONF:
            link.write_back, link.eof_on_leaving, link.check_owner = (bool(value >> bit & 1) for bit in (6, 8, 12))
        elif offset == OUT_LINK:
            self.values[OUT_LINK] &= 0xFFFFF
            if value & _STOP:
                link.running = False
            elif value & _START:
                link.start(value & 0xFFFFF)
            elif value & _RESTART:
                link.resume()
        if self.values[LC_CONF] & _DMA_RESETS:
            link.halt()
        if self.values[CONF] & _TX_FIFO_RESET:
            link.clear_fifo()
        if self.values[CONF] & _TX_RESET:
            self._format_at_reset = self._format()
            self._last_word = bytes(4)
            self.abort(0)
        self._update()

    def play(self, link: dma.Link | None, beats: int, time_ps: int) -> None:
        fed = bool(self.values[FIFO_CONF] & _DSCR_EN)
        if not self.values[CONF2] & _LCD_EN:
            bits = field(self.values[SAMPLE_RATE_CONF], 17, 12)
            frame_bytes = (4, 2, 8, 4)[field(self.values[FIFO_CONF], 14, 13)]
            self._link.take(beats * frame_bytes * fed, time_ps)
            self.emit_audio(beats, bits)
            return
        data = self._link.take(4 * beats * fed, time_ps, 4)
        self._last_word = bytes(data[-4:]) or self._last_word
        if not self.values[CONF1] & _STOP_EN:
            data += self._last_word * (beats - len(data) // 4)
        if data:
            pairs = np.frombuffer(data, "<u4")
            self.emit_words(
                (pairs << 16 | pairs >> 16).tobytes(), 2, self.beat_ps / 2, bool(self.values[CONF] & _RIGHT_FIRST)
            )

    def _format(self) -> tuple[int, ...]:
        values = self.values
        return (
            values[CONF2] & 0x3F,
            field(values[SAMPLE_RATE_CONF], 17, 12),
            field(values[FIFO_CONF], 15, 13),
            field(values[CONF_CHAN], 2, 0),
        )

    def _problem(self) -> str | None:
        conf2, bits, fifo_mode, channel_mode = self._format()
        clock, bck = self.values[CLKM_CONF], field(self.values[SAMPLE_RATE_CONF], 5, 0)
        if self.values[CONF] & _SLAVE or clock & _APLL:
            return "has no clock: it is a slave or uses the audio PLL, which is off"
        if field(clock, 7, 0) < 2 or bck < 2 or field(clock, 13, 8) > field(clock, 19, 14):
            return "has a clock divider below 2 or a fraction above 1"
        if self._format() != self._format_at_reset:
            return "runs without a TX_RESET since its format changed"
        if conf2 & _LCD_EN:
            forced = self.values[FIFO_CONF] & _FORCE_MODE
            if (conf2, bits, fifo_mode) != (_LCD_EN, 16, 1) or channel_mode not in (1, 2) or not forced:
                return "is not set for one 16-bit word per clock (CONF2, bits, forced FIFO mode 1, channel mode 1)"
            if self.values[CONF] & _MSB_SHIFT:
                return "still has the MSB shift of serial audio"
        return None

    def _update(self) -> None:
        values = self.values
        on = self.powered and values[CONF] & (_TX_START | _TX_RESET) == _TX_START
        if on and (problem := self._problem()):
            self.system.report("i2s-setup", f"{self.name} {problem}")
            on = False
        if on:
            clock = values[CLKM_CONF]
            bck_ps = 1e12 / PLL_HZ * divider(field(clock, 7, 0), field(clock, 13, 8), field(clock, 19, 14))
            bck_ps *= field(values[SAMPLE_RATE_CONF], 5, 0)
            self.set_beat(bck_ps * (4 if values[CONF2] & _LCD_EN else 2 * self._format()[1]))
        elif self.beat_ps and self._format_at_reset[0] & _LCD_EN:
            self.set_beat(0)
        elif self.beat_ps:
            self.abort(self.state_at(self.system.clock.now_ps) & ~CLOCK)

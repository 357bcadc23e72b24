"""The shared DMA block of the S3 and C3, and ESP-IDF's record of who has which channel (gdma.c)."""

from ledwire_tools.sim.esp32 import dma
from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.esp32.registers import Gates, Registers
from ledwire_tools.sim.esp32.stream import Stream
from ledwire_tools.sim.mcu import System

STRIDE = 0xC0
CONF0, CONF1, INT_RAW, INT_ST, INT_ENA, INT_CLR = range(0x60, 0x78, 4)
LINK, EOF_DES_ADDR, DSCR, DSCR_BF0, DSCR_BF1, PRIORITY, PERI_SEL = 0x80, 0x88, 0x90, 0x94, 0x98, 0xA4, 0xA8
IN_PERI_SEL, MISC_CONF = 0x48, 0x3C8
I2S0, LCD, AES, NOBODY = 3, 5, 6, 63  # These are values of PERI_SEL.

_RESET, _STOP, _START, _RESTART = 1, 1 << 20, 1 << 21, 1 << 22
_FIFO_BYTES = 128
_CHANNEL = {
    **dict.fromkeys([CONF1, INT_RAW, INT_ST, INT_ENA, INT_CLR, LINK, EOF_DES_ADDR, DSCR, DSCR_BF0, DSCR_BF1], 0),
    CONF0: 8,
    PRIORITY: 0,
    PERI_SEL: NOBODY,
    IN_PERI_SEL: NOBODY,
}


class Gdma(Registers):
    """The sending half of each channel. The receiving half only reads as connected to no peripheral."""

    def __init__(self, chip: Chip, system: System, gates: Gates) -> None:
        channels = range(chip.gdma_channels)
        self.defaults = {STRIDE * n + offset: value for n in channels for offset, value in _CHANNEL.items()}
        self.defaults[MISC_CONF] = 0
        super().__init__("GDMA", system)
        self._gates = gates
        self._by_idf = False
        self.links = [dma.Link(chip, system, _FIFO_BYTES) for _ in channels]
        self.owners: dict[int, str] = {}
        self._link_by_peripheral: dict[int, dma.Link] = {}

    def claim(self, owner: str, peripheral: int) -> int | None:
        """Give `owner` the lowest channel that ESP-IDF believes to be free, or return None."""
        channel = next((n for n in range(len(self.links)) if n not in self.owners), None)
        if channel is not None:
            if not self.owners:
                self._gates.switch(self, True)
                self.write(MISC_CONF, 1 << 4)
            self.owners[channel] = owner
            self.idf_write(channel, CONF0, _CHANNEL[CONF0] | _RESET)
            self.idf_write(channel, CONF0, _CHANNEL[CONF0])
            self.idf_write(channel, PERI_SEL, peripheral)
        return channel

    def release(self, channel: int) -> None:
        for offset, value in ((LINK, _STOP), (INT_ENA, 0), (PERI_SEL, NOBODY)):
            self.idf_write(channel, offset, value)
        del self.owners[channel]
        if not self.owners:
            self._gates.switch(self, False)

    def start(self, channel: int, descriptor: int) -> None:
        self.idf_write(channel, INT_CLR, 0xFF)
        self.idf_write(channel, INT_ENA, dma.EOF)
        self.idf_write(channel, LINK, _START | descriptor & 0xFFFFF)

    def idf_write(self, channel: int, offset: int, value: int) -> None:
        """Write a channel's register as ESP-IDF does, which may touch any channel."""
        self._by_idf = True
        self.write(STRIDE * channel + offset, value)
        self._by_idf = False

    def link_to(self, peripheral: int) -> dma.Link | None:
        """Return the lowest channel whose PERI_SEL names this peripheral."""
        return self._link_by_peripheral.get(peripheral) if self.powered else None

    def is_start(self, offset: int, value: int) -> bool:
        return offset % STRIDE == LINK and bool(value & _START)

    def on_reset(self) -> None:
        self._link_by_peripheral = {}
        for link in self.links:
            link.power_up()

    def on_power(self) -> None:
        if self.owners and not self.powered:
            self.system.report("gdma-shared", f"GDMA was gated or reset under {', '.join(self.owners.values())}")

    def on_read(self, offset: int) -> int:
        if offset == MISC_CONF:
            return self.values[offset]
        channel, register = divmod(offset, STRIDE)
        link = self.links[channel]
        if register == EOF_DES_ADDR:
            return link.eof_address
        if register == INT_RAW:
            return link.flags
        if register == INT_ST:
            return link.flags & self.values[STRIDE * channel + INT_ENA]
        if register == LINK:
            return self.values[offset] & 0xFFFFF | (not link.running) << 23
        if DSCR <= register <= DSCR_BF1:
            return link.history[(register - DSCR) // 4]
        return 0 if register == INT_CLR else self.values[offset]

    def on_write(self, offset: int, old: int, value: int) -> None:
        if offset == MISC_CONF:
            if value & 3:
                self.system.report("gdma-shared", "the bus interface of all GDMA channels was reset")
            return
        channel, register = divmod(offset, STRIDE)
        link, owner = self.links[channel], self.owners.get(channel)
        if not self._by_idf and not (owner or "").startswith("I2S"):
            holder = f"belongs to {owner}" if owner else "is free for ESP-IDF to give away"
            self.system.report("gdma-channel", f"channel {channel} was written, but it {holder}")
        if register == CONF0:
            link.write_back, link.eof_on_leaving = bool(value & 4), bool(value & 8)
        elif register == CONF1:
            link.check_owner = bool(value >> 12 & 1)
        elif register == INT_ENA:
            link.eof_interrupt = bool(value & dma.EOF)
        elif register == PERI_SEL:
            self._link_by_peripheral = {
                self.values[STRIDE * n + PERI_SEL] & 63: self.links[n] for n in reversed(range(len(self.links)))
            }
        elif register == INT_CLR:
            link.flags &= ~value
        elif register == LINK and value & _STOP:
            link.running = False
        elif register == LINK and value & _START:
            link.start(value & 0xFFFFF)
        elif register == LINK and value & _RESTART:
            link.resume()
        if self.values[STRIDE * channel + CONF0] & _RESET:
            link.halt()
            link.clear_fifo()


class AudioUnit(Stream):
    """An I2S unit of the S3 or C3. It has no LCD mode, and its registers are not simulated."""

    def __init__(self, number: int, chip: Chip, system: System, gdma: Gdma) -> None:
        super().__init__(system, dict(zip(chip.i2s_signals[number], (17, 16, 15), strict=True)))
        self._number = number
        self._gdma = gdma
        self._channel: int | None = None
        self._bits = self._frame_bytes = 0

    def link(self) -> dma.Link | None:
        return self._gdma.link_to(I2S0 + self._number)

    def start_audio(self, rate: int, bits: int, stereo: bool, descriptor: int) -> dma.Link | None:
        self._channel = self._gdma.claim(f"I2S{self._number}", I2S0 + self._number)
        if self._channel is None:
            return None
        self._gdma.start(self._channel, descriptor)
        self._bits, self._frame_bytes = bits, bits // 8 << stereo
        self.set_beat(1e12 / rate)
        return self._gdma.links[self._channel]

    def stop_audio(self) -> None:
        self.abort(0)
        if self._channel is not None:
            self._gdma.release(self._channel)
            self._channel = None

    def play(self, link: dma.Link | None, beats: int, time_ps: int) -> None:
        if link:
            link.take(beats * self._frame_bytes, time_ps)
        self.emit_audio(beats, self._bits)

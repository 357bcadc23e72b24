"""Defines the format of a tape, which the planner and the players share.

A *tape* is a panel's whole waveform, written into memory as a 16-bit word for each *tick*, or clock of the panel, with
a bit for each pin. It is played by following a linked list of DMA descriptors, either by an ESP32's DMA or by the CPU.
A word of zeros is dark, whatever OE's polarity.

The words and the descriptors lie in *blocks* of 2 kB, which need not adjoin. A *place* counts ticks through all the
blocks, and a descriptor's *number* counts steps of 12 bytes through them.

A *marked* descriptor is one whose end the player reports, which is how the CPU knows where the tape is. A *gated* tape
can stop the clock for a tick, as it makes the clock from a data line.

To *paint* is to write words into a tape. An *upload* sends a picture to S-PWM chips, and the *opening* is the part that
sets those chips up at the start.
"""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

# Bits 0 to 5 of a word are the colour lines.
STILL = const(0x40)  # no clock in this tick
REST = const(0x80)  # the word before is dark, and the player may pause there
ADDRESS_LINES = const(0x3F00)
LATCH = const(0x4000)
ACTIVE = const(0x8000)  # OE lights the LEDs, or ROW pulses

BLOCK_BYTES = const(2048)  # the size of a machine.I2S object's buffers
ESP32_BLOCK_COST = const(2096)  # with ESP-IDF's descriptor, its records and the allocator's headers
PER_BLOCK = const(170)  # the descriptors that fit in one block
PARK_TICKS = const(32)  # the length of the *park*: a dark loop in which the player waits for the CPU


class TapeLayout:
    wide: int  # 1 if a tick takes two words, whose STILL bits are the clock, inverted

    def block_ticks(self) -> int:
        return BLOCK_BYTES >> 1 + self.wide

    def number_after(self, place: int) -> int:
        """Return the number of the first descriptor that overlaps no tick before `place`."""
        block, at = divmod(place << 1 + self.wide, BLOCK_BYTES)
        return PER_BLOCK * block + (at + 11) // 12

    def pieces(self, place: int, ticks: int, most: int = BLOCK_BYTES) -> "Iterator[tuple[int, int]]":
        """Yield (place, ticks), cut where a block ends."""
        size = self.block_ticks()
        while ticks:
            count = min(ticks, most, size - place % size)
            yield place, count
            place, ticks = place + count, ticks - count

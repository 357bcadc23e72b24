"""Tells the planner how a tape is laid out and timed, for DMA and for the CPU. kernel/tape.py describes a tape."""

from micropython import const

from ledwire.check import refuse
from ledwire.kernel.tape import BLOCK_BYTES, ESP32_BLOCK_COST, TapeLayout
from ledwire.plan.esp32_clock import divide_word_clock
from ledwire.plan.spec import ticks_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan.spec import Spec

_FASTEST_WORD_HZ = const(20_000_000)


class Format(TapeLayout):
    """The attributes that an instance sets are stored in the plan, for its player."""

    starters: "tuple[str, ...]"  # as in `Setup.starters`
    tick_hz: int
    clock_hz: int
    duty: float  # the share of the time for which the tape plays
    rest_ticks: int  # the ticks that the player wants from one REST word to the next
    block_cost: int  # the bytes of RAM that a block takes
    gated: bool  # whether STILL and REST words work; if not, the kernels may clear those bits
    swap: int  # 1 if the two words in every 32 bits leave in the wrong order
    clock_pattern: int  # the STILL bits of four words in a row
    spare_bytes: int  # the bytes that the frames' lines may take and still leave room for Wi-Fi and the program
    # Only DMA has these two.
    invert_clock: bool
    dividers: "tuple[int, int]"
    # Only the CPU has these two.
    double_edge: bool
    delay: int

    def ticks(self, ns: int) -> int:
        """Return enough ticks to last that long at the pins."""
        return ticks_for(ns, self.tick_hz)

    def span(self, ticks: int) -> int:
        """Return what the player's clock counts in this many ticks."""
        return ticks * 1_000_000 // self.tick_hz


class _DmaFormat(Format):
    """CLK is the peripheral's own clock. If it must pause or have double edges, a data line makes it instead."""

    rest_ticks, block_cost = 1 << 24, ESP32_BLOCK_COST

    def __init__(self, spec: "Spec", gated: bool) -> None:
        options, plain = spec.options, spec.board.mcu == "esp32"
        self.duty, self.gated, self.swap, self.wide = 1, gated, int(plain), int(gated or options.double_edge)
        self.clock_pattern = 0b1001 if options.double_edge else 0b0101 * gated
        if self.wide and options.invert_clock:
            raise refuse("invert_clock", True, "False here: with this chip or double_edge, the phase is exact")
        self.invert_clock = options.invert_clock
        self.spare_bytes = 24_000 if plain and not spec.board.psram else 70_000
        words = (1 + self.wide) * (1 + options.double_edge)  # the words in a clock period
        most_hz = min(int(options.clock_hz) * words, _FASTEST_WORD_HZ)
        word_hz, self.dividers = divide_word_clock(spec.board.mcu, most_hz)
        self.tick_hz, self.clock_hz = word_hz >> self.wide, word_hz // words
        self.starters = ("esp32_tape.Esp32Output",)


class _CpuFormat(Format):
    starters = ("gpio_tape.GpioOutput",)
    block_cost, spare_bytes = BLOCK_BYTES + 24, 1 << 29

    def __init__(self, spec: "Spec") -> None:
        options, edges = spec.options, 1 + spec.options.double_edge
        if options.invert_clock:
            raise refuse("invert_clock", True, "False except with an ESP32's DMA: plain pins have an exact phase")
        self.duty = 0.75  # The program gets the rest of the time.
        self.gated, self.swap, self.wide, self.clock_pattern, self.double_edge = True, 0, 0, 0, options.double_edge
        quickest_ns, longer_ns, both_banks_ns, turn_ns = spec.board.cpu_tick_ns
        shortest_ns = 1e9 / (options.clock_hz * edges)
        tick_ns = both_banks_ns if max(spec.wiring.all) > 31 else longer_ns
        self.delay = 0  # turns of the kernel's loop in each tick, which keep the clock under `clock_hz`
        if max(spec.wiring.all) <= 31 and not options.double_edge and quickest_ns >= shortest_ns:
            tick_ns = quickest_ns
        elif tick_ns < shortest_ns or max(spec.wiring.all) <= 31 and not options.double_edge:
            self.delay = int(max(0, shortest_ns - tick_ns) / turn_ns) + 1
        self.tick_hz = int(1e9 / (tick_ns + self.delay * turn_ns))
        self.clock_hz, self.rest_ticks = self.tick_hz // edges, self.tick_hz // 1000

    def ticks(self, ns: int) -> int:
        """Return one tick more than a steady clock would need, because the pins of a tick do not move together."""
        return ns and 1 + ticks_for(ns, self.tick_hz)

    def span(self, ticks: int) -> int:
        return ticks


def tape_format(spec: "Spec", gated: bool) -> Format:
    """Return the format for this board. The CPU's is always gated."""
    return _CpuFormat(spec) if spec.board.cpu_tick_ns else _DmaFormat(spec, gated)

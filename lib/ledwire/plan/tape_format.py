"""How each player of tapes lays one out and times it."""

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
    """An instance's own attributes are stored in the plan, for its player."""

    starters: "tuple[str, ...]"  # as in `Setup.starters`
    tick_hz: int
    clock_hz: int
    duty: float  # the share of the time that it plays
    rest_ticks: int  # how often it wants a REST word
    block_cost: int  # in bytes
    gated: bool  # whether STILL words work. Otherwise REST does not either, and both bits may be lost
    swap: int  # 1 if the halves of every 32 bits leave in the wrong order
    clock_pattern: int  # the STILL bits of four words
    invert_clock: bool  # these two are for DMA,
    dividers: "tuple[int, int]"
    double_edge: bool  # and these for the CPU
    delay: int
    spare_bytes: int  # what the lines of its frames may take, and leave Wi-Fi and the program at ease

    def ticks(self, ns: int) -> int:
        """Return enough ticks to last that long at the pins."""
        return ticks_for(ns, self.tick_hz)

    def span(self, ticks: int) -> int:
        """Return what the player's clock counts in so many ticks."""
        return ticks * 1_000_000 // self.tick_hz


class _DmaFormat(Format):
    """Where the peripheral's own clock will not do, a data line makes one."""

    rest_ticks, block_cost = 1 << 24, ESP32_BLOCK_COST

    def __init__(self, spec: "Spec", gated: bool) -> None:
        options, plain = spec.options, spec.board.mcu == "esp32"
        self.duty, self.gated, self.swap, self.wide = 1, gated, int(plain), int(gated or options.double_edge)
        self.clock_pattern = 0b1001 if options.double_edge else 0b0101 * gated
        if self.wide and options.invert_clock:
            raise refuse("invert_clock", True, "False here: with this chip or double_edge, the phase is exact")
        self.invert_clock = options.invert_clock
        self.spare_bytes = 24_000 if plain and not spec.board.psram else 70_000
        words = (1 + self.wide) * (1 + options.double_edge)  # in a clock period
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
        self.duty = 0.75  # the rest is the program's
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

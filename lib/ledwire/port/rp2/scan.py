"""Refreshes a bit-plane panel by PIO and DMA, with no CPU and no interrupt. setup/scan_code.py explains the DMA."""

from array import array

from micropython import const
from uctypes import addressof

from ledwire.kernel import FULL, ON_ARM, on_ticks
from ledwire.kernel.flip_viper import show_frame
from ledwire.kernel.spread_viper import fill_tables
from ledwire.memory import Temporary
from ledwire.port import park
from ledwire.port.rp2 import await_refresh, wait_for

if ON_ARM:
    from ledwire.kernel.slice_thumb import slice_thumb as slice_kernel
else:
    from ledwire.kernel.slice_viper import slice_viper as slice_kernel  # type: ignore[assignment]

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_scan import Rp2ScanPlan, Rp2ScanStart
    from ledwire.port.rp2 import Hardware
    from ledwire.port.rp2.setup.scan import Refresh
    from ledwire.records import Marks, ScanCommand


class Rp2Scan:
    """A ScanPort. `show` is a kernel, which reads `flip`, `scale`, `kernel`, `runs` and `jobs`."""

    tape = None
    show = show_frame
    scale: int
    _hardware: "Hardware"
    _refresh: "Refresh"

    def __init__(self, plan: "Rp2ScanPlan", start: "Rp2ScanStart") -> None:
        self.plan, self._start = plan, start
        self.levels, self.kernel, self.runs, self.jobs = start.levels, slice_kernel, start.runs, start.jobs
        self._patience_ms = 50 + int(3000 / plan.refresh_hz)
        self._pins: Sequence[int] = ()
        self._dark = start.ranges.wiring.dark
        self._once: list[array] = []  # the buffers of a program that runs once, itself last
        self.running = False

    def allocate(self) -> None:
        with Temporary():
            # First, so that what fits now leaves room to start.
            from ledwire.port.rp2.setup.scan import run_scan  # noqa: F401
        plan, count = self.plan, self._start.frames
        self._frames = [bytearray(self._start.frame_bytes) for _ in range(count)]
        # Two zeros after each list, so that DMA never rests on the first entry of the other.
        self._list_bytes = 8 * plan.scan * sum(map(len, self._start.passes)) + 8
        # Made from bytes, each would leave a hole of its own size before it.
        self._lists = array("I", range(count * self._list_bytes // 4))
        self._program = array("I", range(self._start.program_bytes // 4))
        _room = [bytearray(2048) for _ in range(5)]  # that the start will need: better to fail now, with advice

    def start(self, commands: "Sequence[ScanCommand]", scale: int) -> None:
        plan, start = self.plan, self._start
        fill_tables(self.jobs, start.fills, self.levels, FULL)
        with Temporary("ledwire.port.rp2.setup", "rp2"):
            from ledwire.port.rp2.setup.scan import claim_scan, first_program, run_scan, write_refresh

            self._hardware = hardware = claim_scan(plan, start)
            self._refresh = refresh = write_refresh(hardware, plan, start, self._frames, self._lists, self._program)
            self.flip = refresh.flip
            self.mark(start.marks)
            self.dim(scale)
            self._enqueue(first_program(hardware, plan, start, refresh, commands))
            self._pins = start.ranges.wiring.all
            run_scan(hardware, plan, start, refresh.following[0])
            self.running = True
        self._finish_once()
        self._start = self.levels = None  # type: ignore[assignment]

    def ready(self) -> bool:
        """Whether DMA has moved on to the frame last shown, so that the other is free."""
        return 0 <= self._hardware.channels[3].read - self.flip[0] < self._list_bytes

    def settle(self) -> None:
        await_refresh(Rp2Scan.ready, self, self._patience_ms)

    def dim(self, scale: int) -> None:
        """Move time from each slot's light to its dark, so that the refresh keeps its length.

        Once the lowest plane is too short for the chip, light is dealt out over a cycle of refreshes.
        """
        if self.running and scale > self.scale:  # the frame before may still be lit, and need the lower scale
            self.settle()
        plan, commands, slots = self.plan, self._refresh.commands, self._refresh.slots
        totals, least, size = plan.totals, plan.shortest * FULL, len(commands) // len(plan.turns)
        turns, lit = len(plan.turns) if totals[0] * scale < least else 1, len(totals)
        while lit and totals[-lit] * turns * scale < least:
            lit -= 1
        for at in range(0, len(slots), 5):
            place, plane, full = slots[at], slots[at + 1], slots[at + 4]
            total = totals[plane] * turns * (plane >= len(totals) - lit)
            if plan.true_white and lit < len(totals):
                total += total >> lit
            for turn in plan.turns:
                if turn < turns:
                    on = on_ticks(total, slots[at + 2] * turns + turn, slots[at + 3] * turns, scale, plan.shortest)
                commands[place], commands[place + 1] = on and on - 1, plan.trail + max(0, full - on)
                place += size
        self.scale = scale

    def mark(self, marks: "Marks") -> None:
        for headers in self._refresh.headers:
            for at in (-2, -1):
                headers[at] = headers[at] & 0xFFFF | self.plan.clocks - marks[at] - 1 << 16 | marks[at] << 27

    def send(self, commands: "Sequence[ScanCommand]", last: bool = False) -> None:
        from ledwire.port.rp2.setup.scan_code import ScanChain

        chain, refresh = ScanChain(self._hardware, self.plan), self._refresh
        self._enqueue(
            chain.once(chain.commands(commands), refresh.following, refresh.halt if last else refresh.program)
        )
        self.running = not last
        self._finish_once()

    def probe(
        self, marks: "Marks", before: "Sequence[ScanCommand]", pulses: int, gap_us: int, after: "Sequence[ScanCommand]"
    ) -> None:
        from ledwire.port.rp2.setup.scan_probe import probe_program

        self.mark(marks)
        program, took_ms = probe_program(self._hardware, self.plan, self._refresh, marks, before, pulses, gap_us, after)
        self._enqueue(program)
        self._finish_once(2 * took_ms)

    def _enqueue(self, once: "list[array]") -> None:
        if self._once:  # its wait was interrupted
            self._finish_once(1000)
        self._once = once
        self._refresh.following[0] = addressof(once[-1])

    def _finish_once(self, more_ms: int = 0) -> None:
        await_refresh(Rp2Scan._past_once, self, self._patience_ms + more_ms)
        self._once = []

    def _past_once(self) -> bool:
        program = self._once[-1]
        waiting = self._refresh.following[0] == addressof(program)
        return not waiting and not 0 < self._hardware.channels[0].read - addressof(program) <= 4 * len(program)

    def _halt(self) -> bool:
        self._refresh.following[0] = halt = self._refresh.halt  # each time, as a program that runs once also sets it
        return self._hardware.channels[0].read == halt + 16

    def close(self) -> None:
        if self.running:  # end with the refresh, so that no pulse and no command is cut short
            wait_for(Rp2Scan._halt, self, self._patience_ms)
            self.running = False
        park(self._pins, self._dark)
        self._pins = ()
        if hasattr(self, "_hardware"):
            self._hardware.release()
        # The addresses too: they would keep their buffers alive.
        self._frames = self._lists = self._program = self._refresh = None  # type: ignore[assignment]
        self.flip = self.jobs = self._once = None  # type: ignore[assignment]

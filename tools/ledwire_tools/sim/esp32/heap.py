"""ESP-IDF's heap of internal RAM. Without PSRAM, Python's buffers compete for the same addresses."""

from collections.abc import Iterator

from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.mcu import System
from ledwire_tools.sim.memory import Region

_HEADER = 4  # the allocator's own word before each block
_INTERNAL_CAPS = 0x180E  # MALLOC_CAP_ 32BIT, 8BIT, DMA, INTERNAL, DEFAULT
_PSRAM_CAPS = 0x1406  # 32BIT, 8BIT, SPIRAM, DEFAULT
_WIFI_BYTES, _WIFI_BYTES_1_23 = 42_388, 37_828  # of an ESP32 whose radio is active and has no link
_WIFI_MORE_FROM_1_29 = 10_000  # ESP-IDF's own figure for the channel state information that this release turns on
_WIFI_PIECES = 100


def _size_class(size: int) -> int:
    """Round a size down to its five highest bits, by which the allocator lists its free blocks."""
    unsure = max(0, size.bit_length() - 5)
    return size >> unsure << unsure


class Heap:
    def __init__(self, chip: Chip, system: System) -> None:
        self._chip = chip
        self._system = system
        self._areas = [*chip.free_areas, *([chip.first_area] if chip.psram_bytes else [])]
        self._lowest: dict[range, int] = {}
        self._freed: list[tuple[Region, bytearray, bytes]] = []
        self._lent: list[Region] = []
        self._wifi: list[Region] = []
        self.used = 0
        if chip.psram_bytes:
            start = chip.psram_window.stop - max(chip.psram_bytes, 4 << 20)
            self.python_ram = range(start, start + chip.psram_bytes)
        else:
            self.python_ram = range(chip.first_area.start, chip.free_areas[0].stop)

    def allocate(self, size: int) -> Region | None:
        """Allocate zeroed, 4-aligned memory. Small areas fill first, from the top, so blocks do not lie in a row."""
        self.check_freed()
        self._system.memory.sweep()
        for area in sorted(self._areas, key=len):
            for gap in reversed(list(self._gaps(area))):
                start = (gap.stop - size) & ~3
                if start >= gap.start:
                    self.used += size
                    return self._system.memory.map(start, bytearray(size))
        return None

    def free(self, block: Region) -> None:
        owner = block.owner
        self.used -= len(owner)
        self._system.memory.free(block)
        self._freed.append((block, owner, bytes(owner)))

    def lend(self, size: int) -> None:
        """Give Python's heap an area of at most `largest()` bytes. The allocator rounds it up to a size class."""
        block = self.allocate(-_size_class(-size))
        assert block is not None
        self._lent.append(block)

    def take_back(self, everything: bool = False) -> None:
        """Take back the area that was lent last, or all areas."""
        for _ in range(len(self._lent) if everything else 1):
            self.free(self._lent.pop())

    def largest(self) -> int:
        return max(row[2] for row in self.info(_INTERNAL_CAPS))

    def start_wifi(self) -> None:
        """Take the radio driver's memory, which it keeps for good, through soft resets too."""
        if self._wifi:
            return
        total = _WIFI_BYTES if self._system.version >= (1, 24) else _WIFI_BYTES_1_23
        total += _WIFI_MORE_FROM_1_29 if self._system.version >= (1, 29) else 0
        for _ in range(_WIFI_PIECES):
            block = self.allocate(total // _WIFI_PIECES - _HEADER)
            if block is None:
                while self._wifi:
                    self.free(self._wifi.pop())
                raise OSError("WiFi Out of Memory")
            self._wifi.append(block)

    def check_freed(self) -> None:
        """Report freed blocks whose bytes have changed, as a view from `bytearray_at` outlives its block."""
        for block, owner, contents in self._freed:
            if owner != contents or block.view.obj != contents:
                self._system.report("foreign-memory", f"the block at {block.start:#010x} was written after its release")
        del self._freed[:-256]

    def info(self, capabilities: int) -> list[tuple[int, int, int, int]]:
        """Answer `esp32.idf_heap_info`: each area's size, free bytes, largest free block and least ever free."""
        self._system.memory.sweep()
        areas = []
        if not capabilities & ~_INTERNAL_CAPS:
            areas += self._areas
        if self._chip.psram_bytes and not capabilities & ~_PSRAM_CAPS:
            areas.append(self.python_ram)
        rows = []
        for area in areas:
            gaps = [len(gap) for gap in self._gaps(area)]
            self._lowest[area] = min(self._lowest.get(area, len(area)), sum(gaps))
            rows.append((len(area), sum(gaps), _size_class(max(gaps, default=0)), self._lowest[area]))
        return rows

    def _gaps(self, area: range) -> Iterator[range]:
        start = area.start + _HEADER
        for region in self._system.memory.regions:
            if not region.freed and region.end > area.start and region.start < area.stop:
                if start < region.start - _HEADER:
                    yield range(start, region.start - _HEADER)
                start = region.end + _HEADER
        if start < area.stop:
            yield range(start, area.stop)

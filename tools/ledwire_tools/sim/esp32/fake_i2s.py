"""`machine.I2S` for sending: its ring of buffers, interrupt handler and clean-up. It plays silence only."""

from typing import Any, NoReturn

from ledwire_tools.sim.esp32.dma import DESCRIPTOR, EOF_BIT, OWNER_BIT, Link
from ledwire_tools.sim.esp32.idf import Hardware, Panic, esp_error
from ledwire_tools.sim.memory import Region

_FRAMES = 256  # Each buffer holds this many.
_HANDLE_BYTES = 600  # The driver's own records take roughly this much, plus three words for each buffer.


class I2S:
    RX, TX, MONO, STEREO = 1, 2, 0, 1
    _hardware: Hardware  # `bind` sets this and `_objects`.
    _objects: dict[int, "I2S"]
    _id: int
    _blocks: list[Region]
    _link: Link | None

    @classmethod
    def bind(cls, hardware: Hardware, objects: dict[int, "I2S"]) -> type:
        return type("I2S", (cls,), {"_hardware": hardware, "_objects": objects})

    def __new__(cls, id: int, /, **options: Any) -> "I2S":
        """Return the unit's one object, which the firmware never lets the garbage collector free."""
        if not 0 <= id < len(cls._hardware.i2s):
            raise ValueError("invalid id")
        if id not in cls._objects:
            self = cls._objects[id] = super().__new__(cls)
            self._id, self._blocks, self._link = id, [], None
        return cls._objects[id]

    def __init__(self, id: int, /, **options: Any) -> None:
        self.init(**options)

    def init(self, *, sck: Any, ws: Any, sd: Any, mode: int, bits: int, format: int, rate: int, ibuf: int) -> None:
        self.deinit()
        hardware = self._hardware
        pins = [hardware.pin_number(pin) for pin in (sck, ws, sd)]
        for name, value, allowed in (("mode", mode, (1, 2)), ("bits", bits, (16, 32)), ("format", format, (0, 1))):
            if value not in allowed:
                raise ValueError(f"invalid {name}")
        if mode == self.RX:
            raise NotImplementedError("the simulator has no I2S input")
        size = _FRAMES * bits // 8 << format
        count = ibuf // size if hardware.system.version < (1, 24) else max(ibuf // size, 2)
        # The master clock is 160 MHz / 2..255, and 256 times the rate.
        if count < 2 or not 160e6 / 256 / 256 < rate <= 160e6 / 256 / 2:
            self._fail("INVALID_ARG")
        ring = self._allocate_ring(count, size)
        link = self._link = hardware.i2s[self._id].start_audio(rate, bits, format == self.STEREO, ring)
        if link is None:
            self._fail("NOT_FOUND")
        link.on_eof = lambda: self._clear_sent_buffer(link, size)
        for pin, signal in zip(pins, hardware.chip.i2s_signals[self._id], strict=True):
            hardware.gpio.connect(pin, signal)

    def deinit(self) -> None:
        """Close the unit, and leave the pins as they are."""
        self._hardware.system.clock.call()
        self._release()

    def write(self, buffer: Any) -> int:
        raise NotImplementedError("the simulator does not play audio")

    def _release(self) -> None:
        if self._link:
            self._link.on_eof = None
            self._link = None
            self._hardware.i2s[self._id].stop_audio()
        while self._blocks:
            self._hardware.heap.free(self._blocks.pop())

    def _fail(self, error: str) -> NoReturn:
        self._release()
        if self._hardware.system.version < (1, 24):
            self._hardware.system.report("panic", f"machine.I2S aborts on ESP_ERR_{error} before 1.24")
            raise Panic(f"ESP_ERROR_CHECK failed: ESP_ERR_{error}")
        raise esp_error(error)

    def _allocate_ring(self, count: int, size: int) -> int:
        for wanted in [_HANDLE_BYTES + 12 * count, *[DESCRIPTOR.size, size] * count]:
            block = self._hardware.heap.allocate(wanted)
            if block is None:
                self._fail("NO_MEM")
            self._blocks.append(block)
        descriptors, buffers = self._blocks[1::2], self._blocks[2::2]
        control = OWNER_BIT | EOF_BIT | size << 12 | size
        for n, (descriptor, buffer) in enumerate(zip(descriptors, buffers, strict=True)):
            DESCRIPTOR.pack_into(descriptor.view, 0, control, buffer.start, descriptors[(n + 1) % count].start)
        return descriptors[0].start

    def _clear_sent_buffer(self, link: Link, size: int) -> None:
        """Zero the buffer that was sent, as ESP-IDF's interrupt handler does.

        The handler trusts whichever descriptor has finished, but uses the size of its own buffers.
        """
        system = self._hardware.system
        _, address, _ = DESCRIPTOR.unpack(system.memory.view(link.eof_address, DESCRIPTOR.size))
        region = system.memory.find(address)
        if region is None or region.freed or address + size > region.end:
            system.report("foreign-memory", f"the I2S interrupt zeroes {size} bytes at {address:#010x}, past the block")
        if region:
            view = region.view[address - region.start :][:size]
            view[:] = bytes(len(view))

"""`rp2.DMA`, which works through the simulated registers."""

import errno
import weakref
from collections.abc import Iterator
from operator import index
from typing import Any

from ledwire_tools.sim.fakes import Irq, os_error
from ledwire_tools.sim.rp2 import dma_registers as registers
from ledwire_tools.sim.rp2.fake_state_machine import StateMachine
from ledwire_tools.sim.rp2.hardware import Hardware

_CLOSED = 0xFF
_PLAIN_SLOTS = {"read": 0, "write": 1, "count": 2, "ctrl": 4}
_TRIGGER_SLOTS = {"read": 15, "write": 11, "count": 7, "ctrl": 3}
_READ_ONLY = ("busy", "ahb_err")


def _ctrl_fields(rp2350: bool) -> dict[str, tuple[int, int]]:
    """Return the lowest bit and the width of each field of CTRL, by name."""
    fields = {"enable": (0, 1), "high_pri": (1, 1), "size": (2, 2), "inc_read": (4, 1)}
    fields |= {"inc_read_rev": (5, 1), "inc_write_rev": (7, 1)} if rp2350 else {}
    bit = registers.RING_SIZE[rp2350]
    fields["inc_write"] = (registers.INC_WRITE[rp2350], 1)
    widths = dict(ring_size=4, ring_sel=1, chain_to=4, treq_sel=6, irq_quiet=1, bswap=1, sniff_en=1, busy=1)
    for name, width in widths.items():
        fields[name] = (bit, width)
        bit += width
    return fields | {"write_err": (29, 1), "read_err": (30, 1), "ahb_err": (31, 1)}


class DmaFirmware:
    def __init__(self, mcu: Hardware) -> None:
        self.mcu = mcu
        self.claimed: dict[int, weakref.ref[DMA] | None] = {}  # None marks a channel that the radio has claimed.
        self.irqs: dict[int, Irq] = {}

    def dma_class(self) -> type:
        return type("DMA", (DMA,), {"_firmware": self, "__slots__": ()})

    def claim(self, owner: "DMA | None") -> int:
        for number in range(16 if self.mcu.rp2350 else 12):
            if number not in self.claimed:
                self.claimed[number] = weakref.ref(owner) if owner else None
                return number
        raise os_error(errno.EBUSY)

    def release(self, number: int) -> None:
        if self.mcu.system.version >= (1, 27):  # Older firmware lets the channel run on.
            for slot in _PLAIN_SLOTS.values():  # This is the firmware's order. A CTRL of 0 chains to channel 0.
                self.mcu.write(registers.BASE + number * registers.STRIDE + 4 * slot, 4, 0)
            self.mcu.store(registers.BASE + registers.CHAN_ABORT[self.mcu.rp2350], 1 << number)
        del self.claimed[number]
        self.irqs.pop(number, None)
        self.watch()

    def collect(self) -> None:
        for number, owner in list(self.claimed.items()):
            if owner and owner() is None:
                self.release(number)

    def soft_reset(self) -> None:
        for owner in list(self.claimed.values()):
            if owner and (dma := owner()):
                self.release(dma.channel)
                dma._channel = _CLOSED
        self.collect()

    def start_wifi(self) -> None:
        while list(self.claimed.values()).count(None) < 2:
            self.claim(None)

    def watch(self) -> None:
        self.mcu.watch(self, self._look_for_interrupts if any(irq.handler for irq in self.irqs.values()) else None)

    def _look_for_interrupts(self) -> None:
        raised = self.mcu.read(registers.BASE + registers.INTR)
        for number, irq in self.irqs.items():
            if irq.handler and raised >> number & 1:
                self.mcu.write(registers.BASE + registers.INTR, 4, 1 << number)
                irq.fire(1)


class _Registers:
    """Stands for a memoryview of 32-bit registers."""

    def __init__(self, mcu: Hardware, addresses: range) -> None:
        self._mcu, self._addresses, self._sim_address = mcu, addresses, addresses.start

    def __len__(self) -> int:
        return len(self._addresses)

    def __iter__(self) -> Iterator[int]:
        return (self[slot] for slot in range(len(self)))

    def __getitem__(self, slot: Any) -> Any:
        if isinstance(slot, slice):
            return _Registers(self._mcu, self._addresses[slot])
        self._mcu.system.clock.poll()
        return self._mcu.read(self._addresses[slot])

    def __setitem__(self, slot: Any, value: Any) -> None:
        self._mcu.system.clock.call()
        if isinstance(slot, slice):
            for address, word in zip(self._addresses[slot], value, strict=True):
                self._mcu.store(address, word)
        else:
            self._mcu.store(self._addresses[slot], index(value))


def _register(name: str) -> Any:
    return property(lambda dma: dma._open()[_PLAIN_SLOTS[name]], lambda dma, value: dma.config(**{name: value}))


class DMA:
    __slots__ = ("__weakref__", "_channel")
    _firmware: DmaFirmware
    read, write, count, ctrl = map(_register, _PLAIN_SLOTS)

    def __init__(self) -> None:
        self._channel = self._firmware.claim(self)

    def __repr__(self) -> str:
        return f"DMA({self._channel})"

    @property
    def channel(self) -> int:
        return self._channel

    @property
    def registers(self) -> _Registers:
        base = registers.BASE + self._channel * registers.STRIDE
        return _Registers(self._firmware.mcu, range(base, base + registers.STRIDE, 4))

    def config(self, *, trigger: bool = False, **values: Any) -> None:
        window = self._open()
        if values.keys() - _PLAIN_SLOTS.keys():
            raise TypeError("extra keyword arguments given")
        names = [name for name in _PLAIN_SLOTS if name in values]
        for name in names:
            slots = _TRIGGER_SLOTS if trigger and name == names[-1] else _PLAIN_SLOTS
            window[slots[name]] = self._word(name, values[name])
        if trigger and not names:
            self.active(1)

    def active(self, value: Any = None, /) -> bool:
        window, mcu = self._open(), self._firmware.mcu
        busy = 1 << registers.BUSY[mcu.rp2350]
        if value is not None:
            mcu.system.clock.call()
            register = registers.MULTI_CHAN_TRIGGER if value else registers.CHAN_ABORT
            mcu.store(registers.BASE + register[mcu.rp2350], 1 << self._channel)
            while not value and window[4] & busy:
                pass
        return bool(window[4] & busy)

    def pack_ctrl(self, *, default: int | None = None, **values: int) -> int:
        mcu = self._firmware.mcu
        fields = _ctrl_fields(mcu.rp2350)
        if default is None:
            default = self.pack_ctrl(default=0, enable=1, size=2, inc_read=1, inc_write=1, treq_sel=63, irq_quiet=1)
            # Before 1.26 the RP2350 gets the RP2040's position for this field.
            default |= self._channel % 16 << registers.CHAIN_TO[mcu.rp2350 and mcu.system.version >= (1, 26)]
        for name, value in values.items():
            if name not in fields:
                raise TypeError(f"no such field: {name}")
            bit, width = fields[name]
            if name not in _READ_ONLY:
                if value >> width:
                    raise ValueError("bad field value")
                default = default & ~((1 << width) - 1 << bit) | value << bit
        return default

    @classmethod
    def unpack_ctrl(cls, value: int, /) -> dict[str, int]:
        fields = _ctrl_fields(cls._firmware.mcu.rp2350)
        return {name: value >> bit & (1 << width) - 1 for name, (bit, width) in fields.items()}

    def irq(self, handler: Any = None, hard: bool = False) -> Irq:
        mcu = self._firmware.mcu
        if self._channel not in self._firmware.irqs:
            mcu.write(registers.BASE + registers.INTR, 4, 1 << self._channel)
        irq = self._firmware.irqs[self._channel] = Irq(mcu.system.clock, self, handler, 1)
        self._firmware.watch()
        return irq

    def close(self) -> None:
        self._firmware.mcu.system.clock.call()
        if self._channel != _CLOSED:
            self._firmware.release(self._channel)
            self._channel = _CLOSED

    def _open(self) -> _Registers:
        if self._channel == _CLOSED:
            raise ValueError("channel closed")
        return self.registers

    def _word(self, name: str, value: Any) -> int:
        if isinstance(value, int) or name in ("count", "ctrl"):
            return index(value)
        if isinstance(value, StateMachine):
            return value.fifo_address(name == "write")
        if name == "write" and isinstance(value, bytes):
            raise TypeError("can't convert bytes to int")
        return self._firmware.mcu.system.memory.address_of(value)

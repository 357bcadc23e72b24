"""What the world outside does to a board's pins: buttons and voltages."""

from typing import Any

from ledwire_tools.sim.clock import US
from ledwire_tools.sim.fakes import Irq
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.wires import Recording

_WATCH_PS = 200 * US
FULL_SCALE = 65535
EDGES = {"rp2": {"IRQ_FALLING": 4, "IRQ_RISING": 8}, "esp32": {"IRQ_FALLING": 2, "IRQ_RISING": 1}}


class Inputs:
    """The buttons and voltages on a board's pins.

    `pins` has the pull ("up", "down" or None) of each GPIO that board code made an input, and `adcs` has the GPIOs that
    it measures. A level from outside acts as a pull that overrides the pin's own. So registers, PIO and traces see it
    too, and an output overrides it.
    """

    def __init__(self, mcu: Mcu) -> None:
        self.pins: dict[int, str | None] = {}
        self.adcs: set[int] = set()
        self.irqs: dict[int, Irq] = {}
        self._mcu = mcu
        self._pulls: dict[int, int | None] = {}  # These are the pulls that board code asked for.
        self._driven: dict[int, int] = {}  # These are the pulls that stand for levels driven from outside.
        self._voltages: dict[int, int] = {}
        self._watched: set[int] = set()  # `watch_output` raises the interrupts of these outputs.

    def drive(self, pin: int, level: int | None) -> None:
        """Hold a pin high or low, or with None let go of it. No time passes."""
        self._check(pin)
        constants = self._mcu.pin_constants
        self._mcu.run(self._mcu.system.clock.now_ps)
        if level is None:
            self._driven.pop(pin, None)
        else:
            self._driven[pin] = constants["PULL_UP" if level else "PULL_DOWN"]
        before = self._mcu.pin_read(pin)
        self._mcu.pin_init(pin, None, self._driven.get(pin, self._pulls.get(pin)), None)
        self._interrupt(pin, before)

    def set_adc(self, pin: int, value: int) -> None:
        """Set the voltage on a pin, from 0 to 65535 across the ADC's range. It starts at 0."""
        self._check(pin)
        if not 0 <= value <= FULL_SCALE:
            raise ValueError(f"value={value!r}: an ADC reads 0 to {FULL_SCALE}")
        self._voltages[pin] = int(value)

    def voltage(self, pin: int) -> int:
        return self._voltages.get(pin, 0)

    def configure(self, pin: int, mode: int | None, pull: int | None, value: int | None, **options: Any) -> None:
        """Carry out `Pin.init`."""
        constants = self._mcu.pin_constants
        self._mcu.pin_init(pin, mode, self._driven.get(pin, pull), value, **options)
        if pull != -1 or self._mcu.platform == "rp2":  # An ESP32 keeps its pull if none is given.
            self._pulls[pin] = None if pull == -1 else pull
        if mode == constants["IN"] or (mode is None and pin in self.pins):
            self.pins[pin] = {constants["PULL_UP"]: "up", constants["PULL_DOWN"]: "down"}.get(self._pulls.get(pin) or 0)
        else:
            self.pins.pop(pin, None)

    def write(self, pin: int, level: int) -> None:
        """Carry out `Pin.value(level)`. An output raises its own pin's interrupt."""
        self._watched.discard(pin)
        if pin not in self.irqs:
            self._mcu.pin_write(pin, level)
            return
        before = self._mcu.pin_read(pin)
        self._mcu.pin_write(pin, level)
        self._interrupt(pin, before)

    def watch_output(self, pin: int) -> None:
        """Raise the interrupt of an output that registers or PIO drive, for all edges of each 200 us together."""
        mcu, system = self._mcu, self._mcu.system

        def check_edges(recording: Recording | None) -> None:
            mcu.drain()
            system.wires.flush(system.clock.now_ps)
            irq = self.irqs.get(pin)
            if recording:
                system.wires.listeners.remove(recording)
            if not (irq and irq.handler and pin in self._watched):
                self._watched.discard(pin)
                return
            trace, edges = recording and recording.trace(), EDGES[mcu.platform]
            kinds = ((edges["IRQ_FALLING"], 0), (edges["IRQ_RISING"], 1))
            if seen := sum(flag for flag, level in kinds if trace and len(trace.edges(pin, level))) & irq.mask:
                irq.fire(seen)
            following = Recording(system.clock.now_ps, system.wires.levels)
            system.wires.listeners.append(following)
            system.clock.at(system.clock.now_ps + _WATCH_PS, lambda: check_edges(following))

        if pin not in self._watched:
            self._watched.add(pin)
            check_edges(None)

    def soft_reset(self) -> None:
        """Forget the script's settings. What drives the pins from outside stays."""
        self.pins.clear()
        self.adcs.clear()
        self.irqs.clear()

    def move_to(self, mcu: Mcu) -> None:
        """Carry the levels that are driven from outside over to the new `Mcu` of a hard reset. Each acts as a pull."""
        self.soft_reset()
        self._pulls.clear()
        self._mcu = mcu
        for pin, pull in self._driven.items():
            mcu.pin_init(pin, None, pull, None)

    def _interrupt(self, pin: int, before: int) -> None:
        irq, level = self.irqs.get(pin), self._mcu.pin_read(pin)
        edge = EDGES[self._mcu.platform]["IRQ_RISING" if level else "IRQ_FALLING"]
        if irq and irq.handler and level != before and irq.mask & edge:
            irq.fire(edge)

    def _check(self, pin: int) -> None:
        if pin not in self._mcu.gpios:
            raise ValueError(f"pin={pin!r}: the {self._mcu.name} has no such GPIO")

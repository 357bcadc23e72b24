"""Sets an ESP32's or ESP32-S3's parallel output up to play a tape."""

from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.port import MCU
from ledwire.port.esp32 import PLL_NEEDS_HZ
from ledwire.port.esp32.lease import Lease, guests
from ledwire.port.esp32.player import Esp32Player
from ledwire.port.mcu import drive_in_light_sleep

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# These two are bits of the register that selects a pin's output signal.
_INVERT = const(0x200)
_GUARD_MARK = const(0x400)  # ledwire_guard.py looks for it after a soft reset. It changes nothing on an output
_CLOCK_BIT = const(6)  # the data line that carries CLK where a tick takes two words


class Esp32Output:
    """A TapeOutput, as start/contract.pyi describes it."""

    def __init__(self, plan: "Any") -> None:
        if freq() < PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the pixel clock stops; or use backend='gpio'")
        self._plan, self._lease = plan, Lease(plan.setup.format.dividers)
        if MCU == "esp32":
            self.tape = Esp32Player(plan, self._lease)
        else:
            from ledwire.port.esp32.lcd_player import LcdPlayer

            self.tape = LcdPlayer(plan, self._lease)

    def _new_leasing(self) -> "Any":
        # By now the code that read the plan is unloaded, so this code fills the gaps that it left.
        from ledwire.start.esp32_lease import Leasing

        return Leasing(self._lease)

    def free_bytes(self) -> int:
        return self._new_leasing().free_bytes()

    def allocate(self, blocks: int) -> None:
        while guests:
            guests[0].give_way()
        self._leasing = self._new_leasing()
        self._leasing.allocate(blocks, self._plan.width * self._plan.height)

    def load(self) -> None:
        tape, leasing, plan, wiring = self.tape, self._leasing, self._plan, self._plan.setup.wiring
        leasing.choose_unit()
        tape.patience = 1_000_000 + 4 * tape.span(plan.period)
        pads = [drive_in_light_sleep(pin) for pin in wiring.all + wiring.enable]
        tape.pins, tape.oe_pad = wiring.all, pads[0] * plan.setup.blanks
        tape.park()
        for pin in wiring.enable:
            Pin(pin, Pin.OUT, value=1)
        # The LEDs stay dark while these pins carry the I2S clocks.
        leasing.take((wiring.rgb + [wiring.clk, wiring.lat])[:3])
        tape.blocks, tape.addresses = leasing.lease.blocks, leasing.lease.addresses

    def play(self, first: int, rests: int, ticks: int) -> None:
        tape, bus, setup, wiring = self.tape, self.tape.bus, self._plan.setup, self._plan.setup.wiring
        data = bus.data_signal()
        routes = [(pin, data + line | _INVERT * wiring.data_active_low) for pin, line in zip(wiring.rgb, wiring.lines)]
        routes += list(zip(wiring.addr, range(data + 8, data + 14)))
        clock = data + _CLOCK_BIT | _INVERT if tape.wide else bus.clock_signal() ^ _INVERT * setup.format.invert_clock
        enable, mark = data + 15 | _INVERT * tape.dark | _GUARD_MARK, _GUARD_MARK * setup.grey_clock
        routes += [(wiring.lat, data + 14 | mark), (wiring.oe, enable), (wiring.clk, clock | mark)]
        for pin, signal in routes:
            mem32[bus.SELECTORS + 4 * pin] = signal
        tape.blank_in_light_sleep(True)
        tape.play(first)

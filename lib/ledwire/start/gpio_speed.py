"""Times the kernel that plays a tape on plain pins, for the planner. No pin moves."""

from array import array
from struct import pack_into
from time import ticks_diff, ticks_us

from machine import Pin
from micropython import const

from ledwire.kernel.tape import REST
from ledwire.port.gpio.play_viper import PLAY_DELAY, PLAY_DOUBLE, PLAY_MASKS, Pump
from ledwire.start.gpio_tape import BANKS, new_pump, register_outputs, seek

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_PIN_CALLS = const(9)  # the number of Pin objects that `play_pins` calls in each tick
_TURNS = const(64)


def cpu_tick_ns(pins: "Any") -> "list[float]":
    """Return the figures of `Board.cpu_tick_ns`. `pins` is the option, which is not checked yet."""
    pump, calls_ns = new_pump(), 0.0
    if BANKS:
        nothing = [array("I", [0])] * 2  # the words are all zero, apart from REST
        pump.outputs = register_outputs(nothing, nothing, 0)
    else:
        pump.outputs = [abs] * 16
        read, began = Pin(pins["clk"]) if isinstance(pins, dict) and type(pins.get("clk")) is int else int, ticks_us()
        for _ in range(8):
            read(), read(), read(), read(), read(), read(), read(), read()
        calls_ns = ticks_diff(ticks_us(), began) * _PIN_CALLS * 1000 / 64
    # The kernel writes the second bank only if it has a mask. Bit 31 is a pin on no microcontroller.
    settings = (PLAY_DELAY, 0), (PLAY_DOUBLE, 1), (PLAY_MASKS + 1, (len(BANKS) > 1) << 31), (PLAY_DELAY, _TURNS)
    quickest, longer, both_banks, delayed = (_tick_ns(pump, *setting) + calls_ns for setting in settings)
    return [quickest, longer, both_banks, max(1, delayed - longer) / _TURNS]


def _tick_ns(pump: Pump, word: int, value: int) -> float:
    """Return the nanoseconds of one tick while the kernel's setting `pump.state[word]` is `value`.

    A short run is subtracted from a long one, so that the cost of calling the kernel cancels out.
    """
    spans = []
    pump.state[word] = value
    pump.memory = memory = bytearray(12 + 2 * 320)
    memory[12] = REST
    for ticks in (2, 64, 320):  # the first run only fills the CPU's cache
        pack_into("<III", memory, 0, ticks << 13, 12, 0)
        seek(pump, 0)
        began = ticks_us()
        pump.run(1)
        spans.append(ticks_diff(pump.ended, began))
    pump.state[word] = 0
    return max(1, spans[2] - spans[1]) * 1000 / 256


def slow_to_plan(plan: "Any") -> None:
    """Slow this CPU to a plan that was made for another, so that no tick is too short and the planned rates hold."""
    format, wiring = plan.setup.format, plan.setup.wiring
    _, longer_ns, both_banks_ns, turn_ns = cpu_tick_ns({"clk": wiring.clk})
    tick_ns = both_banks_ns if max(wiring.all) > 31 else longer_ns
    format.delay = int(max(0, 1e9 / format.tick_hz - tick_ns) / turn_ns) + 1
    share = 1e9 / (tick_ns + format.delay * turn_ns) / format.tick_hz
    format.tick_hz, plan.clock_hz = int(format.tick_hz * share), int(plan.clock_hz * share)
    plan.refresh_hz *= share
    if hasattr(plan, "frame_hz"):
        plan.frame_hz *= share

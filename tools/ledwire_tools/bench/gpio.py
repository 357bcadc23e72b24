"""The plain GPIO port on stock Pico firmware: 64x32 at depth 8, pumped by its timer."""

from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico

_SET_UP = """
import machine, time
from ledwire.hub75 import HUB75

panel = HUB75(64, 32, "pico", backend="gpio")
panel.fill(0xFFFF)
for _ in range(2):  # the first use of each of the two frames also paints its brightness
    panel.show()
    panel.refresh()
"""
_TIME_SHOW = """
state = machine.disable_irq()  # or the timer's pumps would count too
for _ in range(9):  # a loop lets those run that were already due
    pass
start = time.ticks_us()
panel.show()
print(time.ticks_diff(time.ticks_us(), start), panel.clock_hz)
machine.enable_irq(state)
"""


def measure() -> list[Figure]:
    with Pico({"chip": "hub75", "width": 64, "height": 32, "pins": "pico"}, fast=True) as pico:
        pico.exec(_SET_UP)
        pico.run_ms(15)
        pico.model.log_pulses()
        pico.run_ms(30)
        refresh_hz, lit_share = pico.model.refresh_hz, pico.model.lit_share
        if pico.violations or pico.model.picture().min() < 1:
            raise RuntimeError(f"the panel does not show the frame that was measured: {pico.violations}")
        show_us, clock_hz = (float(word) for word in pico.exec(_TIME_SHOW).split())
    return [
        Figure("GPIO port, 64x32, depth 8: pixel clock", clock_hz / 1e6, "MHz"),
        Figure("GPIO port, 64x32, depth 8: refresh", refresh_hz, "Hz"),
        Figure("GPIO port, 64x32, depth 8: time lit", 100 * lit_share, "%"),
        Figure("GPIO port, 64x32, depth 8: CPU time of show()", show_us / 1000, "ms"),
    ]

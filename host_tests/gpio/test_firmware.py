"""The GPIO port, and with it all that writes a tape, on stock Pico firmware."""

import numpy as np
import pytest

PINS = {"rgb": (20, 2, 9, 0, 13, 5), "addr": (28,), "clk": 4, "lat": 21, "oe": 3}
PICTURE = np.random.default_rng(0).integers(8, size=(4, 16, 3))
START = f"""
import micropython
from ledwire.dp3246b import DP3246B
panel = DP3246B(16, 4, {PINS}, depth=3, gamma=1, backend="gpio", refresh_hz=500)
data = {(PICTURE * 255 // 7).astype(np.uint8).tobytes()}
def show():
    micropython.heap_lock()
    panel.show()
    panel.show_rgb888(data)
    panel.refresh()
    micropython.heap_unlock()
show()
print(panel.refresh_hz)
"""


def test_pumped_by_the_timer_through_ctrl_c_until_a_soft_reset(make_pico):
    pico = make_pico({"chip": "dp3246b", "width": 16, "height": 4, "pins": PINS}, fast=True)
    planned_hz = float(pico.exec(START))
    pico.run_ms(3)
    pico.model.log_pulses()
    pico.run_ms(7)
    assert np.abs(pico.model.picture() * 7 - PICTURE).max() < 0.3
    assert pico.model.refresh_hz == pytest.approx(planned_hz, rel=0.02)

    pico.send(b"while True: pass\x04")
    pico.run_ms(10)
    pico.run_until(lambda: pico.model.lit)  # so inside the timer's callback, which must not swallow it
    pico.send(b"\x03")
    pico.run_ms(15)
    reply = pico.receive()
    assert b"KeyboardInterrupt" in reply and reply.endswith(b"\x04>")

    pico.soft_reset()
    assert pico.expose(3).max() == 0 and pico.violations == []

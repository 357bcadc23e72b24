"""The panel drivers on stock Pico firmware, from the .mpy files that `ledwire install` copies."""

import numpy as np
import pytest
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.sim.wiring import connect

SIZE = {"width": 32, "height": 8}
DATA = bytes(range(256)) * 3
START = """
import gc, machine, micropython, time
data = bytes(range(256)) * 3
from ledwire.{chip} import {name}
panel = {name}(32, 8, **{options})
panel.show_rgb888(data)
"""


def start(config):
    options = {key: value for key, value in config.items() if key not in ("chip", *SIZE)}
    return START.format(chip=config["chip"], name=config["chip"].upper(), options=options)


def boot(make_pico, config, fast=True):
    pico = make_pico(config, fast=fast)
    pico.exec(start(config))
    return pico


def shows_the_data(pico, model=None, ms=4):
    model = model or pico.model
    pico.run_ms(ms)
    top = 8191 if hasattr(model, "frames") else 255
    shown = model.frames[-1].grey if top > 255 else model.picture() * 255
    return np.abs(shown.ravel() - np.frombuffer(DATA, np.uint8) / 255 * top).max() < 1


CONFIGS = {
    "dp3246b": {"chip": "dp3246b", **SIZE, "pins": "pico", "gamma": 1, "refresh_hz": 2000},
    "dp3365s": {"chip": "dp3365s", **SIZE, "pins": "pico", "gamma": 1, "clock_hz": 12_500_000, "row_clocks": 100},
}


@pytest.mark.parametrize(
    "config",
    [
        {**CONFIGS["dp3246b"], "clock_hz": 21_000_000, "rows": "sm5368", "order": "GBR"},
        {**CONFIGS["dp3365s"], "pins": "waveshare_pico"},
    ],
    ids=CONFIGS,
)
def test_on_the_emulators_own_pio_and_dma(make_pico, config):
    pico = boot(make_pico, config, fast=False)
    assert shows_the_data(pico, ms=1.6 if config["chip"] == "dp3246b" else 5)
    assert pico.violations == []


@pytest.mark.parametrize("bundled", [False, True], ids=["installed", "bundled"])
@pytest.mark.parametrize("options", [{"pins": "waveshare_pico"}, {"white_balance": [1, 1, 1 - 1e-4]}], ids=str)
def test_the_kernels_rare_loops_outlive_a_collection(make_pico, options, bundled):
    config = CONFIGS["dp3246b"] | options
    files = {"leds.mpy": Bundle("dp3246b", Setup(config, None), "rp2").compiled("leds.py")} if bundled else {}
    pico = make_pico(config, files=files, fast=True)
    pico.exec(start(config).replace("ledwire.dp3246b", "leds" if bundled else "ledwire.dp3246b"))
    pico.exec("import sys\npanel.show()\nsys.modules.clear()\ngc.collect()\nmine = [bytes(400) for _ in range(100)]")
    pico.exec("panel.show_rgb888(data)")
    assert shows_the_data(pico) and pico.violations == []


@pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
def test_faults_one_after_another(make_pico, config):
    pico = boot(make_pico, config)
    assert shows_the_data(pico, ms=6)
    light = pico.expose(2000 / getattr(pico.model, "frame_hz", pico.model.refresh_hz))

    # Showing needs no heap.
    pico.exec("micropython.heap_lock(); panel.show(); panel.show_rgb888(data); micropython.heap_unlock()")
    assert shows_the_data(pico, ms=7)

    # A register changes while it runs, and changes back.
    before = pico.model.registers
    pico.exec("gain = panel.gain; panel.gain = 1")
    assert pico.model.registers != before
    pico.exec("panel.gain = gain")
    assert pico.model.registers == before

    # A timer's callback dims it in the middle of a show, and does not wait for its own thread. Then a nap.
    pico.exec("""
def dim(_):
    panel.brightness = 0.5
timer = machine.Timer(mode=machine.Timer.ONE_SHOT, period=1, callback=dim)
while panel.brightness == 1:
    panel.show_rgb888(data)
panel.sleep()
""")
    assert pico.expose(1).max() == 0
    pico.exec("panel.brightness = 1; panel.wake()")
    assert shows_the_data(pico, ms=7)

    # Masked interrupts, a flash write, and a collection with every reference dropped and the heap overwritten.
    pico.model.take_light()
    pico.exec("""
state = machine.disable_irq()
began = time.ticks_us()
while time.ticks_diff(time.ticks_us(), began) < 50_000:
    pass
machine.enable_irq(state)
with open("note", "w") as file:
    file.write("x" * 500)
del panel
gc.collect()
filler = []
for size in (8000, 700):
    try:
        while True:
            filler.append(bytes(size))
    except MemoryError:
        pass
filler = None
""")
    assert pico.model.take_light() == pytest.approx(light, rel=0.02, abs=0.002)
    assert pico.model.longest_gap_ns < 600_000
    assert shows_the_data(pico) and pico.violations == []

    # A soft reset leaves it dark, and the next start is right.
    pico.soft_reset()
    assert pico.expose(1).max() == 0
    (model,), _ = connect(config, 1)
    with pico.listening(model):
        pico.exec(start(config))
        assert shows_the_data(pico, model, ms=6)
    pico.exec("panel.deinit()")
    assert pico.expose(1).max() == 0


def test_restarts_lose_no_heap_and_ctrl_c_releases(make_pico):
    config = {**CONFIGS["dp3246b"], "clock_hz": 1_000_000, "refresh_hz": 200}
    pico = boot(make_pico, config)
    again = start(config) + "for _ in range(20): panel.show()\ngc.collect()\nprint(gc.mem_free())"
    free = [int(pico.exec(again)) for _ in range(6)]  # each takes over from the one before
    assert max(free[3:]) > min(free[:3]) - 200, free  # pixel data can look like a pointer, and hold on to garbage

    pico.exec("panel.deinit()")
    pico.send(start(config).encode() + b"\x04")
    pico.run_until(lambda: pico.mcu.read_uint32(0x50200000) & 15)  # the constructor has started the machines
    pico.send(b"\x03")
    pico.run_ms(60)
    assert b"KeyboardInterrupt" in pico.receive()
    assert pico.mcu.read_uint32(0x50200000) & 15 == 0 and pico.expose(1).max() == 0
    assert pico.exec("import rp2; print(len([rp2.DMA() for _ in range(12)]))").strip() == "12"
    assert pico.violations == []

"""Every way that a panel can be driven, and a panel on a simulated board, for the suite that runs over them all."""

import importlib
import os
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module


def idle(board, _panel, ms):
    board.run_ms(ms)


@dataclass(frozen=True)
class Port:
    mcu: str
    pins: str
    version: tuple = (1, 25, 0)
    options: dict = field(default_factory=dict)
    run: Callable = idle  # lets time pass while the panel refreshes
    access_ps: int = 0  # for a register, if not the simulator's own


def pumped(board, panel, ms):
    """The timer plays whole refreshes, so this waits for as many as take `ms`, and ends between two."""
    tape = panel._port.tape
    began, ticks = tape.now(), ms * tape.tick_hz * tape.duty / 1000
    while tape.since(began) < ticks * 0.999:
        board.run_ms(0.05)


PORTS = {
    "rp2040": Port("rp2040", "pico"),
    "rp2350": Port("rp2350", "pico2", (1, 27, 0)),
    "esp32": Port("esp32", "trinity", (1, 23, 0)),
    "esp32s3": Port("esp32s3-psram", "matrixportal_s3", (1, 29, 0)),
    "gpio": Port("esp32s3", "matrixportal_s3", options={"backend": "gpio"}, run=pumped, access_ps=600_000),
}
every_port = pytest.mark.parametrize("port", PORTS.values(), ids=PORTS)
RP2040 = PORTS["rp2040"]

SLOW = bool(os.environ.get("LEDWIRE_SLOW"))  # also run what takes too long for every day
GPIO_TICKS = 1 << 30 if SLOW else 1500  # in a refresh
SPWM_CHIPS = ("dp3365s", "dp3364s", "dp3265s", "dp3264s")
CHIPS = library_module("ledwire.catalog").CHIPS


def driver(chip):
    """The class for a chip, imported on the board that is open."""
    module, name = CHIPS[chip][:2]
    return getattr(importlib.import_module(f"ledwire.{module}"), name)


def noise(panel, seed=0):
    """A different colour for almost every pixel."""
    return np.random.default_rng(seed).integers(256, size=(panel.height, panel.width, 3), dtype=np.uint8)


class Desk:
    """A board, the model of what is wired to it, and the driver."""

    def __init__(self, port, board, config):
        self.port, self.board, self.config = port, board, config
        self.spwm = CHIPS[config["chip"]][2] == "spwm"
        self.panel = None

    def start(self, **changes):
        options = {**self.config, **changes}
        self.panel = driver(options.pop("chip"))(options.pop("width"), options.pop("height"), **options)
        if self.port is PORTS["gpio"] and self.panel._port.plan.period > GPIO_TICKS:
            pytest.skip("every store of the GPIO port is simulated, so this runs only with LEDWIRE_SLOW=1")
        return self.panel

    @property
    def model(self):
        return self.board.model

    @property
    def period_ms(self):
        return 1000 / (self.panel.frame_hz if self.spwm else self.panel.refresh_hz)

    @property
    def cycle(self):
        """How many refreshes it takes until they repeat: more than one while a plane is too short to shine in each."""
        port = self.panel._port
        turns = len(getattr(port.plan, "turns", "-"))
        return turns if turns > 1 and port.plan.totals[0] * self.panel._scale < port.plan.shortest * 1024 else 1

    def run(self, periods):
        self.port.run(self.board, self.panel, periods * self.period_ms)

    def levels(self):
        """What the LEDs show once the last frame has arrived, in steps of the panel's depth."""
        if self.spwm:
            self.run(2.1)
            return self.model.frames[-1].grey
        self.run(1.1)
        self.model.log_pulses()
        self.run(2.3 * self.cycle)
        return self.model.picture() * ((1 << self.panel.depth) - 1)

    def light(self, periods=1):
        self.run(2.1 if self.spwm else 1.1)
        self.model.take_light()
        self.run(periods * self.cycle)
        return self.model.take_light()

    def expected(self, picture, most=255):
        return np.floor((picture / most) ** self.config.get("gamma", 2.2) * ((1 << self.panel.depth) - 1) + 0.5)

    def assert_shows(self, picture, most=255):
        # Bit planes are whole ticks long, which moves a level by less than one step.
        error = np.abs(self.levels() - self.expected(picture, most))
        if self.port is PORTS["gpio"] and self.panel.depth > 10 and not self.spwm:
            error -= 1.5  # each plane is short by the time between two stores, a sixth of a tick here
        assert error.max() < (1 if self.panel.depth > 4 else 0.3), np.argwhere(error >= 0.3)[:5]

    def try_noise(self, seed=0):
        picture = noise(self.panel, seed)
        self.panel.show_rgb888(picture.tobytes())
        self.assert_shows(picture)

    def assert_dark(self):
        self.board.run_ms(0.1)
        assert self.board.expose(1).max() == 0


@contextmanager
def desk(port, chip, width=32, height=16, *, start=True, board=None, tolerated=(), **options):
    """Leaving the block closes the panel, and fails if any rule but the `tolerated` ones was broken, advice too."""
    config = {"chip": chip, "width": width, "height": height, "pins": port.pins, **port.options, **options}
    with Board(config, **{"mcu": port.mcu, "version": port.version, **(board or {})}) as simulated:
        simulated.mcu.access_ps = port.access_ps or simulated.mcu.access_ps
        made = Desk(port, simulated, config)
        if start:
            made.start()
        yield made
        if made.panel:
            made.panel.deinit()
        if port.options.get("backend") == "gpio":
            tolerated = [*tolerated, "uneven-clock"]  # an S-PWM chip's clock rests between pumps
        broken = [each for each in simulated.violations + simulated.model.advice if each.rule not in tolerated]
        assert not broken, broken[:3]

"""Chooses the modules for a chip and a board, and puts a header above them."""

import re
import textwrap
from collections.abc import Sequence
from importlib.metadata import version

from ledwire_tools import build, paths
from ledwire_tools.bundler.extras import chosen_extras, omitted_modules
from ledwire_tools.bundler.join import join
from ledwire_tools.bundler.plans import plan_panel
from ledwire_tools.bundler.trim import Target, trim
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Config, library_module

_DEFAULT_MCU = {"rp2": "rp2040", "esp32": "esp32", "gpio": "esp32c3"}  # a panel is planned for these
_DEFAULT_ARCH = {"rp2": "armv6m", "esp32": "xtensawin"}  # an RP2350 runs the RP2040's code
_RUNS_ON = {"rp2": "the RP2040 and RP2350", "esp32": "the ESP32 family", "gpio": "the plain pins of any board"}
_BY_DMA = ("rp2040", "rp2350", "esp32", "esp32s3")
_NO_PLAIN_PINS = "the code for plain pins: bundle it again with --port gpio"
_NO_HIGH_PINS = "the pins from 32 up: bundle it again with --mcu rp2350"


class Bundle:
    """One chip's driver as a single file.

    `setup` has the board, and for a panel the config. `extras` names a strip's optional parts. The attribute `arch` is
    the CPU, or None if the file suits any.
    """

    def __init__(
        self, chip: str, setup: Setup, port: str | None = None, *, arch: str | None = None, mcu: str | None = None,
        hz: int | None = None, extras: Sequence[str] = (),
    ) -> None:  # fmt: skip
        self.chip = chip
        self._module, self.class_name, kind, *_ = library_module("ledwire.catalog").CHIPS[chip]
        self.is_panel = kind in ("scan", "spwm")
        if mcu and setup.mcus and _port(mcu) != _port(setup.mcus[0]):
            setup.check_mcu(mcu, f"--mcu is {mcu}")
        mcus = (mcu,) if mcu else setup.mcus
        self.port = _checked_port(port, setup.board, mcus, arch)
        self.arch = arch or (build.ARCH_OF_MCU[mcus[0]] if mcus else _DEFAULT_ARCH.get(self.port))
        config = setup.config or {}
        if config.get("backend") in ("gpio", "bitstream") or (self.port, self.arch) == ("esp32", "rv32imc"):
            self.port = "gpio"
        elif self.port == "esp32" and (self.class_name == "C8620" or not set(mcus) <= set(_BY_DMA)):
            self.port = "gpio"  # the port has nothing better for this chip or microcontroller
        self._sources = dict(build.sources())
        self.arguments: Config = {key: value for key, value in config.items() if key != "chip"}
        self.extras: list[str] = []
        if extras and self.class_name != "Strip":
            raise UserError(f"--with is for strips: a bundle for {chip} has every method without it")
        omitted = []
        unneeded: tuple[str, ...] = ()
        if self.port == "rp2":
            omitted += [(start, _NO_PLAIN_PINS) for start in ("ledwire.port.gpio.", "ledwire.start.strip_ports")]
            omitted += [("ledwire.start.rp2_high_pins", _NO_HIGH_PINS)] * ("rp2350" not in mcus)
        if self.is_panel:
            mcus = mcus or (_DEFAULT_MCU[self.port],)
            clocks: dict[str, int | None] = dict.fromkeys(mcus[:1] if self.port == "gpio" else mcus, hz)
            self._sources["ledwire/start/planning.py"], unneeded = plan_panel(config, clocks, self.port == "gpio")
            omitted += [("ledwire.control.rp2_probe", "the search for open LEDs")] * (chip != "dp3246b")
        elif self.class_name == "Strip":  # the one class that serves several chips
            file = build.file_of(f"ledwire.{self._module}")
            self._sources[file] = re.sub(r'(?<=\bchip: str = ")[\w-]+', chip, self._sources[file])
            self.extras = chosen_extras(extras, chip, config)
            omitted += omitted_modules(self.extras)
        self._target = Target(self.port, self.arch, mcus if self.port == "esp32" else (), tuple(omitted), unneeded)

    def source(self) -> str:
        code = join([f"ledwire.{self._module}"], lambda name: trim(self._sources[build.file_of(name)], self._target))
        return f"{self._header()}\n\n{code}"

    def compiled(self, name: str) -> bytes:
        if self.arch is None:
            raise UserError("an .mpy file is for one CPU: name it with --board or --arch")
        return build.compile_mpy(self.source(), name, self.arch)

    def example(self) -> str:
        """Return a call of the class that the bundle can run."""
        if not self.arguments:
            return "C8620(clk=2, din=3)" if self.class_name == "C8620" else "Strip(pin=2, length=60)"
        return f"{self.class_name}({', '.join(f'{key}={value!r}' for key, value in self.arguments.items())})"

    def _header(self) -> str:
        runs_on = _RUNS_ON[self.port] + " with Arm firmware" * (self.arch or "").startswith("arm")
        parts = f" It was made --with {','.join(self.extras)}." if self.extras else ""
        title = f"ledwire {version('ledwire')}: the {self.chip} driver in one file, for {runs_on}."
        about = (
            f"Use it as {self.example()}, with MicroPython 1.23 or later. `ledwire bundle` has joined it from the "
            f"library's modules, one section each. The class is in the section {self._module}.py.{parts}"
        )
        # A comment can hold any of the user's text, where a docstring could be ended by it.
        lines = textwrap.wrap(about, 120, initial_indent="# ", subsequent_indent="# ", break_long_words=False)
        licence, holder = paths.LICENSE.read_text(encoding="utf-8").split("\n\n")[:2]
        return "\n".join([f'"""{title}"""', *lines, f"# {licence}. {holder}"])


def _port(mcu: str) -> str:
    return "rp2" if mcu.startswith("rp2") else "esp32"


def _checked_port(port: str | None, board: str | None, mcus: tuple[str, ...], arch: str | None) -> str:
    family = _port(mcus[0]) if mcus else None
    if not (port := port or family):
        raise UserError("say what it is to run on, with --port or --board")
    if family and port not in ("gpio", family):
        raise UserError(f"{board or 'that board'} has an {mcus[0].upper()}, which the {port} port does not run on")
    if arch and (family := family or port) not in ("gpio", *build.PORTS[arch]):
        raise UserError(f"no {family} board has the CPU {arch}")
    return port

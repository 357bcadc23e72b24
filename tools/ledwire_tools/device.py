"""Finds a MicroPython board and talks to it through mpremote."""

import argparse
import ast
import contextlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ledwire_tools.errors import UserError

OLDEST = (1, 23)
_PATIENCE_S = 30  # Erasing flash and hashing files are slow, but not this slow.
_ARCHES = dict(enumerate("x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc".split(), 1))
_MCU = re.compile(r"rp2040|rp2350|esp32([schp]\d)?")  # Variants such as the ESP32-D2WD count as plain ESP32s.
_ASK = """import sys
print((sys.implementation.name, sys.implementation.version[:3], sys.platform,
 getattr(sys.implementation, "_machine", ""), getattr(sys.implementation, "_mpy", 0)))"""

# It imports nothing of ledwire, which the board may lack. Copied-in drivers share one list of their own.
_CLOSE_DISPLAYS = """import sys
for _displays in (
 getattr(sys.modules.get("ledwire.display"), "_running", ()),
 sys.modules.get("ledwire_bundles", {}).get("ledwire.display._running", ()),
):
 for _display in tuple(_displays):
  try:
   _display.deinit()
  except Exception:
   pass"""
_CLOSE_S = 10


class BoardError(UserError):
    """Code that was run on the board raised an exception. The message ends in the traceback's last line."""


@dataclass(frozen=True)
class Identity:
    name: str  # This is sys.implementation.name.
    version: tuple[int, ...]
    platform: str  # This is sys.platform.
    machine: str  # An example is "Raspberry Pi Pico with RP2040".
    mpy: int  # This is sys.implementation._mpy.

    @property
    def mcu(self) -> str:
        """The microcontroller's name, as a board file gives it."""
        chip = self.machine.rpartition(" with ")[2].lower().replace("-", "")
        return found[0] if (found := _MCU.match(chip)) else chip or self.platform

    @property
    def arch(self) -> str | None:
        """mpy-cross's name for the CPU, or None if the firmware runs no native code."""
        return _ARCHES.get(self.mpy >> 10 & 15)

    @property
    def mpy_format(self) -> tuple[int, int]:
        return self.mpy & 0xFF, self.mpy >> 8 & 3

    def __str__(self) -> str:
        return f"{self.machine or self.platform}, MicroPython {'.'.join(map(str, self.version))}"


class Device:
    """A board at the raw REPL."""

    def __init__(self, transport: Any) -> None:
        self.transport = transport  # This is mpremote's SerialTransport.
        self.port: str = transport.device_name

    def exec(self, source: str, patience_s: float = _PATIENCE_S) -> str:
        """Run `source` and return what it printed."""
        printed, error = self.transport.exec_raw(source, timeout=patience_s)
        if error:
            raise BoardError(f"the board says: {error.decode(errors='replace').splitlines()[-1]}")
        return printed.decode(errors="replace").replace("\r", "")

    def eval(self, expression: str) -> Any:
        return ast.literal_eval(self.exec(f"print(repr({expression}))"))

    def identify(self) -> Identity:
        return Identity(*ast.literal_eval(self.exec(_ASK)))


def add_device_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--device", metavar="PORT", help="a serial port or a pyserial URL (default: the only USB serial port)"
    )


def find_port() -> str:
    """Return the only USB serial port, or raise UserError if there are none or several."""
    from serial.tools import list_ports

    found = sorted((port for port in list_ports.comports() if port.vid is not None), key=lambda port: port.device)
    if not found:
        raise UserError(
            "no board found: plug it in with a data cable, or name it with --device; "
            "a board without MicroPython needs 'ledwire flash'"
        )
    if len(found) > 1:
        listed = ", ".join(f"{port.device} ({port.product or port.description})" for port in found)
        raise UserError(f"several boards found, so choose one with --device: {listed}")
    return found[0].device


def _interrupt(transport: Any) -> None:
    """Send Ctrl-C, and wait briefly for a prompt. An idle raw REPL gives none.

    mpremote sends Ctrl-A straight after its own Ctrl-C, and a program that waits in `stdin.readinto` takes that as
    data. A `send` that lost its PC leaves such a program running.
    """
    transport.serial.write(b"\x03")
    transport.read_until(1, b">", timeout_overall=1)


def _close_displays(transport: Any) -> None:
    """Close the displays, as a reset in mid-refresh would leave one row lit. A failure must not stop the reset."""
    from mpremote.transport import TransportError

    with contextlib.suppress(BoardError, TransportError):
        Device(transport).exec(_CLOSE_DISPLAYS, _CLOSE_S)


@contextlib.contextmanager
def connect(port: str | None = None, *, soft_reset: bool = True) -> Iterator[Device]:
    """Stop what the board runs and hold it at the raw REPL; leave it at the normal one.

    Before a soft reset every display is closed, and after one main.py does not run. Without one, what main.py made is
    still there.
    """
    from mpremote.transport import TransportError
    from mpremote.transport_serial import SerialTransport
    from serial import SerialException

    port = port or find_port()
    try:
        transport = SerialTransport(port)
    except TransportError:
        raise UserError(f"cannot open {port}: it is absent, in use by another program, or not yours to use") from None
    except ValueError as error:
        raise UserError(f"cannot open {port}: {error}") from None
    transport.serial.timeout = _PATIENCE_S  # mpremote would wait for ever.
    try:
        _interrupt(transport)
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints whatever it got in place of a prompt.
                transport.enter_raw_repl(soft_reset=False)
                if soft_reset:
                    _close_displays(transport)
                    transport.enter_raw_repl(soft_reset=True)
        except TransportError:
            raise UserError(f"no MicroPython prompt on {port}: reset the board, or see 'ledwire flash'") from None
        yield Device(transport)
    except (TransportError, SerialException) as error:
        raise UserError(f"lost the board on {port}: {str(error).strip().splitlines()[-1]}") from None
    finally:
        with contextlib.suppress(OSError):  # The board may have been unplugged.
            if transport.in_raw_repl:
                transport.exit_raw_repl()
        with contextlib.suppress(OSError):
            transport.close()

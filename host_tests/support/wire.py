"""A simulated board at the far end of what `ledwire_tools.device.connect` gives."""

import contextlib

from ledwire_tools.device import Device, Identity
from ledwire_tools.sim import Board

PANEL = {"chip": "dp3246b", "width": 16, "height": 16, "pins": "interstate75"}
PANEL_ARGS = "--board interstate75 --chip dp3246b --size 16x16".split()
_MPY = {"rp2040": 0x1306, "rp2350": 0x1F06, "esp32": 0x2B06, "esp32s3": 0x2B06, "esp32c3": 0x2F06}


class Wire:
    """Stands in for mpremote's transport. Ctrl-C comes when `calls_left` runs out."""

    device_name = "simulated"
    calls_left = float("inf")
    garble = staticmethod(str)

    def __init__(self, board):
        self.board = board
        # The simulator's `sys` has no _mpy, since it runs no machine code.
        mpy = _MPY[board.mcu.name]
        self.identity = Identity("micropython", (1, 25, 0), board.mcu.platform, board.mcu.description, mpy)

    def exec_raw(self, source, timeout):
        self.calls_left -= 1
        if self.calls_left < 0:
            raise KeyboardInterrupt
        try:
            return self.board.exec(self.garble(source)).encode(), b""
        except Exception as error:
            return b"", f"{type(error).__name__}: {error}".encode()


@contextlib.contextmanager
def plugged_in(monkeypatch, root, wiring=None, mcu=None, **options):
    """The board's files lie in `root`. It runs the library's sources, since it cannot load .mpy files."""
    with Board(wiring, mcu, root=root, **options) as board:
        wire = Wire(board)
        device = Device(wire)
        device.identify = lambda: wire.identity
        for user in ("commands.install", "device"):
            monkeypatch.setattr(f"ledwire_tools.{user}.connect", lambda port: contextlib.nullcontext(device))
        yield wire


def files_in(root):
    return {f"/{path.relative_to(root).as_posix()}": path.read_bytes() for path in root.rglob("*") if path.is_file()}

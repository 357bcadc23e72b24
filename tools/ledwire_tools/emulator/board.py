"""What the emulated boards share: stock firmware behind a USB serial port, and chip models on the pins."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

from ledwire_tools.sim.rig import Rig
from ledwire_tools.sim.wiring import Wiring, connect

_RAW_PROMPT = b"CTRL-B to exit\r\n>"
_POLL_NS = 200_000


class DeviceError(Exception):
    """What the board printed, ending in its traceback."""


class EmulatedBoard(Rig):
    def __init__(self, wiring: Wiring, seed: int, trace: bool) -> None:
        super().__init__(connect(wiring, seed)[0], trace)
        self._received, self._unsent = bytearray(), bytearray()
        self._usb_connected = False

    @abstractmethod
    def _advance(self, end_ns: float) -> None:
        """Run towards that time, and move bytes from `_unsent` and to `_received`. This may return early."""

    def _boot(self, raw: bool) -> None:
        self.run_until(lambda: self._usb_connected)
        if raw:
            self.enter_raw_repl()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._flush()

    def enter_raw_repl(self) -> None:
        """Interrupt any program, and go to the prompt that `exec` needs."""
        self._exchange(b"\r\x03\x01", _RAW_PROMPT)

    def exec(self, source: str, *, limit_ms: float = 20_000) -> str:
        """Run `source` and return what it printed. An exception on the board raises DeviceError."""
        reply = self._exchange(source.encode() + b"\x04", b"\x04>", limit_ms, marks=2)
        printed, error, _ = reply[2:].decode(errors="replace").replace("\r", "").rsplit("\x04", 2)
        if error:
            raise DeviceError(printed + error)
        return printed

    def run_ms(self, ms: float) -> None:
        end = self.now_ns + ms * 1e6
        while self.now_ps < round(end * 1000):
            self._advance(min(end, self.now_ns + _POLL_NS))
        self._flush()

    def soft_reset(self) -> None:
        self._exchange(b"\x04", _RAW_PROMPT)

    def send(self, data: bytes) -> None:
        """Type at the USB serial port. The bytes go in as time passes."""
        self._unsent += data

    def receive(self) -> bytes:
        """Return what the board has written to the serial port since the last call."""
        data = bytes(self._received)
        self._received.clear()
        return data

    def run_until(self, done: Callable[[], object], limit_ms: float = 20_000) -> None:
        deadline = self.now_ns + limit_ms * 1e6
        while not done():
            if self.now_ns >= deadline:
                raise TimeoutError(f"no answer in {limit_ms:g} ms of board time: {bytes(self._received[-200:])!r}")
            self._advance(min(deadline, self.now_ns + _POLL_NS))
        self._flush()

    def _exchange(self, data: bytes, ending: bytes, limit_ms: float = 20_000, marks: int = 0) -> bytes:
        self.receive()
        self.send(data)
        self.run_until(lambda: self._received.endswith(ending) and self._received.count(4) >= marks, limit_ms)
        return self.receive()

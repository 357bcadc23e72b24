"""Puts an emulated Pico's USB serial port on a loopback socket, where mpremote can reach it."""

import select
import socket
import sys
import threading
from typing import Self

from ledwire_tools.emulator.pico import Pico

_SLICE_MS = 0.25
_QUIET_SLICES = 8
_NAP_S = 0.002
_SWITCH_S = 0.0001  # mpremote reads byte by byte, and each read would wait 5 ms for the interpreter


class SerialBridge:
    """Inside `with`, the Pico runs in a thread of its own and answers at `url`: leave it alone meanwhile.

        with SerialBridge(pico) as bridge:
            subprocess.run(["mpremote", "connect", bridge.url, "ls"])
        pico.expose(ms=5)

    It may be entered again. `hang_up_after` pulls the cable once that many bytes have reached the board.
    """

    def __init__(self, pico: Pico, hang_up_after: int | None = None) -> None:
        self._pico, self._hang_up_after = pico, hang_up_after
        self.url = ""
        self.bytes_to_board = 0

    def __enter__(self) -> Self:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._leaving = threading.Event()
        self._failure: Exception | None = None
        self._switch_s = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_S)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._leaving.set()
        self._thread.join()
        sys.setswitchinterval(self._switch_s)
        if self._failure:
            raise self._failure

    def _serve(self) -> None:
        try:
            with self._listener:
                while not self._leaving.is_set():
                    if select.select([self._listener], [], [], 0.02)[0]:
                        with self._listener.accept()[0] as client:
                            self._relay(client)
        except Exception as error:
            self._failure = error

    def _relay(self, client: socket.socket) -> None:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._pico.receive()  # as over USB, output from before the connection is lost
        quiet = 0
        try:
            while True:
                # An idle board leaves the PC's CPU to the client.
                nap = _NAP_S if quiet > _QUIET_SLICES and self._pico.mcu.core.waiting else 0
                quiet += 1
                if select.select([client], [], [], nap)[0]:
                    if not self._take(client.recv(4096)):
                        return
                    quiet = 0
                elif self._leaving.is_set():
                    return
                self._pico.run_ms(_SLICE_MS)
                if said := self._pico.receive():
                    client.sendall(said)
                    quiet = 0
        except ConnectionError:
            return

    def _take(self, data: bytes) -> bool:
        """Pass the client's bytes to the board, and tell whether the client is still connected."""
        if self._hang_up_after is not None and self.bytes_to_board + len(data) > self._hang_up_after:
            self._pico.send(data[: self._hang_up_after - self.bytes_to_board])
            self._hang_up_after = None
            return False
        self.bytes_to_board += len(data)
        self._pico.send(data)
        return bool(data)

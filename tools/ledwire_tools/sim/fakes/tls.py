"""`ssl`, with the PC's TLS. As on a board, no certificate is checked unless the script asks for that."""

import base64
import contextlib
import ssl
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.fakes.streams import Stream

_CONSTANTS = dict(PROTOCOL_TLS_CLIENT=0, PROTOCOL_TLS_SERVER=1, CERT_NONE=0, CERT_OPTIONAL=1, CERT_REQUIRED=2)
_RECORD_BUFFER_BYTES = (16384, 4096)  # These are mbedTLS's input and output buffers.
_KEY_LABELS = ("PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY")


def _pem(data: bytes, label: str) -> str:
    if b"-----BEGIN" in data:
        return data.decode()
    return f"-----BEGIN {label}-----\n{base64.encodebytes(data).decode()}-----END {label}-----\n"


class _TlsSocket(Stream):
    def __init__(self, plain: Any, context: ssl.SSLContext, buffers: list[Any], **options: Any) -> None:
        self._plain, self._buffers = plain, buffers
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, **options)
        self._may_have_more = False

    def setblocking(self, blocking: bool, /) -> None:
        self._plain.setblocking(blocking)

    def fileno(self) -> int:
        return self._plain.fileno()

    def close(self) -> None:
        self._buffers.clear()
        self._plain.close()

    def _handshake(self) -> None:
        """Start the handshake. A non-blocking socket completes it during its reads and writes."""
        with contextlib.suppress(BlockingIOError):
            self._exchange(self._tls.do_handshake)

    def _polled(self) -> None:
        self._plain._polled()

    def _has_buffered(self) -> bool:
        return self._may_have_more

    def _receive(self, size: int) -> bytes:
        self._may_have_more = False
        try:
            data = self._exchange(lambda: self._tls.read(size))
        except (ssl.SSLEOFError, ssl.SSLZeroReturnError):
            return b""
        self._may_have_more = bool(self._tls.pending() or self._incoming.pending)
        return data

    def _transmit(self, data: memoryview) -> int:
        self._exchange(self._tls.do_handshake)
        return self._exchange(lambda: self._tls.write(data))

    def _exchange(self, operation: Callable[[], Any]) -> Any:
        while True:
            try:
                return operation()
            except ssl.SSLCertVerificationError as error:
                raise ValueError(error.verify_message) from None
            except ssl.SSLWantReadError:
                pass
            finally:
                if records := self._outgoing.read():
                    self._send_whole(records)
            if records := self._plain.recv(4096):
                self._incoming.write(records)
            else:
                self._incoming.write_eof()

    def _send_whole(self, records: bytes) -> None:
        timeout = self._plain.gettimeout()
        self._plain.settimeout(timeout or 30)
        try:
            self._plain.sendall(records)
        finally:
            self._plain.settimeout(timeout)


class _Context:
    _open: Callable[..., Any]
    _allocate: Callable[[int], Any]

    def __init__(self, protocol: int, /) -> None:
        self.verify_mode = _CONSTANTS["CERT_NONE"]
        self._host = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if protocol else ssl.PROTOCOL_TLS_CLIENT)

    def load_cert_chain(self, certfile: str | bytes, keyfile: str | bytes) -> None:
        certificate, key = _pem(self._content(certfile), "CERTIFICATE"), self._content(keyfile)
        with tempfile.TemporaryDirectory() as folder:  # The PC's library reads certificates only from files.
            for label in _KEY_LABELS:
                (path := Path(folder, "chain.pem")).write_text(f"{certificate}\n{_pem(key, label)}")
                with contextlib.suppress(ssl.SSLError):
                    return self._host.load_cert_chain(path, password="")
        raise ValueError("invalid key")

    def load_verify_locations(self, cafile: str | None = None, cadata: str | bytes = b"") -> None:
        data = self._content(cafile) if cafile else cadata.encode() if isinstance(cadata, str) else bytes(cadata)
        try:
            self._host.load_verify_locations(cadata=_pem(data, "CERTIFICATE"))
        except ssl.SSLError:
            raise ValueError("invalid cert") from None

    def wrap_socket(
        self, sock: Any, server_side: bool = False, do_handshake_on_connect: bool = True, server_hostname: Any = None
    ) -> _TlsSocket:
        checks_name = self.verify_mode == ssl.CERT_REQUIRED and not server_side
        if checks_name and not server_hostname:
            raise ValueError("CERT_REQUIRED requires server_hostname")
        self._host.check_hostname = False
        self._host.verify_mode = ssl.VerifyMode(self.verify_mode if server_side or checks_name else ssl.CERT_NONE)
        self._host.check_hostname = checks_name
        buffers = [self._allocate(size) for size in _RECORD_BUFFER_BYTES]
        wrapped = _TlsSocket(sock, self._host, buffers, server_side=server_side, server_hostname=server_hostname)
        if do_handshake_on_connect:
            wrapped._handshake()
        return wrapped

    def _content(self, source: str | bytes) -> bytes:
        if not isinstance(source, str):
            return bytes(source)
        with self._open(source, "rb") as file:
            return file.read()


def create(open_file: Callable[..., Any], allocate: Callable[[int], Any]) -> ModuleType:
    """Return `ssl`. `allocate` takes a connection's buffers from the heap."""
    bound = {"_open": staticmethod(open_file), "_allocate": staticmethod(allocate)}
    context_class = type("SSLContext", (_Context,), bound)

    def wrap_socket(
        sock: Any,
        server_side: bool = False,
        key: Any = None,
        cert: Any = None,
        cert_reqs: int = 0,
        cadata: Any = None,
        server_hostname: Any = None,
        do_handshake: bool = True,
    ) -> _TlsSocket:
        context = context_class(int(server_side))
        context.verify_mode = cert_reqs
        if cert or key:
            context.load_cert_chain(cert, key)
        if cadata:
            context.load_verify_locations(cadata=cadata)
        return context.wrap_socket(sock, server_side, do_handshake, server_hostname)

    return module("ssl", SSLContext=context_class, wrap_socket=wrap_socket, **_CONSTANTS)

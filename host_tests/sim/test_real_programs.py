"""What programs and libraries for MicroPython count on. All connections stay on loopback."""

import datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from ledwire_tools.sim import Board
from support.broker import free_tcp_port

ECHO = """
import asyncio, ssl
async def echo(reader, writer):
    await writer.awrite((await reader.readline()).upper() + await reader.readexactly(100_000))
    await writer.aclose()
async def main(serving=None, calling=None):
    async with await asyncio.start_server(echo, "0.0.0.0", PORT, ssl=serving):
        reader, writer = await asyncio.open_connection("localhost", PORT, ssl=calling)
        writer.write("hello\\n")
        writer.write(bytes(100_000))
        await writer.drain()
        print(await reader.readline(), len(await reader.read()))
"""
TLS = """
serving, calling = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
serving.load_cert_chain("cert.der", "key.der")
calling.verify_mode = ssl.CERT_REQUIRED
"""


def certificate(host):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={host}")
    years = [datetime.datetime(year, 1, 1) for year in (2020, 2099)]
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
    signed = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), False).sign(key, hashes.SHA256())
    der, plain = serialization.Encoding.DER, serialization.PrivateFormat.TraditionalOpenSSL
    return {
        "cert.der": signed.public_bytes(der),
        "key.der": key.private_bytes(der, plain, serialization.NoEncryption()),
    }


def test_asyncio_serves_and_connects():
    with Board() as board:
        board.globals["PORT"] = free_tcp_port()
        assert board.exec(ECHO + "asyncio.run(main())") == "b'HELLO\\n' 100000\n"
        with pytest.raises(ConnectionRefusedError):
            board.exec("asyncio.run(asyncio.open_connection('127.0.0.1', PORT))")


@pytest.mark.parametrize(
    ("host", "trusted", "fault"),
    [("localhost", True, None), ("localhost", False, "self.signed"), ("other.test", True, "mismatch")],
)
def test_tls_checks_the_certificate_when_asked(host, trusted, fault):
    source = (
        ECHO + TLS + "calling.load_verify_locations('cert.der')\n" * trusted + "asyncio.run(main(serving, calling))"
    )
    with Board(files=certificate(host)) as board:
        board.globals["PORT"] = free_tcp_port()
        if fault:
            with pytest.raises(ValueError, match=fault):
                board.exec(source)
        else:
            assert board.exec(source) == "b'HELLO\\n' 100000\n"


@pytest.mark.parametrize(("options", "address"), [({}, "127.0.0.1"), ({"listen": "127.0.0.2"}, "127.0.0.2")])
def test_a_server_binds_where_the_user_says(options, address):
    with Board(**options) as board:
        for host in ("0.0.0.0", ""):
            with board.module("socket").socket() as server:
                server.bind((host, 0))
                assert server.getsockname()[0] == address


@pytest.mark.parametrize(
    "start",
    [
        "micropython.schedule(fail, None)",
        "machine.Timer(period=1, mode=machine.Timer.ONE_SHOT, callback=fail)",
        "pin = machine.Pin(3, machine.Pin.OUT); pin.irq(fail); pin.on()",
    ],
)
def test_an_exception_in_a_callback_is_printed_and_the_program_goes_on(start):
    with Board() as board:
        out = board.exec(
            f"import machine, micropython, time\nfail = lambda _: 1 / 0\n{start}\ntime.sleep_ms(5)\nprint(7)"
        )
        assert out.startswith("Traceback") and out.endswith("ZeroDivisionError: division by zero\n7\n")
        assert isinstance(board.callback_error, ZeroDivisionError) and not board.violations


@pytest.mark.parametrize("growth", ["b.extend(bytes(1000))", "b += bytes(1000)", "b[2:] = bytes(1000)"])
def test_a_bytearray_grows_while_a_view_of_it_exists(growth):
    with Board() as board:
        board.exec(f"b = bytearray(b'ab'); view = memoryview(b); {growth}; memoryview(b)[1001] = 9")
        assert (board.globals["b"], board.globals["view"]) == (b"ab" + bytes(999) + b"\x09", b"ab")
        assert board.heap.used == 1008
        board.exec("del view; b.append(1); del b")
        assert board.heap.used == 0


def test_a_relative_import_without_globals_starts_from_the_caller():
    package = "def __getattr__(name):\n    return __import__('knob', None, None, True, 1).STEPS"
    with Board(files={"parts/__init__.py": package, "parts/knob.py": "STEPS = 24"}) as board:
        assert board.exec("import parts; print(parts.steps)") == "24\n"

"""The DDP receiver, over loopback."""

import random
import socket
import struct
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.micropython import MICROPYTHON

LOOPBACK = "127.0.0.1"
STRIP = {"chip": "ws2812b", "pin": 2, "width": 32, "height": 30, "gamma": 1}
PICTURE = random.Random(1).randbytes(2880)  # two full packets


def packet(data=b"", offset=0, flags=0x41, kind=0x0B, to=1, length=None):
    timecode = b"time" if flags & 0x10 else b""
    return struct.pack(">BBBBIH", flags, 7, kind, to, offset, len(data) if length is None else length) + timecode + data


def halves(first, second, **header):
    return [packet(PICTURE[:1440], 0, first, **header), packet(PICTURE[1440:], 1440, second, **header)]


SENDERS = {
    "push with the last packet": halves(0x40, 0x41),
    "type 1 and no push": halves(0x40, 0x40, kind=1),
    "type 0, timecodes, to all": halves(0x50, 0x51, kind=0, to=255),
    "reordered, then a bare push": [*halves(0x40, 0x40)[::-1], packet(kind=0)],
}
BAD = {
    "short": [b"", b"\x41" * 9, packet(b"abc", length=6), packet(flags=0x51)[:12]],
    "oversized": [packet(b"abcdef", length=3), packet(bytes(2000)), packet(bytes(1463))],
    "out_of_range": [packet(b"abc", 2878), packet(b"abc", 0xFFFFFFFF)],
    "foreign": [
        b"Art-Net\0" + bytes(20),
        *(packet(b"abc", flags=flags) for flags in (0x01, 0x81, 0x43, 0x45, 0x49)),
        packet(b"{ }", to=250),
        packet(b"abcd", kind=0x1B),
    ],
}
BAD_COUNTS = {cause: len(packets) for cause, packets in BAD.items()}


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def send(port, packets):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for each in packets:
            sender.sendto(each, (LOOPBACK, port))


@contextmanager
def listening():
    with Board(STRIP) as board:
        import ledwire
        from ledwire.app.ddp import Receiver

        port = free_port()
        with Receiver(ledwire.open(STRIP), port, LOOPBACK) as receiver:

            def deliver(packets):
                for each in packets:
                    send(port, [each])
                    receiver.poll(2)
                board.run_ms(70)
                return np.rint(board.expose(1) * 255).astype(np.uint8).tobytes()

            yield receiver, deliver


@pytest.mark.parametrize("sender", SENDERS)
def test_a_frame_reaches_the_leds(sender):
    with listening() as (receiver, deliver):
        assert deliver(SENDERS[sender]) == PICTURE
        assert not any(receiver.dropped.values())


def test_a_sender_that_pushes_decides_when():
    with listening() as (receiver, deliver):
        assert deliver([packet(), *halves(0x40, 0x40)]) == bytes(2880)
        assert deliver([packet()]) == PICTURE and receiver.frames == 2


def test_bad_packets_are_counted_and_change_nothing():
    with listening() as (receiver, deliver):
        deliver(halves(0x40, 0x41))
        assert deliver([*sum(BAD.values(), []), packet()]) == PICTURE
        assert (receiver.dropped, receiver.frames) == (BAD_COUNTS, 2)
        generator = random.Random(2)
        deliver(b"\x40\0\x0b\1"[: generator.randrange(5)] + generator.randbytes(n % 40) for n in range(300))
        assert deliver([packet()]) == PICTURE


def test_the_repl_helper_reports_and_frees_its_port_at_ctrl_c(capsys):
    with Board(STRIP) as board:
        import ledwire
        from ledwire.app import repl

        def press(pixels):
            raise KeyboardInterrupt

        display = board.globals["display"] = ledwire.open(STRIP)
        display.show_rgb888, port = press, free_port()
        repl.print = lambda text: print(text) or "Waiting" in text and send(port, [b"", packet()])
        for _ in range(2):
            with pytest.raises(KeyboardInterrupt):
                repl.ddp(port=port, host=LOOPBACK)
            assert "'short': 1" in capsys.readouterr().out


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython():
    port = free_port()
    script = f"""
import sys, time
sys.path.insert(0, {str(paths.LIB)!r})
from ledwire.app.ddp import Receiver
class Display:
    width, height = 32, 30
    def show_rgb888(self, data):
        print(data.hex())
with Receiver(Display(), {port}, {LOOPBACK!r}) as receiver:
    print("ready")
    input()  # so that the packets queue up
    began = time.time()
    while not receiver.poll(100) and time.time() < began + 10:
        pass
    print(sorted(receiver.dropped.items()))
"""
    with subprocess.Popen([MICROPYTHON, "-c", script], stdin=-1, stdout=-1, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        send(port, [*sum(BAD.values(), []), *halves(0x40, 0x41)])
        printed = process.communicate("\n", timeout=20)[0].split("\n")
    assert printed[-3:] == [PICTURE.hex(), str(sorted(BAD_COUNTS.items())), ""]

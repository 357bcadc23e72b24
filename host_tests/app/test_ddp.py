"""The DDP receiver, over loopback."""

import json
import random
import socket
import struct
import subprocess

import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.micropython import MICROPYTHON
from support.udp import LOOPBACK, ask, free_port, receiving, send

STRIP = {"chip": "ws2812b", "pin": 2, "width": 32, "height": 30, "gamma": 1}
PICTURE = random.Random(1).randbytes(2880)  # This fills two packets.
THREE_LEDS = {"chip": "ws2812b", "pin": 2, "length": 3, "gamma": 1}
RGBW = bytes([10, 20, 30, 1, 200, 50, 60, 100, 0, 0, 0, 255])


def packet(data=b"", offset=0, flags=0x41, kind=0x0B, to=1, length=None):
    timecode = b"time" if flags & 0x10 else b""
    return struct.pack(">BBBBIH", flags, 7, kind, to, offset, len(data) if length is None else length) + timecode + data


def halves(first, second, **header):
    """Return PICTURE as two packets, whose flags are `first` and `second`."""
    return [packet(PICTURE[:1440], 0, first, **header), packet(PICTURE[1440:], 1440, second, **header)]


SENDERS = {
    "push with the last packet": halves(0x40, 0x41),
    "type 1 and no push": halves(0x40, 0x40, kind=1),
    "type 0, timecodes, to all": halves(0x50, 0x51, kind=0, to=255),
    "a bare push": [*halves(0x40, 0x40), packet(kind=0)],
}
BAD = {
    "short": [b"", b"\x41" * 9, packet(b"abc", length=6), packet(flags=0x51)[:12]],
    "oversized": [packet(b"abcdef", length=3), packet(bytes(2000)), packet(bytes(1463))],
    "out_of_range": [packet(b"abc", offset, 0x40) for offset in (2880, 0x01000000, 0xFFFFFFFF)],
    "foreign": [
        b"Art-Net\0" + bytes(20),
        *(packet(b"abc", flags=flags) for flags in (0x01, 0x81, 0x43, 0x45, 0x49)),
        packet(b"{ }", to=250),
        packet(b"abcdef", kind=0x0C),
    ],
}
BAD_COUNTS = {cause: len(packets) for cause, packets in BAD.items()}


def listening(config=STRIP, **options):
    return receiving("ddp", config, **options)


@pytest.mark.parametrize("sender", SENDERS)
def test_a_frame_reaches_the_leds(sender):
    with listening() as (receiver, deliver):
        assert deliver(SENDERS[sender]) == PICTURE
        assert not any(receiver.dropped.values())


def test_a_frame_whose_packets_come_in_reverse_is_shown_soon_after_the_push():
    with listening() as (receiver, deliver):
        assert deliver([*halves(0x40, 0x40)[::-1], packet(kind=0)], wait_ms=10) == PICTURE


def test_with_sync_a_frame_waits_for_the_push():
    with listening(sync=True) as (receiver, deliver):
        assert deliver(halves(0x40, 0x40)[::-1]) == bytes(2880)
        assert deliver([packet()]) == PICTURE and receiver.frames == 1


def test_a_pushed_part_of_the_picture_is_shown_at_once():
    with listening(THREE_LEDS) as (receiver, deliver):
        assert deliver([packet(b"abc")]) == b"abc" + bytes(6)
        assert deliver([packet(b"ghi", 6)]) == b"abc\0\0\0ghi"


def test_what_fits_of_a_frame_that_is_too_long_is_shown():
    with listening(THREE_LEDS) as (receiver, deliver):
        assert deliver([packet(b"abcdefghijkl")]) == b"abcdefghi"
        assert deliver([packet(b"ABCDEFGHI", flags=0x40), packet(b"JKL", 9)]) == b"ABCDEFGHI"
        assert not any(receiver.dropped.values())


def test_a_short_frame_without_a_push_is_shown_when_the_next_begins_or_after_a_timeout():
    with listening(THREE_LEDS) as (receiver, deliver):
        assert deliver([packet(b"abc", flags=0x40), packet(b"def", flags=0x40)]) == b"abc" + bytes(6)
        assert deliver([], wait_ms=100) == b"def" + bytes(6)


@pytest.mark.parametrize(("kind", "rgbw"), [(0x1B, False), (0x1A, False), (0, True), (1, True)])
@pytest.mark.parametrize(
    ("chip", "expected"),
    [("sk6812-rgbw", RGBW), ("ws2812b", bytes([11, 21, 31, 255, 150, 160, 255, 255, 255]))],
    ids=["own", "mixed"],
)
def test_white_lights_its_own_led_or_is_mixed_in(chip, expected, kind, rgbw):
    with listening({**THREE_LEDS, "chip": chip}, rgbw=rgbw) as (receiver, deliver):
        assert deliver([packet(RGBW[:6], 0, 0x40, kind), packet(RGBW[6:], 6, kind=kind)]) == expected
        # Data that is typed as RGB stays RGB.
        assert deliver([packet(b"abcdefghi")]).replace(b"\0", b"") == b"abcdefghi"


def test_rgbw_follows_the_fold_of_a_strip():
    folded = {"chip": "sk6812-rgbw", "pin": 2, "width": 3, "height": 2, "serpentine": True, "gamma": 1}
    with listening(folded) as (receiver, deliver):
        assert (
            deliver([packet(PICTURE[:24], kind=0x1B)])
            == PICTURE[:12] + PICTURE[20:24] + PICTURE[16:20] + PICTURE[12:16]
        )
        assert deliver([packet(b"abc" * 6)]) == b"abc\0" * 6  # No white is left from the frame before.


def test_queries_are_answered_to_their_sender_alone():
    with listening(THREE_LEDS) as (receiver, deliver), socket.socket(type=socket.SOCK_DGRAM) as other:
        other.sendto(packet(), (LOOPBACK, receiver.port))
        receiver.poll(50)
        (status,), (config,) = (ask(receiver, packet(flags=0x42, kind=0, to=to)) for to in (251, 250))
        assert struct.unpack_from(">BBBBIH", status) == (0x45, 0, 0, 251, 0, len(status) - 10)
        assert json.loads(status[10:])["status"]["man"] == "ledwire"
        assert json.loads(config[10:])["config"]["ports"][0]["l"] == "3"
        assert ask(receiver, status) == []  # If replies were answered, two boards would talk for ever.
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.recv(100)


def test_an_esp32_gets_a_new_socket_after_an_empty_packet():
    """Its firmware reads nothing more from a socket that has once given no bytes."""
    with receiving("ddp", THREE_LEDS, mcu="esp32") as (receiver, deliver):
        first = receiver.socket
        assert deliver([b"", packet(b"abcdefghi")]) == b"abcdefghi" and receiver.socket is not first


def test_bad_packets_are_counted_and_change_nothing():
    with listening() as (receiver, deliver):
        deliver(halves(0x40, 0x41))
        assert deliver([*sum(BAD.values(), []), packet()]) == PICTURE
        assert (receiver.dropped, receiver.frames) == (BAD_COUNTS, 1)
        generator = random.Random(2)
        deliver(b"\x40\0\x0b\1"[: generator.randrange(5)] + generator.randbytes(n % 40) for n in range(300))
        assert deliver([packet()]) == PICTURE


def test_the_repl_helper_reports_and_frees_its_port_at_ctrl_c(capsys):
    with Board(STRIP) as board:
        import ledwire
        from ledwire.app import repl

        def press_ctrl_c(pixels):
            raise KeyboardInterrupt

        display = board.globals["display"] = ledwire.open(STRIP)
        display.show_rgb888, port = press_ctrl_c, free_port()
        repl.print = lambda text: print(text) or "Waiting" in text and send(port, [b"", packet(b"abc")])
        for _ in range(2):
            with pytest.raises(KeyboardInterrupt):
                repl.ddp(port=port, host=LOOPBACK)
            assert "'short': 1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("chip", "data", "kind"), [("ws2812b", RGBW[:9], 0x0B), ("sk6812-rgbw", RGBW, 0x1B)], ids=["rgb", "rgbw"]
)
def test_brightness_at_the_repl_keeps_the_frame_that_was_received(chip, data, kind):
    config = THREE_LEDS | {"chip": chip}
    with Board(config) as board:
        import ledwire
        from ledwire.app import ddp, repl

        def one_frame_and_ctrl_c(receiver):
            send(receiver.port, [packet(data, kind=kind)])
            assert receiver.poll(5000)
            raise KeyboardInterrupt

        display = board.globals["display"] = ledwire.open(config)
        ddp.Receiver.run = one_frame_and_ctrl_c
        with pytest.raises(KeyboardInterrupt):
            repl.ddp(port=free_port(), host=LOOPBACK)
        repl.brightness(0.5)
        display.wait()
        assert board.model.pixels.ravel().tolist() == [value + 1 >> 1 for value in data]


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_real_micropython_shows_a_frame_and_counts_bad_packets():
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
    input()  # Waiting here lets the packets queue up.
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

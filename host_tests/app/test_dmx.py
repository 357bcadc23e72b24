"""The E1.31 and Art-Net receivers, with packets that two independent libraries make."""

import random
import socket
import struct
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from ledwire_tools.sim import Board
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket
from stupidArtnet import StupidArtnet
from support.micropython import MICROPYTHON, run_micropython
from support.udp import LOOPBACK, ask, free_port, receiving

MATRIX = {"chip": "ws2812b", "pin": 2, "width": 20, "height": 20, "gamma": 1}  # This fills three universes.
ONE_LED = {"chip": "ws2812b", "pin": 2, "length": 1, "gamma": 1}
PICTURE = random.Random(3).randbytes(1200)
DARK = bytes(1200)


def e131(levels, universe=1, sender=1, **fields):
    return bytes(DataPacket((sender,) * 16, "test", universe, tuple(levels), **fields).getBytes())


def e131_sync(universe):
    return bytes(SyncPacket((1,) * 16, universe).getBytes())


def art_packets(levels, universe=0, sequence=0, sync=False):
    """Return the packets that `stupidArtnet` sends for one universe, caught on loopback."""
    with socket.socket(type=socket.SOCK_DGRAM) as catcher:
        catcher.bind((LOOPBACK, 0))
        catcher.settimeout(5)
        options = {"source_address": (LOOPBACK, 0), "artsync": sync, "port": catcher.getsockname()[1]}
        sender = StupidArtnet(LOOPBACK, universe, broadcast=False, **options)
        sender.sequence = sequence
        sender.make_artdmx_header()
        sender.set(bytearray(levels.ljust(512, b"\0")))
        sender.show()
        return [catcher.recv(1000) for _ in range(1 + sync)]


def art_dmx(levels, universe=0, sequence=0):
    return art_packets(levels, universe, sequence)[0]


ART_SYNC = art_packets(b"", sync=True)[1]
ART_POLL = b"Art-Net\0\0\x20\0\x0e\0\0"
MAKERS = {"sacn": e131, "artnet": art_dmx}


def universes(protocol, data, first, channels=510, **fields):
    make = MAKERS[protocol]
    return [make(data[at : at + channels], first + at // channels, **fields) for at in range(0, len(data), channels)]


def dropped(receiver):
    return {cause: count for cause, count in receiver.dropped.items() if count}


@pytest.mark.parametrize("channels", [510, 512, 432, 401])
@pytest.mark.parametrize("protocol", MAKERS)
def test_a_picture_over_three_universes(protocol, channels):
    with receiving(protocol, MATRIX, universe=255, channels=channels) as (receiver, deliver):
        others = [MAKERS[protocol](b"abc", universe) for universe in (254, 258)]
        assert deliver(universes(protocol, PICTURE, 255, channels) + others) == PICTURE
        assert receiver.frames == 1 and dropped(receiver) == {"out_of_range": 2}


@pytest.mark.parametrize("protocol", MAKERS)
def test_rgbw_has_128_pixels_to_a_universe(protocol):
    strip = {**ONE_LED, "chip": "sk6812-rgbw", "length": 130}
    with receiving(protocol, strip, universe=1, rgbw=True) as (receiver, deliver):
        assert deliver(universes(protocol, PICTURE[:520], 1, 512)) == PICTURE[:520]


@pytest.mark.parametrize("protocol", MAKERS)
def test_a_sender_with_too_few_universes_lights_its_part(protocol):
    with receiving(protocol, MATRIX, universe=1) as (receiver, deliver):
        assert deliver(universes(protocol, PICTURE[:510], 1), wait_ms=100) == PICTURE[:510] + bytes(690)


def test_e131_waits_for_the_sync_that_the_data_names():
    with receiving("sacn", MATRIX, sync=True) as (receiver, deliver):
        assert deliver([*universes("sacn", PICTURE, 1, sync_universe=99), e131_sync(98)]) == DARK
        assert deliver([e131_sync(99)]) == PICTURE
        # This data names no sync universe, so it is shown at once.
        assert deliver(universes("sacn", DARK, 1, sequence=1)) == DARK


def test_e131_takes_the_sync_universe_of_a_sender_whose_data_names_none():
    with receiving("sacn", ONE_LED, sync=99) as (receiver, deliver):
        assert deliver([e131(b"abc"), e131_sync(98)]) == bytes(3)
        assert deliver([e131_sync(99)]) == b"abc"


def test_e131_follows_the_highest_priority_until_it_ends_or_falls_silent():
    with receiving("sacn", ONE_LED) as (receiver, deliver):
        assert deliver([e131(b"low"), e131(b"tie", sender=2)]) == b"low"
        assert deliver([e131(b"top", sender=3, priority=150), e131(b"low", sequence=1)]) == b"top"
        assert deliver([e131(b"end", sender=3, priority=150, sequence=1, streamTerminated=True)]) == b"top"
        assert deliver([e131(b"low", sequence=2)], wait_ms=2500) == b"low"
        assert deliver([e131(b"min", sender=4, priority=0)]) == b"min"
        assert dropped(receiver) == {"outranked": 2}


def test_e131_leaves_out_previews_and_other_start_codes():
    with receiving("sacn", ONE_LED) as (receiver, deliver):
        assert deliver([e131(b"abc", previewData=True), e131(b"abc", dmxStartCode=0xDD)]) == bytes(3)


@pytest.mark.parametrize("protocol", MAKERS)
def test_a_late_packet_is_dropped_but_a_wrap_or_a_restart_is_not(protocol):
    with receiving(protocol, ONE_LED, universe=1) as (receiver, deliver):
        steps = [(250, 250), (249, 250), (255, 255), (1, 1), (254, 1), (100, 100), (2, 2)]
        for sequence, shown in steps:
            assert deliver([MAKERS[protocol](bytes([sequence]), 1, sequence=sequence)])[0] == shown
        assert deliver([], wait_ms=2500) and deliver([MAKERS[protocol](b"new", 1, sequence=1)]) == b"new"
        assert dropped(receiver) == {"late": 2}


def test_art_sync_counts_only_from_the_sender_of_the_data():
    with receiving("artnet", ONE_LED, sync=True) as (receiver, deliver):
        assert deliver([*art_packets(b"abc", sync=True), art_dmx(b"def")]) == b"abc"
        assert receiver.take(ART_SYNC, ("127.0.0.2", 6454)) == "foreign"
        assert deliver([ART_SYNC, art_dmx(b"ghi")], wait_ms=400) == b"def"
        assert deliver([], wait_ms=100) == b"ghi"


def test_art_poll_lists_every_universe():
    with receiving("artnet", {**ONE_LED, "length": 1190}, universe=0x1FE) as (receiver, deliver):
        replies, listed = ask(receiver, ART_POLL), []
        for number, reply in enumerate(replies, 1):
            assert len(reply) == 239 and reply[211] == number
            assert struct.unpack_from("<8sH4sH", reply) == (b"Art-Net\0", 0x2100, b"\x7f\0\0\1", receiver.port)
            assert reply[26:44].rstrip(b"\0") == b"ledwire 1190x1"
            assert reply[173] == 1  # xLights reads only the first universe of a reply.
            listed.append(reply[18] << 8 | reply[19] << 4 | reply[190])
        assert listed == list(range(0x1FE, 0x205))
        assert ask(receiver, replies[0]) == []


def test_art_poll_is_also_answered_at_the_art_net_port():
    with receiving("artnet", ONE_LED) as (receiver, deliver):
        addresses = []
        receiver.answer = lambda packet, address: addresses.append(address)
        for port in (50000, receiver.port):
            receiver.take(ART_POLL, ("127.0.0.2", port))
        assert [port for _, port in addresses] == [50000, receiver.port, receiver.port]


class MockSocket:
    """A socket that reaches no network, and has room for three multicast groups."""

    def __init__(self, *kind):
        self.groups = []

    def setsockopt(self, level, change, value):
        assert level == 0 and value[4:] == bytes(4)
        if change == "drop":
            self.groups.remove(socket.inet_ntoa(value[:4]))
        elif len(self.groups) == 3:
            raise OSError(12)
        else:
            self.groups.append(socket.inet_ntoa(value[:4]))

    bind = close = lambda *arguments: None


def test_e131_joins_the_groups_that_there_is_room_for_and_leaves_them():
    with Board() as board:
        listener, sacn = board.module("ledwire.app.listener"), board.module("ledwire.app.sacn")
        names = {"AF_INET": 2, "SOCK_DGRAM": 2, "IP_ADD_MEMBERSHIP": "add", "IP_DROP_MEMBERSHIP": "drop"}
        listener.socket = sacn.socket = SimpleNamespace(socket=MockSocket, getaddrinfo=lambda *to: [[to]], **names)
        poller = SimpleNamespace(register=lambda *what: None, poll=None)
        listener.select = SimpleNamespace(poll=lambda: poller, POLLIN=1)

        with sacn.Receiver(SimpleNamespace(width=200, height=1, show_rgb888=len), universe=255, sync=True) as receiver:
            for sequence, address in enumerate((7, 0, 63999)):
                receiver.take(e131(b"", 255, sync_universe=address, sequence=sequence), None)
            assert receiver.socket.groups == ["239.255.0.255", "239.255.1.0", "239.255.249.255"]
        assert receiver.socket.groups == []
        assert sacn.Receiver(SimpleNamespace(width=64, height=32)).joined == [1, 2, 3]
        assert sacn.Receiver(SimpleNamespace(width=64, height=32), host=LOOPBACK).joined == []

        for sync, last_group in ((False, "239.255.0.3"), (True, "239.255.0.99"), (99, "239.255.0.99")):
            with sacn.Receiver(SimpleNamespace(width=64, height=32), sync=sync) as receiver:
                receiver.take(e131(b"", sync_universe=99), None)
                assert receiver.socket.groups == ["239.255.0.1", "239.255.0.2", last_group]
            assert receiver.socket.groups == []

        class Firmware1240(MockSocket):
            def setsockopt(self, *arguments):
                raise ValueError

        listener.socket.socket = Firmware1240
        assert sacn.Receiver(SimpleNamespace(width=64, height=32)).joined == []


@pytest.mark.parametrize(
    ("protocol", "options", "text"),
    [
        ("sacn", {"universe": 0}, "universe=0: must be a whole number from 1 to 63997"),
        ("artnet", {"universe": 32766}, "from 0 to 32765"),
        ("artnet", {"universe": "1"}, "universe='1'"),
        ("sacn", {"channels": 513}, "channels=513: must be a whole number from 5 to 512"),
        ("sacn", {"sync": 64000}, "sync=64000"),
        ("artnet", {"sync": "yes"}, "sync='yes'"),
    ],
)
def test_wrong_options_are_refused(protocol, options, text):
    with pytest.raises(ValueError, match=text), receiving(protocol, MATRIX, **options):
        pass


def ddp(kind, offset, data, flags=0x40):
    return struct.pack(">BBBBIH", flags, 0, kind, 1, offset, len(data)) + data


# Each protocol has a function that packs one board's part of the wall, and the sync packet that all boards get.
WALLS = {
    "ddp": (lambda part, number, sequence: ddp(0, 0, part), ddp(0x80, 0, b"", flags=0x41)),
    "sacn": (lambda part, number, sequence: e131(part, number, sequence=sequence, sync_universe=99), e131_sync(99)),
    "artnet": (art_dmx, ART_SYNC),
}


@pytest.mark.parametrize("protocol", WALLS)
def test_four_boards_flip_together_on_one_sync(protocol):
    (data, sync), wall = WALLS[protocol], []
    with ExitStack() as stack:
        for number, mcu in enumerate(("rp2040", "rp2350", "esp32", "esp32s3"), 1):
            options = {} if protocol == "ddp" else {"universe": number}
            wall.append(stack.enter_context(receiving(protocol, ONE_LED, mcu, sync=True, **options))[1])
        shown = b"".join(deliver([sync]) for deliver in wall)
        for sequence, picture in enumerate((PICTURE[:12], PICTURE[12:24]), 1):
            parts = [data(picture[3 * at : 3 * at + 3], at + 1, sequence) for at in range(4)]
            assert b"".join(deliver([part], wait_ms=200) for deliver, part in zip(wall, parts, strict=True)) == shown
            assert (shown := b"".join(deliver([sync]) for deliver in wall)) == picture


STREAMS = {
    "ddp": [ddp(0x1B, 301, PICTURE[:200]), ddp(0x0B, 0, PICTURE), ddp(0x80, 0, b"", flags=0x41)],
    "sacn": [*universes("sacn", PICTURE, 1, sync_universe=9), e131_sync(9)],
    "artnet": [*universes("artnet", PICTURE, 0), ART_SYNC],
}
QUERIES = [ART_POLL, b"\x42\0\0\xfb" + bytes(6)]


def damaged(packets, count):
    generator = random.Random(4)
    for _ in range(count):
        packet = bytearray(generator.choice(packets))
        for _ in range(generator.randrange(3)):
            packet[generator.randrange(min(len(packet), 126))] = generator.choice((0, 255, generator.randrange(256)))
        yield bytes(packet[: generator.choice((None, generator.randrange(130)))])


@pytest.mark.parametrize("protocol", STREAMS)
def test_no_packet_raises_or_writes_outside_the_frame(protocol):
    """The simulator's viper raises at a pointer that leaves its buffer."""
    with Board() as board:
        display = SimpleNamespace(width=110, height=1, show_rgb888=len)
        with board.module(f"ledwire.app.{protocol}").Receiver(display, free_port(), LOOPBACK) as receiver:
            receiver.answer = lambda packet, sender: None
            causes = {receiver.take(packet, (LOOPBACK, 0)) for packet in damaged(STREAMS[protocol] + QUERIES, 600)}
            assert {None, "short", "foreign", "out_of_range"} <= causes <= {None, *receiver.dropped}


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
@pytest.mark.parametrize("protocol", STREAMS)
def test_on_real_micropython_only_the_socket_allocates(protocol):
    printed = run_micropython(f"""
import gc, socket
from ledwire.app.{protocol} import Receiver
class Display:
    width, height = 20, 20
    def show_rgb888(self, data):
        self.data = data
class Replay:
    def recvfrom(self, most):
        return next(replay)
display = Display()
with Receiver(display, {free_port()}, {LOOPBACK!r}) as receiver:
    sender, real = socket.socket(socket.AF_INET, socket.SOCK_DGRAM), receiver.socket
    address = socket.getaddrinfo({LOOPBACK!r}, receiver.port)[0][-1]
    for packet in {STREAMS[protocol] + QUERIES!r}:
        sender.sendto(packet, address)
        receiver.poll(5)
    print(bytes(display.data).hex())
    sender.sendto(b"keeps the real socket readable", address)
    received, receiver.socket = [], Replay()
    for frame in range(1, 21):
        for packet in {STREAMS[protocol]!r}:
            counted = packet[:111] + bytes([frame]) + packet[112:] if len(packet) == 638 else packet
            received.append((counted, address))
    replay, frames, used = iter(received), receiver.frames, 0
    gc.disable()
    used = gc.mem_alloc()
    while receiver.frames < frames + 20:
        receiver.poll()
    print(gc.mem_alloc() - used)
    receiver.socket = real
""").split()
    assert printed == [PICTURE.hex(), "0"]

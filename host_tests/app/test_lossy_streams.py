"""The receivers under bursts, loss, repeats, reordering, restarts and missing syncs. Everything stays on loopback."""

import random
import socket
import struct
from contextlib import contextmanager

import pytest
from ledwire_tools.sim import Board
from sacn import sACNsender
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket
from sacn.sending.sender_socket_base import SenderSocketBase
from stupidArtnet import StupidArtnet
from support.udp import LOOPBACK, free_port, send

PART = 12  # channels in a packet
SYNCS = {
    "ddp": b"\x41\0\x80\1" + bytes(6),
    "artnet": b"Art-Net\0\0\x52\0\x0e\0\0",
    "sacn": bytes(SyncPacket((1,) * 16, 99).getBytes()),
}
every_protocol = pytest.mark.parametrize("protocol", SYNCS)


def packets(protocol, level, sequence, parts=4, push=()):
    """Return the packets of a frame whose channels are all at `level`. `push` lists the DDP packets with that flag."""
    data = bytes([level]) * PART
    if protocol == "ddp":
        return [
            struct.pack(">4BIH", 0x40 | (n in push), sequence % 15 + 1, 0x0B, 1, n * PART, PART) + data
            for n in range(parts)
        ]
    if protocol == "artnet":
        return [b"Art-Net\0\0\x50\0\x0e" + bytes([sequence, 0, n + 1, 0, 0, PART]) + data for n in range(parts)]
    fields = {"sequence": sequence, "sync_universe": 99}
    return [bytes(DataPacket((1,) * 16, "test", n + 1, tuple(data), **fields).getBytes()) for n in range(parts)]


class Rig:
    """A receiver, and a display that records the level of each packet's part of every frame."""

    height = 1

    def __init__(self, board, parts, show_ms):
        self.board, self.width, self.show_ms = board, parts * PART // 3, show_ms
        self.shown, self.receiver = [], None

    def show_rgb888(self, data):
        self.shown.append(list(data[::PART]))
        self.board.run_ms(self.show_ms)

    def feed(self, stream):
        """Deliver packets one by one, each as soon as the last has been read."""
        for packet in stream:
            send(self.receiver.port, [packet])
            self.receiver.poll()

    def idle(self, ms):
        self.board.run_ms(ms)
        self.receiver.poll()

    def schedule(self, start_ms, stream, gap_ms):
        for number, packet in enumerate(stream):
            self.board.after(start_ms + number * gap_ms, lambda packet=packet: send(self.receiver.port, [packet]))

    def run(self, ms):
        end_ns = self.board.now_ns + ms * 1e6
        while self.board.now_ns < end_ns:
            self.receiver.poll(20)


@contextmanager
def listening(protocol, parts=4, mcu="rp2040", show_ms=0, **options):
    if protocol != "ddp":
        options |= {"universe": 1, "channels": PART}
    with Board(mcu=mcu, limit_ms=60_000, quick=True) as board:
        rig = Rig(board, parts, show_ms)
        with board.module(f"ledwire.app.{protocol}").Receiver(rig, free_port(), LOOPBACK, **options) as rig.receiver:
            yield rig


@pytest.mark.parametrize("sync", [False, True])
@every_protocol
def test_every_frame_that_arrives_whole_is_shown_promptly_and_never_in_parts(protocol, sync):
    generator = random.Random(19)
    with listening(protocol, sync=sync) as rig:
        for level in range(1, 100):
            first, *rest = packets(protocol, level, level, push=() if sync else [3])
            if generator.random() < 0.3:
                generator.shuffle(rest)
            stream = [packet for packet in (first, *rest) if generator.random() > 0.1]
            whole, received = len(stream) == 4, len(stream)
            if stream and generator.random() < 0.4:
                original = generator.randrange(len(stream))
                # A late repeat of the first packet could also be the next frame of a still picture.
                latest = len(stream) if original else max(len(stream) - 1, 1)
                stream.insert(generator.randint(original + 1, latest), stream[original])
            gets_sync = generator.random() < 0.7
            rig.feed(stream + [SYNCS[protocol]] * gets_sync)
            if whole:
                assert ([level] * 4 in rig.shown) == (gets_sync or not sync)
            rig.idle(500)
            assert rig.shown[-1].count(level) == received
            assert not whole or all(frame == [level] * 4 for frame in rig.shown if level in frame)
        assert rig.receiver.frames == len(rig.shown)


@pytest.mark.parametrize("lost", range(4))
@every_protocol
def test_a_lost_packet_spoils_only_its_own_frame(protocol, lost):
    with listening(protocol) as rig:
        for level in range(1, 5):
            stream = packets(protocol, level, level, push=[3])
            rig.feed(stream[:lost] + stream[lost + 1 :] if level == 2 else stream)
        assert rig.shown == [[1] * 4, [1 if part == lost else 2 for part in range(4)], [3] * 4, [4] * 4]


@every_protocol
def test_a_late_sync_does_not_split_the_next_frame(protocol):
    with listening(protocol) as rig:
        stream = packets(protocol, 1, 1)
        rig.feed([*stream[:2], SYNCS[protocol], *stream[2:]])
        assert rig.shown == [[1] * 4]


@every_protocol
def test_a_wall_keeps_moving_when_its_sync_stops(protocol):
    with listening(protocol, sync=True) as rig:
        for level in (1, 2, 3):
            rig.feed(packets(protocol, level, level))
            rig.idle(25)
        assert rig.shown == [[1] * 4, [2] * 4]
        rig.idle(500)
        assert rig.shown[2:] == [[3] * 4]


@every_protocol
def test_a_wall_without_its_sync_recovers_from_a_lost_first_packet(protocol):
    with listening(protocol, sync=True) as rig:
        for level in range(1, 6):
            rig.feed(packets(protocol, level, level)[level == 1 :])
        assert rig.shown[-2:] == [[3] * 4, [4] * 4]


@pytest.mark.parametrize("sync", [False, True])
def test_a_ddp_sender_that_pushes_every_packet_is_shown_in_whole_frames(sync):
    with listening("ddp", sync=sync) as rig:
        for level in (1, 2, 3):
            rig.feed(packets("ddp", level, level, push=range(4)))
        # The receiver needs one packet to recognise such a sender.
        assert rig.shown[-3:] == [[1] * 4, [2] * 4, [3] * 4] and len(rig.shown) <= 4


def test_an_art_net_sender_that_restarts_reaches_every_universe():
    with listening("artnet") as rig:
        rig.feed(packets("artnet", 1, 10))
        rig.idle(300)
        rig.feed(packets("artnet", 2, 1))
        assert rig.shown == [[1] * 4, [2] * 4] and not rig.receiver.dropped["late"]


@pytest.mark.parametrize("sequence", [0, 5])
def test_a_still_picture_without_sequence_numbers_keeps_counting_as_frames(sequence):
    with listening("artnet", parts=1) as rig:
        for _ in range(3):
            rig.feed(packets("artnet", 7, sequence, parts=1))
            rig.idle(16)
        assert rig.receiver.frames == 3


@pytest.mark.parametrize(
    ("mcu", "version", "length"), [("rp2040", (1, 25, 0), 1), ("rp2350", (1, 28, 0), 4), ("esp32", (1, 25, 0), 6)]
)
def test_simulated_sockets_queue_as_few_packets_as_the_firmware(mcu, version, length):
    with Board(mcu=mcu, version=version) as board, board.module("socket").socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((LOOPBACK, 0))
        udp.setblocking(False)
        send(udp.getsockname()[1], [bytes([number]) for number in range(10)])
        assert [udp.recv(9)[0] for _ in range(length)] == list(range(length))
        with pytest.raises(BlockingIOError):
            udp.recv(9)


def test_an_esp32_reads_a_burst_that_is_longer_than_its_queue():
    with listening("ddp", parts=9, mcu="esp32") as rig:
        rig.schedule(2, packets("ddp", 1, 1, parts=9, push=[8]), gap_ms=0.3)
        assert rig.receiver.poll(20) and rig.shown == [[1] * 9]

        poller = rig.board.module("select").poll()  # A plain wait would sleep until the next 10 ms tick.
        poller.register(rig.receiver.socket, 1)
        rig.schedule(1, [b"wake"], gap_ms=0)
        assert poller.poll(20) and rig.board.now_ns // 1e6 == 10


def test_a_lost_last_packet_does_not_make_later_bursts_overflow_the_socket():
    with listening("ddp", parts=9, mcu="esp32", show_ms=6) as rig:
        for level in (1, 2, 3, 4):
            stream = packets("ddp", level, level, parts=9, push=[8])
            rig.schedule(25 * level - 24, stream[:-1] if level == 1 else stream, gap_ms=0.3)
        rig.run(85)
        assert rig.shown[-2:] == [[3] * 9, [4] * 9]


def test_a_pico_w_shows_what_its_queue_holds_of_every_burst():
    with listening("ddp", parts=5) as rig:
        for level in (1, 2, 3):
            rig.schedule(25 * level - 24, packets("ddp", level, level, parts=5, push=[4]), gap_ms=0)
        rig.run(65)
        assert rig.shown[:2] == [[1, 1, 1, 1, 0], [2, 2, 2, 2, 0]]


def test_poll_keeps_its_timeout_while_packets_keep_coming():
    with listening("artnet") as rig:
        rig.schedule(1, [SYNCS["artnet"]] * 20, gap_ms=5)
        assert not rig.receiver.poll(20) and rig.board.now_ns < 25e6


class LoopbackSocket(SenderSocketBase):
    """Takes the place of the `sacn` sender's socket, which would multicast each sync."""

    def __init__(self, port, loses_multicast):
        self.port, self.loses_multicast = port, loses_multicast

    def send_unicast(self, data, destination):
        send(self.port, [bytes(data.getBytes())])

    def send_multicast(self, data, destination, ttl):
        if not self.loses_multicast:
            self.send_unicast(data, destination)

    start = stop = lambda self: None


@pytest.mark.parametrize(("sync", "loses_multicast"), [(False, False), (False, True), (True, False)])
def test_the_sacn_library_flushing_by_hand_as_ledfx_does(sync, loses_multicast):
    with listening("sacn", parts=3, sync=sync) as rig:
        sender = sACNsender(socket=LoopbackSocket(rig.receiver.port, loses_multicast), universeDiscovery=False)
        for level in (1, 2, 3):
            for universe in (1, 2, 3):
                sender.activate_output(universe)
                sender[universe].dmx_data = (level,) * PART
            sender.flush()
            assert rig.receiver.poll() and not rig.receiver.poll()
        assert rig.shown == [[1] * 3, [2] * 3, [3] * 3] and not any(rig.receiver.dropped.values())


def test_stupid_artnet_which_sends_a_sync_after_every_universe():
    with listening("artnet", parts=2) as rig:
        options = {"broadcast": False, "source_address": (LOOPBACK, 0), "artsync": True, "port": rig.receiver.port}
        senders = [StupidArtnet(LOOPBACK, universe, PART, **options) for universe in (1, 2)]
        for level in (1, 2, 3):
            for sender in senders:
                sender.set(bytearray([level]) * PART)
                sender.show()
                while rig.receiver.poll():
                    pass
        for sender in senders:
            sender.close()
        assert rig.shown == [[1] * 2, [2] * 2, [3] * 2]

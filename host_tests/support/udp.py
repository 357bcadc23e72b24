"""A network receiver on a simulated board, and packets for it. Everything stays on loopback."""

import select
import socket
from contextlib import contextmanager

from ledwire_tools.sim import Board

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def send(port, packets):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind((LOOPBACK, 0))
        for each in packets:
            sender.sendto(each, (LOOPBACK, port))


def ask(receiver, packet):
    """The answers to a packet."""
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        asker.bind((LOOPBACK, 0))
        asker.sendto(packet, (LOOPBACK, receiver.port))
        receiver.poll(10)
        answers = []
        while select.select([asker], [], [], 0.01)[0]:
            answers.append(asker.recv(2000))
        return answers


@contextmanager
def receiving(protocol, config, mcu=None, **options):
    """Gives the receiver, and a function that sends it packets, waits, and returns the levels along the strip."""
    with Board(config, mcu) as board:
        display = board.module("ledwire").open(config)
        with board.module(f"ledwire.app.{protocol}").Receiver(display, free_port(), LOOPBACK, **options) as receiver:

            def deliver(packets, wait_ms=0):
                for each in packets:
                    send(receiver.port, [each])
                    receiver.poll(2)
                board.run_ms(wait_ms)
                while receiver.poll(2):
                    pass
                board.run_ms(1 + len(display) * 0.08)  # two frames
                return bytes(board.model.pixels.ravel().tolist())

            yield receiver, deliver

"""A two-wire bus on plain pins: one clock and a data pin for each chip. The MSB goes first, and there is no ACK."""

import sys
from time import sleep_us

from machine import Pin
from micropython import const

from ledwire.port.mcu import drive_in_light_sleep

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer

# The pause must last 1 us or more. An ESP32 takes 5 us off every sleep, and then counts whole microseconds.
_BUS_PAUSE_US = 7 if sys.platform == "esp32" else 2


class GpioTwoWire:
    """Sends packets to two-wire chips with the CPU. It needs no set-up of hardware, so it is its own starter."""

    running = False

    def __init__(self, clk: int, din: "list[int]") -> None:
        self.port, self._numbers = self, (clk, din)

    def start(self, most_bytes: int, most_transfers: int) -> None:
        clk, din = self._numbers
        self._clk, self._din = Pin(clk), [Pin(pin) for pin in din]
        for pin in [clk] + din:
            drive_in_light_sleep(pin)
        self._end_transfer()
        self._idle = True
        self.running = True

    def _end_transfer(self) -> None:
        """Send a STOP, which makes a chip drop what a reset or Ctrl-C left unfinished, and leave every line high."""
        for pins, level in (([self._clk], 1), (self._din, 0), (self._din, 1)):
            sleep_us(_BUS_PAUSE_US)
            for pin in pins:
                pin.init(Pin.OUT, value=level)
        sleep_us(_BUS_PAUSE_US)

    def ready(self) -> bool:
        return True

    def flush(self) -> None:
        pass

    def send(self, packets: "Sequence[Buffer]", lengths: bytes) -> None:
        if not self._idle:
            self._end_transfer()
        self._idle = False  # if Ctrl-C cuts the transfer short, the bus stays marked as busy
        at = 0
        for length in lengths:
            self._all(0)  # START
            for _ in range(length):
                self._byte(packets, at)
                at += 1
            self._clk(0)
            self._all(0)
            self._clk(1)
            sleep_us(_BUS_PAUSE_US)
            self._all(1)  # STOP
        self._idle = True

    def _byte(self, packets: "Sequence[Buffer]", at: int) -> None:
        clk, din = self._clk, self._din
        for bit in range(7, -1, -1):
            clk(0)
            for chip in range(len(din)):
                din[chip](packets[chip][at] >> bit & 1)
            sleep_us(_BUS_PAUSE_US)
            clk(1)
            sleep_us(_BUS_PAUSE_US)

    def _all(self, level: int) -> None:
        for pin in self._din:
            pin(level)
        sleep_us(_BUS_PAUSE_US)

    def close(self) -> None:
        self.running = False

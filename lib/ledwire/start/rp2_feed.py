"""Starts the state machine and DMA channel of a strip or a two-wire bus."""

from micropython import const

from ledwire.start.rp2 import claim, configure, connect, dma_address, run

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.port.rp2.feed import Feed


def start_feed(
    feed: "Feed",
    code: "list[int]",
    divider: int,
    data: "list[int]",
    clock: "list[int]",
    take_pins: "Any",
) -> None:
    """Run a program that writes the pins `data`. `take_pins(connect)` must connect them.

    A program with a `clock`, which is its side-set pin, is fed halfwords. One without is fed four bytes at a time.
    """
    size = 2 if clock else 4
    feed.address, first, count = dma_address(feed.memory), min(data), max(data) - min(data) + 1
    wanted, base, connect_pin = (feed, [code], data + clock, (1 << count) - 1 << first, 1, False), 0, connect
    if max(data + clock) < 32:
        claim(*wanted)
    else:
        from ledwire.start.rp2_high_pins import HIGH_BASE, claim_high, connect_high

        base, connect_pin = HIGH_BASE, connect_high
        claim_high(feed, lambda: claim(*wanted))
    feed.status, channel, machine = feed.register(4), feed.channels[0], feed.machines[0]
    feed.channel = channel
    # Before firmware 1.26, the defaults of `chain_to` and the ring are wrong on an RP2350.
    ctrl = channel.pack_ctrl(
        treq_sel=8 * feed.block + machine, chain_to=channel.channel, ring_size=0, ring_sel=0, inc_write=0, high_pri=1,
        bswap=not clock, size=size >> 1,
    )  # fmt: skip
    channel.config(write=feed.register(0x10 + 4 * machine), count=len(feed.memory) // size, ctrl=ctrl)  # TXF0
    feed.pins = data + clock
    take_pins(connect_pin)
    pinctrl = count << 20 | first - base | (1 << 29 | clock[0] - base << 10 if clock else 0)
    shiftctrl = 0x40020000 | 8 * size % 32 << 25  # this joins the FIFOs, and autopulls with the highest bit first
    configure(feed, 0, divider, (code, len(code) - 1 << 12, shiftctrl, pinctrl, 0))
    run(feed)

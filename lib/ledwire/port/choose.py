"""Picks the port that plays a panel's schedule on this board.

A port is made from a `Spec`; that plans, and refuses what cannot work, but moves no pin. It then offers

    clock_hz, refresh_hz, lit_share, depth
    bytes_needed(depth)               heap for its buffers
    allocate()                        takes memory, still without moving a pin
    start(commands, scale)            sends the chips `commands` and refreshes a black frame
    show(pixels, pixel_bytes, scale)  takes a frame of RGB565 (2) or RGB888 (3), at a brightness of exposure.FULL
    ready()                           whether `show` would not have to wait
    send(commands)                    once, between two refreshes; returns when they are out
    close()                           dark and released, after any part of `start` or of `close`

For bit-plane panels a command is (16-bit value for every chip and colour, clocks under LAT, whether it goes out
single-edge although the port is double-edge), and the port also offers `dim(scale)`, `mark(widths)`, `probe(...)`
and `running`. For S-PWM panels a command is (register, red, green, blue), and the port also has `scale`, and its
schedule's `frame_hz`, `groups`, `line_length` and `multiplier`. Every port but that of rp2 DMA has a `tape`.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


def scan_port(spec: "Any") -> "Any":
    if sys.platform == "rp2" and spec.backend == "dma":
        from ledwire.port.rp2_scan_setup import ScanSetup

        return ScanSetup(spec).port
    from ledwire.port.tape_choose import tape_scan_port

    return tape_scan_port(spec)


def spwm_port(spec: "Any") -> "Any":
    if sys.platform == "rp2" and spec.backend == "dma":
        from ledwire.port.rp2_spwm_setup import SpwmSetup

        return SpwmSetup(spec).port
    from ledwire.port.tape_choose import tape_spwm_port

    return tape_spwm_port(spec)

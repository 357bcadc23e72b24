"""A C8620's constructor."""

import gc

from micropython import const

from ledwire.c8620 import C8620, DISPLAY_ON
from ledwire.check import choice, distinct, integer, refuse
from ledwire.control.c8620 import C8620Control
from ledwire.port import MCU
from ledwire.start.pins import pin_number, start_display

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Gpio

_C8620_OPTIONS = "rows, gamma, brightness, current_ma, pwm_hz, row_gap, deghost, flag_bits, frame_sync, backend"


def start_c8620(
    matrix: C8620,
    clk: "Gpio",
    din: "Gpio | Sequence[Gpio]",
    rows: int,
    *,
    gamma: "float | str" = 2.2,
    brightness: float = 1,
    current_ma: float = 6.75,
    pwm_hz: int = 1_000_000,
    row_gap: int = 4,
    deghost: str = "strong",
    flag_bits: "dict[str, int] | None" = None,
    frame_sync: bool = False,
    backend: str = "dma",
    **unknown: object,
) -> None:
    for name in unknown:
        raise ValueError("unknown option %s=%r: the options are %s" % (name, unknown[name], _C8620_OPTIONS))
    clk = pin_number("clk", clk)
    pins = [pin_number("din", each) for each in (din if isinstance(din, (tuple, list)) else [din])]
    if not pins:
        raise refuse("din", din, "a pin, or a list with a pin for each chip")
    distinct("clk and din", [clk] + pins)
    matrix.width, matrix.height = 8 * len(pins), integer("rows", rows, 1, 8)
    matrix._gamma, matrix._fixed_flag, flags = gamma, 0, 0
    control = C8620Control(matrix)
    for setting in (
        ("current_ma", current_ma), ("pwm_hz", pwm_hz), ("row_gap", row_gap), ("deghost", deghost),
        ("brightness", brightness),
    ):  # fmt: skip
        control.write(*setting)
    if (flag_bits, frame_sync) != (None, False):
        from ledwire.start.c8620_flags import data_flags

        flags, matrix._fixed_flag = data_flags(flag_bits, frame_sync)
    matrix._data |= rows - 1 << 3 | flags
    matrix._lengths, matrix._frames = bytes((1, 1, 1 + 8 * rows, 1)), [bytearray(4 + 8 * rows) for _ in pins]
    in_reach = max(pins) - min(pins) < 16  # a state machine that takes halfwords drives 16 pins
    in_reach &= max(pins + [clk]) < 32 or min(pins + [clk]) >= 16  # a PIO block reaches pins 0 to 31, or 16 to 47
    if choice("backend", backend, ("dma", "gpio")) == "dma" and MCU[:2] == "rp" and in_reach:
        from ledwire.start.rp2_two_wire import Rp2TwoWireStarter

        starter: Any = Rp2TwoWireStarter(clk, pins)
    else:
        from ledwire.port.gpio.two_wire import GpioTwoWire

        starter = GpioTwoWire(clk, pins)
    matrix._port = starter.port

    def start() -> None:
        gc.collect()  # beside PSRAM, the firmware lets garbage fill the RAM that DMA needs
        matrix.buffer = bytearray(matrix.width * rows)
        super(C8620, matrix).__init__(matrix.buffer, matrix.width, rows, matrix.mode)
        matrix._off = [bytes((matrix._display & ~DISPLAY_ON,))] * len(pins)
        starter.start(len(matrix._frames[0]), len(matrix._lengths))
        # The RAM is random at power-up, so the display stays off until the last command of a black frame.
        matrix._port.send(matrix._off, b"\1")
        matrix._show(matrix.buffer, False)

    start_display(matrix, [clk] + pins, start)

"""The FM6373, ICND2055, ICND1065L and SM16380SH: one OE pulse a line, and registers written between key words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import bus, spwm
from .leds import Floats
from .panel import Values
from .row_pulses import W4, W12, RowPulsePanel
from .spwm_panel import PRE_ACT, VSYNC

_WORD, _LE_11 = 5, 11
_SCAN, _GROUPS, _LINE = 0x02, 0x03, 0x07
OPENING_KEYS, CLOSING_KEYS, OPTIONAL_KEY = (0x00AA, 0x01AA), (0x0055, 0x0155), 0xF003
_WRITE_SEQUENCE = (*OPENING_KEYS, None, *CLOSING_KEYS)  # None stands for the register's own word.
_IDLE_AFTER = {VSYNC: 8, _LE_11: 3, PRE_ACT: 8}  # No working driver leaves fewer idle clocks.
# PWM starts this many clocks after OE rises. Working drivers change the address up to 12 clocks after the rise, and
# from 78 on.
_PWM_START = 13
_W12_PLACES = ("after-words", "before-words", "once")


def _two_ranges(code: Values) -> Floats:
    return np.where(code < 0x80, 0.00525 * code, 0.0156 * (code - 127))


def _two_octaves(code: Values) -> Floats:
    return (code & 0x3F) / np.where(code & 0x40, 32, 64)


class Gain(NamedTuple):
    register: int
    bits: int
    used: tuple[range, ...]  # The vendor's software gives only these codes.
    to_gain: Callable[[Values], Floats]  # This converts a code to a gain, where 1 is 100 % and 2 a light of 1.0.


class Chip(NamedTuple):
    needed: tuple[int, ...]  # Every working register table writes these.
    gain: Gain
    shortest_row: int  # No row of fewer clocks has been seen to work.
    pwm_clocks: int = 64  # A line is lit for this long, which ends before any working driver changes the address.
    wide_pulses: tuple[int, ...] = (W12,)


_FM6373 = Chip(
    (*range(0x02, 0x13), *range(0x17, 0x23)),
    Gain(0x1C, 0xFF, (range(0x2A, 0x80), range(0xAA, 0x100)), _two_ranges),
    84,
)
CHIPS = {
    "fm6373": _FM6373,
    "icnd2055": _FM6373._replace(shortest_row=128),
    "icnd1065l": Chip(
        (*range(0x02, 0x08), *range(0x0C, 0x12), 0x18, 0x19, 0x1C, 0x1D, 0x1E, 0x20, 0x21, 0x23, 0x74),
        Gain(0x1C, 0x7F, (range(0x20, 0x40), range(0x60, 0x80)), _two_octaves),
        shortest_row=52,
        pwm_clocks=32,
    ),
    "sm16380sh": Chip(
        tuple(range(0x02, 0x20)), Gain(0x16, 0x3F, (range(0x40),), spwm.four_octaves), 112, wide_pulses=(10, W12)
    ),
}


class Fm6373(RowPulsePanel):
    # No datasheet was found. Drivers work at up to 15 MHz, and one saw noise at 25.
    limits = bus.Limits(50, 20, 20, 5, 5, 5, 5, 20, 0, 0)
    _write_widths = (_WORD,)

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._chip = CHIPS[self.chip]
        self._is_sm = self.chip == "sm16380sh"
        self._assumptions |= {
            "grey_bits": None,
            "align": config.get("align", "right"),
            "w12": "before-words",
        }
        self._assumptions["shortest_row"] = self._chip.shortest_row
        self._step: int | None = None  # This is the index into _WRITE_SEQUENCE, from PRE_ACT until the last key.
        self._unlocked = self._for_every_chip(0) != 0
        self._w12_due = True

    def assume(self, **changes: Any) -> None:
        if changes.get("w12", _W12_PLACES[0]) not in _W12_PLACES:
            raise ValueError(f"w12={changes['w12']!r}; allowed: {', '.join(_W12_PLACES)}")
        super().assume(**changes)

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that breaks this rule and still lights real panels."""
        if rule == "scan-during-write" and self._assumptions["w12"] == "before-words":
            return "a NovaStar card"
        return super()._known_breaker(rule, lasted_ps)

    def _read_registers(self) -> None:
        if self._unwritten(self._chip.needed):
            return
        first = {number: int(self._registers[number].flat[0]) for number in (_SCAN, _GROUPS, _LINE)}
        if self._is_sm:
            length = 64 << (first[_LINE] >> 3 & 3)
            groups = (1 << 13) // length
        else:
            length, groups = 4 * max(1, first[_LINE]), (first[_GROUPS] & 0x7F) + 1
        most = 12 if self.chip == "icnd1065l" else 16
        levels = 1 << (self._assumptions["grey_bits"] or min(most, (length * groups).bit_length() - 1))
        length = max(length, -(-levels // groups))
        multiplier = -(-length // self._chip.pwm_clocks)
        self._configure(
            spwm.Settings(
                mode=spwm.HIGH_GREY_ASYNC,
                scan=(first[_SCAN] & 0x3F) + 1,
                groups=groups,
                multiplier=multiplier,
                pre_charge=_PWM_START * multiplier,
                line_length=length,
                row_time=self._assumptions["shortest_row"] * multiplier,
                levels=levels,
            )
        )

    def _current(self, time: int) -> Floats:
        gain = self._chip.gain
        codes = self._registers[gain.register] & gain.bits
        for code in np.unique(codes).tolist():
            if not any(code in used for used in gain.used):
                self._report(time, "gain-code", f"nobody uses the gain {code:02X} in register {gain.register:02X}")
        return gain.to_gain(codes) / 2

    def _le_fell(self, time: int, width: int, edges: int, shifted: int) -> None:
        if width != _WORD and self._step is not None:
            if self._step:
                self._report(time, "key-word", f"the write ended after {self._step} of its five words")
            self._step = None
        if width in (_LE_11, PRE_ACT, _WORD):
            idle = shifted - self._last_command_at_bit - (self.wiring.length if width == _WORD else width)
            if 0 <= idle < (least := _IDLE_AFTER.get(self._last_width, 0)):
                detail = f"{idle} idle clocks after LE {self._last_width}; no working driver has under {least}"
                self._report(time, "idle-clocks", detail)
        super()._le_fell(time, width, edges, shifted)

    def _command(self, time: int, width: int, edges: int, values: Values) -> None:
        if width == VSYNC:
            self._vsync(time)
        elif width == _WORD:
            self._receive_word(time, values)
        elif width not in (_LE_11, PRE_ACT):
            self._report(time, "reserved-command", f"LE was {width} clocks wide")
        elif self._last_width not in ((VSYNC,) if width == _LE_11 else (_LE_11, VSYNC) if self._is_sm else (_LE_11,)):
            self._report(time, "command-order", f"LE {width} came after LE {self._last_width}; the order is 3, 11, 14")
        elif width == PRE_ACT:
            self._step, self._unlocked[:] = 0, True

    def _receive_word(self, time: int, values: Values) -> None:
        if self._step is None:
            self._report(time, "no-pre-act", "a word under LE 5 was not among the five after LE 3, 11, 14")
            return
        key = _WRITE_SEQUENCE[self._step]
        if key is None:
            shared = {_SCAN: 0x3F, _LINE: 0x18} if self._is_sm else {_SCAN: 0x3F, _GROUPS: 0x7F, _LINE: 0xFF}
            if self._write(time, np.where(self._unlocked, values, -1), shared):
                self._read_registers()
        elif self._is_sm and key == CLOSING_KEYS[0] and (values == OPTIONAL_KEY).all():
            return
        elif (values != key).any():
            self._unlocked &= values == key
            self._report(time, "key-word", f"{values[values != key][0]:04X} came where every chip needs {key:04X}")
        self._step = self._step + 1 if self._step + 1 < len(_WRITE_SEQUENCE) else None

    def _vsync(self, time: int) -> None:
        """Swap the memories. The line count stays, as pictures have been seen to creep if a frame ends in mid-pass."""
        if self._settings and self._position_known:
            scan = self._settings.scan
            if self._position % scan or self._line:
                done = (self._position - bool(self._line)) % scan
                self._report(time, "partial-pass", f"VSYNC after {done} of {scan} lines")
        self._w12_due |= self._assumptions["w12"] != "once"
        self._swap(time)

    def _row_began(self, time: int, clocks: int, period: float) -> None:
        if self._step is not None:
            self._unlocked &= self._assumptions["w12"] == "before-words"
            self._report(time, "scan-during-write", "OE pulsed between LE 14 and the last key word")
        super()._row_began(time, clocks, period)

    def _row_ended(self, time: int, width: int) -> None:
        settings, line = self._settings, self._line
        if not (settings and line):
            return
        if width in self._chip.wide_pulses or (self._is_sm and width > settings.row_time // settings.multiplier):
            if self._position_known and line.position % settings.scan:
                self._report(time, "w12-early", f"a wide pulse came at line {line.position % settings.scan}")
            self._restart(settings, line)
        elif width != W4:
            self._report(time, "row-width", f"OE was {width} clocks wide, not 4 or 12")
            if width < W4:
                self._line = None
        elif self._w12_due:
            self._report(time, "w12-missing", "a frame's first pulse must be 12 clocks wide")
        self._w12_due = False

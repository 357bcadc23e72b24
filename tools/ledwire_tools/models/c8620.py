"""The C8620 8x8 matrix driver on its two-wire bus. Several chips may share the clock."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .base import Levels, Light, Times
from .listener import LONG_AGO, NS, ROUNDING_PS, SECOND, Listener

_CURRENT, _DATA, _DISPLAY, _ADDRESS = range(4)
_SEGMENTS = _GRIDS = 8
_SHORTEST_NS = {
    "clock-high": 400,
    "clock-low": 400,
    "clock-rate": 1000,
    "clock-wait": 1000,  # This is the datasheet's second, longer figure for the high time.
    "strobe-width": 1000,  # The chip has no strobe pin, so this is read as the pause from STOP to START.
    "data-setup": 100,
    # This holds after either clock edge, because a change just after the fall could pass for START or STOP.
    "data-hold": 100,
}


class Transfer(NamedTuple):
    """The whole bytes from one START to its STOP."""

    chip: int
    start_ns: float
    end_ns: float
    data: bytes


class _Chip:
    """One chip's commands, RAM and light. The light is each LED's mean over a scan."""

    def __init__(self, config: dict[str, Any], ram: bytes, report: Callable[[int, str, str], None]) -> None:
        self._flag_bits: dict[str, int] = config.get("flag_bits", {})
        self._wired_rows: int = config.get("rows", _GRIDS)
        self._report = report
        self.registers = {"current": 0, "rows": _GRIDS, "update": 0, "addressing": 0}
        self.registers |= {"pwm_hz": 1_000_000, "on": 0, "deghost": 0, "gap": 4}
        self._has_data_command = False
        self._ram, self.shown = bytearray(ram), bytearray(ram)
        self._unwritten = set(range(len(ram)))
        self._shown_unwritten = set(self._unwritten)
        self._showing_random = False
        self._address = 0
        self._scan_from = self._since = 0
        self._update_at: int | None = None
        # `charge[0]` sums the light that was shown, and `charge[1]` the light if every byte had been 255.
        self.charge = np.zeros((2, self._wired_rows, _SEGMENTS))

    @property
    def scan_period(self) -> int:
        return self.registers["rows"] * (256 + self.registers["gap"]) * SECOND // self.registers["pwm_hz"]

    def brightness(self) -> NDArray[np.float64]:
        """Return each LED's mean light now, and its light at a grey value of 255."""
        rows, values = self.registers["rows"], np.full((2, _GRIDS, _SEGMENTS), 255.0)
        values[0] = np.frombuffer(self.shown, np.uint8).reshape(_GRIDS, _SEGMENTS)
        values[:, rows:] = 0
        # Current code n gives (9 + n) / 40 of the full current.
        current = self.registers["on"] * (9 + self.registers["current"]) / 40
        return values[:, : self._wired_rows] * current / (256 + self.registers["gap"]) * self._wired_rows / rows

    def run_to(self, time: int) -> None:
        if self._update_at is not None and self._update_at <= time:
            due, self._update_at = self._update_at, None
            self.run_to(due)
            self._update(due)
        self.charge += self.brightness() * (time - self._since)
        self._since = time

    def receive_byte(self, time: int, transfer: bytearray) -> None:
        """Act on the last byte of a transfer so far."""
        self.run_to(time)
        byte, kind = transfer[-1], transfer[0] >> 6
        if len(transfer) > 1:
            if kind == _ADDRESS:
                self._store(time, byte)
            else:
                self._report(time, "extra-byte", f"command {transfer[0]:#04x} takes no data")
        elif kind == _CURRENT:
            if byte & 0x20:
                self._report(time, "reserved-bits", f"current command {byte:#04x} has bit 5 set")
            self.registers["current"] = byte & 31
        elif kind == _DATA:
            self._data_command(time, byte)
        elif kind == _DISPLAY:
            if not self.registers["on"]:
                self._scan_from = time
            self.registers |= {"pwm_hz": 1_000_000 << (byte >> 4 & 3), "on": byte >> 3 & 1}
            self.registers |= {"deghost": byte >> 2 & 1, "gap": 4 * ((byte & 3) + 1)}
        else:
            self._address = byte & 63
            if self._address and not self.registers["addressing"]:
                self._report(time, "address-start", f"auto-increment starts at 0, not at {self._address}")
                self._address = 0
        self._check_unwritten_ram(time)

    def _data_command(self, time: int, byte: int) -> None:
        self._has_data_command = True
        self.registers["rows"] = (byte >> 3 & 7) + 1
        unnamed = byte & 7
        for name, bit in self._flag_bits.items():
            self.registers[name] = byte >> bit & 1
            unnamed &= ~(1 << bit)
        if unnamed and len(self._flag_bits) == 2:
            self._report(time, "test-mode", f"data command {byte:#04x} sets the test flag")
        elif unnamed:
            self._report(time, "unknown-flag", f"data command {byte:#04x} sets a flag that may be test mode")

    def _store(self, time: int, byte: int) -> None:
        if not self._has_data_command:
            self._report(time, "no-data-command", "pixels came before any data command")
        if self._address >= self.registers["rows"] * _SEGMENTS:
            self._report(time, "address-range", f"address {self._address} is beyond {self.registers['rows']} rows")
            return
        self._ram[self._address] = byte
        self._unwritten.discard(self._address)
        self._address += not self.registers["addressing"]
        if self.registers["update"] and self.registers["on"]:
            self._update_at = time + self.scan_period - (time - self._scan_from) % self.scan_period
        else:
            self._update(time)

    def _update(self, time: int) -> None:
        self.shown[:] = self._ram
        self._shown_unwritten = set(self._unwritten)
        self._check_unwritten_ram(time)

    def _check_unwritten_ram(self, time: int) -> None:
        visible = self.registers["on"] * min(self.registers["rows"], self._wired_rows) * _SEGMENTS
        showing = min(self._shown_unwritten, default=visible) < visible
        if showing and not self._showing_random:
            self._report(time, "random-ram", "the display is on with RAM that was never written")
        self._showing_random = showing


class _Port:
    """One chip's view of the bus. Timing is checked from when both lines are first high."""

    def __init__(self, number: int, chip: _Chip, report: Callable[[int, str, str], None], log: deque[Transfer]) -> None:
        self._number, self._chip, self._report, self._log = number, chip, report, log
        self._checking = False
        self._clk = self._din = 0
        self._rose = self._fell = self._din_at = self._stopped = LONG_AGO
        self._transfer: bytearray | None = None
        self._started = self._byte = self._bit_count = 0
        self._sampled = False

    def change(self, time: int, clk: int, din: int) -> None:
        if clk != self._clk:
            self._clock(time, clk)
        if din != self._din:
            self._data(time, din)
        self._checking |= bool(clk and din)

    def _check(self, time: int, rule: str, since: int) -> None:
        if self._checking and time - since < _SHORTEST_NS[rule] * NS - ROUNDING_PS:
            self._report(time, rule, f"{(time - since) / NS:g} ns; the chip needs {_SHORTEST_NS[rule]}")

    def _clock(self, time: int, clk: int) -> None:
        self._clk = clk
        self._check(time, "data-setup", self._din_at)
        if clk:
            self._check(time, "clock-low", self._fell)
            self._check(time, "clock-rate", self._rose)
            self._rose, self._sampled = time, True
            return
        self._check(time, "clock-high", self._rose)
        self._check(time, "clock-wait", self._rose)
        self._fell = time
        # A bit counts only once the clock has fallen. Until then it may turn out to be the start of a STOP.
        if self._sampled and self._transfer is not None:
            self._byte, self._bit_count = (self._byte << 1 | self._din) & 0xFF, (self._bit_count + 1) % 8
            if not self._bit_count:
                self._transfer.append(self._byte)
                self._chip.receive_byte(time, self._transfer)

    def _data(self, time: int, din: int) -> None:
        self._check(time, "data-hold", max(self._rose, self._fell))
        self._din, self._din_at = din, time
        if not self._clk:
            return
        if self._transfer is not None:
            if self._bit_count:
                rule = "stop-in-byte" if din else "start-in-byte"
                self._report(time, rule, f"after {self._bit_count} bits, which are dropped")
            self._log.append(Transfer(self._number, self._started / NS, time / NS, bytes(self._transfer)))
            self._stopped = time if din else LONG_AGO
        if not din:
            self._check(time, "strobe-width", self._stopped)
        self._transfer = None if din else bytearray()
        self._started, self._bit_count, self._sampled = time, 0, False


class C8620(Listener):
    """One or more C8620 chips side by side, each on its own data line."""

    chip = "c8620"
    full_ma = 30  # One LED draws this at the highest setting.

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__()
        rng = np.random.default_rng(seed)
        self._clk: int = config["clk"]
        self._dins = [config["din"]] if isinstance(config["din"], int) else list(config["din"])
        self._transfers: deque[Transfer] = deque(maxlen=4096)
        self._chips = [_Chip(config, rng.bytes(_GRIDS * _SEGMENTS), self._report) for _ in self._dins]
        self._ports = [_Port(number, chip, self._report, self._transfers) for number, chip in enumerate(self._chips)]
        self._levels = np.uint64(0)
        self._exposure_start = 0
        self.full_scale = 0.0
        """What an LED at 255 would have given in the last `take_light`."""

    @property
    def pins(self) -> dict[str, int]:
        dins = {f"din{number if len(self._dins) > 1 else ''}": pin for number, pin in enumerate(self._dins)}
        return {"clk": self._clk, **dins}

    @property
    def registers(self) -> dict[str, int | tuple[int, ...]]:
        """The settings by name. Each is one number if all chips agree, or else a tuple with one for each chip."""
        self._catch_up()
        values = {name: tuple(chip.registers[name] for chip in self._chips) for name in self._chips[0].registers}
        return {name: each[0] if len(set(each)) == 1 else each for name, each in values.items()}

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """The grey values that the chips scan now, (rows, 8 for each chip), whether the display is on or not."""
        self._catch_up()
        grids = [np.frombuffer(chip.shown, np.uint8).reshape(_GRIDS, _SEGMENTS) for chip in self._chips]
        return np.hstack(grids)[: self._chips[0].charge.shape[1]]

    @property
    def lit(self) -> bool:
        self._catch_up()
        return any(chip.brightness()[0].any() for chip in self._chips)

    @property
    def refresh_hz(self) -> float:
        self._catch_up()
        return SECOND / max(chip.scan_period for chip in self._chips)

    @property
    def transfers(self) -> list[Transfer]:
        """The latest 4096 transfers."""
        self._catch_up()
        return list(self._transfers)

    @property
    def frames(self) -> list[Transfer]:
        """The transfers that carried pixels, without their address command."""
        with_pixels = (each for each in self.transfers if len(each.data) > 1 and each.data[0] >> 6 == _ADDRESS)
        return [each._replace(data=each.data[1:]) for each in with_pixels]

    def take_light(self) -> Light:
        self._catch_up()
        charges = np.concatenate([chip.charge for chip in self._chips], axis=2)
        light, full = charges / max(1, self._now - self._exposure_start)
        self._exposure_start, self.full_scale = self._now, float(full.max())
        for chip in self._chips:
            chip.charge[:] = 0
        return np.repeat(light[..., None], 3, axis=2)

    def _decode(self, times: Times, levels: Levels) -> None:
        ours = levels & np.uint64(sum(1 << pin for pin in self.pins.values()))
        changed = ours != np.concatenate([[self._levels], ours[:-1]])
        self._levels = ours[-1]
        for time, level in zip(times[changed].tolist(), ours[changed].tolist(), strict=True):
            for port, din in zip(self._ports, self._dins, strict=True):
                port.change(time, level >> self._clk & 1, level >> din & 1)

    def _run_to(self, time: int) -> None:
        for chip in self._chips:
            chip.run_to(time)

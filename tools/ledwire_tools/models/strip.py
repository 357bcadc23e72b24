"""Single-wire strips. Each chip keeps the first bits after a reset and forwards the rest."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .base import Levels, Light, Times
from .listener import KEPT_PER_RULE, LONG_AGO, NS, ROUNDING_PS, US, Listener
from .strip_wiring import led_grid
from .wiring import as_seen

Window = tuple[float, float]
Fault = tuple[int, str, str]
_PAUSE = 5 * US  # A low that is too long by this much is a pause in the stream, not a mistimed bit.


class Chip(NamedTuple):
    order: str
    reset_us: float
    # Each revision of a chip has its own T0H, T0L, T1H and T1L, in ns. A bit must suit one revision.
    revisions: list[tuple[Window, Window, Window, Window]]
    shortest_bit_ns: float = 0
    full_ma: float = 20  # One LED draws this at full brightness.


_WS2813 = (220, 380), (580, 1600), (580, 1600), (220, 420)
CHIPS = {
    "rz18": Chip("RGB", 12, [((325, 475), (925, 1075), (925, 1075), (925, 1075))], full_ma=18),
    "rz18-fast": Chip("RGB", 12, [((325, 475), (775, 1075), (925, 1075), (175, 1075))], 1250, full_ma=18),
    "ws2811": Chip("RGB", 280, [_WS2813, ((175, 325), (925, 1075), (525, 675), (575, 725))]),
    "ws2812b": Chip(
        "GRB",
        280,
        [((220, 380), (580, 1000), (580, 1000), (580, 1000)), ((250, 550), (700, 1000), (650, 950), (300, 600))],
    ),
    "ws2815": Chip("GRB", 280, [_WS2813]),
    "sk6812-rgbw": Chip("GRBW", 80, [((150, 450), (750, 1050), (450, 750), (450, 750))]),
    "sk6812": Chip("GRB", 80, [((150, 450), (750, 1050), (450, 750), (450, 750))]),
    "ws2812": Chip("GRB", 50, [((200, 500), (650, 950), (550, 850), (450, 750))]),
    "ws2813": Chip("GRB", 280, [_WS2813]),
    "ws2814": Chip("RGBW", 280, [((220, 380), (580, 1000), (580, 1000), (580, 1000))]),
    # Where a source gives a time without a tolerance, these take the usual 150 ns.
    "sm16703": Chip("RGB", 80, [((200, 400), (750, 1050), (800, 1000), (150, 450))]),
    "ucs1903": Chip("RGB", 24, [((350, 650), (1850, 2150), (1850, 2150), (350, 650))]),
    "ucs1903b": Chip("RGB", 24, [((360, 440), (700, 1000), (720, 880), (300, 600))]),
    "ucs2904": Chip("RGBW", 80, [((250, 550), (700, 1000), (650, 950), (300, 600))]),
}


class Frame(NamedTuple):
    """The bits between two resets on one strip."""

    strip: int
    start_ns: float
    end_ns: float  # This is the time of the last falling edge.
    data: bytes  # The bytes are in wire order.
    bits: int


class _Wire:
    """One data line with its chain of chips."""

    def __init__(self, number: int, chip: Chip, length: int) -> None:
        self.number = number
        self.chip = chip
        self.reset = round(chip.reset_us * US) - ROUNDING_PS
        self.windows = np.array(chip.revisions) * NS + (-ROUNDING_PS, ROUNDING_PS)
        self.threshold = (self.windows[:, 0, 1].max() + self.windows[:, 2, 0].min()) / 2
        self.high = False
        self.edges = np.full(2, LONG_AGO)  # These are the times of the last two edges.
        self.bits: list[NDArray[np.bool_]] = []
        self.bit_count = self.frame_start = 0
        self.shown = np.zeros((length, len(chip.order)), np.uint8)
        self.shown_since = 0
        self.charge = np.zeros(self.shown.shape)
        self.frames: list[Frame] = []
        self.faults: list[Fault] = []

    def follow(self, times: Times, high: NDArray[np.bool_]) -> None:
        new = times[high != np.concatenate([[self.high], high[:-1]])]
        if not len(new):
            return
        # Start from the rise of the last bit, whose low time, and perhaps its high time, is still to be checked.
        edges = np.concatenate([self.edges[1:] if self.high else self.edges, new])
        checked = 0 if self.high else 1
        self.high, self.edges = bool(high[-1]), edges[-2:]
        rises, falls = edges[::2], edges[1::2]
        highs, lows = falls - rises[: len(falls)], rises[1:] - falls[: len(rises) - 1]
        ones = highs > self.threshold
        high_fits = self._fits(highs, 2 * ones)
        bad_highs = checked + np.flatnonzero(~high_fits[checked:].any(axis=1))
        self._report_mistimed(bad_highs, falls, highs, ones, "h")

        count, in_frame = len(lows), lows < self.reset
        suited = (high_fits | ~high_fits.any(axis=1, keepdims=True))[:count]
        low_fits = (self._fits(lows, 2 * ones[:count] + 1) & suited).any(axis=1)
        pauses = lows > _PAUSE + self.windows[:, 1::2, 1].max()
        self._report_mistimed(np.flatnonzero(in_frame & ~low_fits & ~pauses), rises[1:], lows, ones, "l")
        periods = np.diff(rises)
        for bit in np.flatnonzero(periods < self.chip.shortest_bit_ns * NS - ROUNDING_PS)[:KEPT_PER_RULE]:
            self._fault(rises[bit + 1], "bit-rate", f"a bit of {periods[bit] / NS:g} ns is over 800 kbit/s")

        for bit in np.flatnonzero(pauses | ~in_frame).tolist():
            self._add_bits(ones[checked : bit + 1], rises[checked])
            checked = bit + 1
            if not in_frame[bit]:
                self._latch(int(falls[bit]))
            elif self.bit_count % (8 * self.shown.size):
                self._fault(rises[checked], "gap", f"a pause of {lows[bit] / US:g} us after bit {self.bit_count}")
            else:
                detail = f"{lows[bit] / US:g} us between frames; the chip needs {self.chip.reset_us:g}"
                self._fault(rises[checked], "reset-time", detail)
        if checked < len(ones):
            self._add_bits(ones[checked:], rises[checked])

    def run_to(self, time: int) -> None:
        if not self.high and time - self.edges[1] >= self.reset:
            self._latch(int(self.edges[1]))

    def integrate(self, time: int) -> None:
        self.charge += self.shown * float(time - self.shown_since)
        self.shown_since = time

    def _fits(self, lasted: Times, phases: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Tell whether each pulse lies in its window, as an array of (pulses, revisions)."""
        return ((self.windows[:, phases, 0] <= lasted) & (lasted <= self.windows[:, phases, 1])).T

    def _report_mistimed(
        self, bad: NDArray[np.intp], at: Times, lasted: Times, ones: NDArray[np.bool_], phase: str
    ) -> None:
        for value in (0, 1):
            windows = (revision[2 * value + (phase == "l")] for revision in self.chip.revisions)
            allowed = " or ".join(f"{least:g}-{most:g}" for least, most in windows) if len(bad) else ""
            for bit in bad[ones[bad] == value][:KEPT_PER_RULE]:
                self._fault(at[bit], f"t{value}{phase}", f"{lasted[bit] / NS:g} ns; the chip takes {allowed}")

    def _fault(self, time: int, rule: str, detail: str) -> None:
        self.faults.append((int(time), rule, f"strip {self.number}: {detail}"))

    def _add_bits(self, bits: NDArray[np.bool_], first_rise: int) -> None:
        if not self.bit_count:
            self.frame_start = int(first_rise)
        self.bits.append(bits)
        self.bit_count += len(bits)

    def _latch(self, last_fall: int) -> None:
        if not self.bit_count:
            return
        time, data = last_fall + self.reset, np.packbits(np.concatenate(self.bits))
        if self.bit_count != 8 * self.shown.size:
            self._fault(time, "frame-length", f"{self.bit_count} bits before a reset; it takes {8 * self.shown.size}")
        self.integrate(time)
        length, channels = self.shown.shape
        # A chip that got only some of its bits keeps its old colour.
        served = min(length, self.bit_count // (8 * channels))
        self.shown[:served] = data[: served * channels].reshape(served, channels)
        self.frames.append(Frame(self.number, self.frame_start / NS, last_fall / NS, data.tobytes(), self.bit_count))
        self.bits, self.bit_count = [], 0


class Strip(Listener):
    """One or more strips of equal length, each on its own pin."""

    full_scale = 1.0

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__()
        self.chip: str = config["chip"]
        chip = CHIPS[self.chip]
        self.full_ma = chip.full_ma
        chip = chip._replace(order=config.get("order", chip.order).upper())
        if "timing" in config:
            *times, reset_us = config["timing"]
            t0h, t0l, t1h, t1l = ((time - 150, time + 150) for time in times)
            chip = Chip(chip.order, reset_us, [(t0h, t0l, t1h, t1l)])
        self._config = config
        self._pins = [config["pin"]] if isinstance(config["pin"], int) else list(config["pin"])
        self._leds = led_grid(config)
        folded = 0 if self._leds is None else int(self._leds.max()) + 1
        length = config.get("length") or -(-folded // len(self._pins))
        if not length or folded > length * len(self._pins):
            raise ValueError(f"length={length} on {len(self._pins)} strips is too few LEDs")
        self._wires = [_Wire(number, chip, length) for number in range(len(self._pins))]
        self._colours = [chip.order.index(colour) for colour in "RGBW" if colour in chip.order]
        self._frames: deque[Frame] = deque(maxlen=4096)
        self._exposure_start = 0

    @property
    def pins(self) -> dict[str, int]:
        return {f"din{number if len(self._pins) > 1 else ''}": pin for number, pin in enumerate(self._pins)}

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """What each chip shows now, along the wire: (strips, length, R G B and perhaps W)."""
        self._catch_up()
        return np.stack([wire.shown for wire in self._wires])[..., self._colours]

    @property
    def lit(self) -> bool:
        return bool(self.pixels.any())

    @property
    def frames(self) -> list[Frame]:
        """The latest 4096 frames that a reset has ended."""
        self._catch_up()
        return list(self._frames)

    def forwarded(self, frame: Frame, chips: int) -> bytes:
        """Return the part of a frame that is still on the wire after this many chips."""
        return frame.data[chips * len(self._colours) :]

    def take_light(self) -> Light:
        """Return each LED's mean light since the last call. White adds to all three colours, so RGBW can reach 2."""
        self._catch_up()
        for wire in self._wires:
            wire.integrate(self._now)
        charge = np.stack([wire.charge for wire in self._wires])[..., self._colours]
        light = charge / (255.0 * max(1, self._now - self._exposure_start))
        self._exposure_start = self._now
        for wire in self._wires:
            wire.charge[:] = 0
        return self._fold(light[..., :3] + light[..., 3:].sum(axis=2, keepdims=True))

    def _fold(self, light: Light) -> Light:
        """Arrange the LEDs as a matrix, if the config describes one."""
        if self._leds is None:
            return light
        return as_seen(light.reshape(-1, 3)[self._leds] * (self._leds >= 0)[..., None], self._config)

    def _decode(self, times: Times, levels: Levels) -> None:
        for wire, pin in zip(self._wires, self._pins, strict=True):
            wire.follow(times, levels & np.uint64(1 << pin) != 0)

    def _run_to(self, time: int) -> None:
        faults, frames = [], []
        for wire in self._wires:
            wire.run_to(time)
            faults += wire.faults
            frames += wire.frames
            wire.faults, wire.frames = [], []
        for fault in sorted(faults):
            self._report(*fault)
        self._frames += sorted(frames, key=lambda frame: frame.end_ns)

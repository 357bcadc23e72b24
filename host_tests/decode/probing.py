"""Captures of the real drivers, made as untidy as those that people post."""

import json
from dataclasses import dataclass, replace

import numpy as np
from ledwire_tools.decode import Capture, decode, results
from ledwire_tools.decode.analyser import sample
from ledwire_tools.models import fm6373
from ledwire_tools.sim import Board
from ledwire_tools.sim.wires import Trace
from models.waves import Fm6373Wave, GreyClockWave, SpwmWave

DATA = ("r1", "g1", "b1", "r2", "g2", "b2")


@dataclass(frozen=True)
class Probed:
    """Pin changes, and the signals that the probes are on. Each method gives an untidier copy."""

    trace: Trace
    pins: dict  # signal to GPIO, in the channels' order
    running_ps: int = 0  # when the driver has started
    names: tuple = ()
    samples_per_clock: float = 4.3
    noise: float = 0  # at the end, as a share of the length
    noise_before: float = 0

    @property
    def clocks(self):
        return self.trace.edges(self.pins["clk"])

    @property
    def period_ps(self):
        return float(np.percentile(np.diff(self.clocks), 5)) if "clk" in self.pins else 400_000

    def mask(self, *signals):
        return np.uint64(sum(1 << self.pins[signal] for signal in signals if signal in self.pins))

    def with_changes(self, times, levels):
        return replace(self, trace=Trace(times, levels, max(self.trace.end_ps, int(times[-1]) + 1)))

    def unnamed(self, seed=0):
        """The control lines go anywhere. The data lines stay together, as nothing tells one colour from another."""
        data = [signal for signal in self.pins if signal in DATA or signal.startswith("din")]
        order = np.random.default_rng(seed).permutation([signal for signal in self.pins if signal not in data]).tolist()
        order[seed % 2 * len(order) : seed % 2 * len(order)] = data
        pins = {signal: self.pins[signal] for signal in order}
        return replace(self, pins=pins, names=tuple(f"D{n}" for n in range(len(pins))))

    def renamed(self):
        names = dict(zip(DATA, ("R0", "G0", "B0", "R1", "G1", "B1"), strict=True))
        names |= {"oe": "#OE", "lat": "STB", "clk": "DCLK"}
        return replace(self, names=tuple(names.get(signal, signal.upper()) for signal in self.pins))

    def without(self, *signals):
        return replace(self, pins={signal: pin for signal, pin in self.pins.items() if signal not in signals})

    def one_data_line(self):
        return self.without(*DATA[1:])

    def undersampled(self):
        return replace(self, samples_per_clock=2.4)

    def skewed(self, ps):
        """Data and LE change this long after the clock edge before, or if negative, before their own edge."""
        times, levels, _ = self.trace
        clocks, moved = self.clocks, self.mask("lat", *DATA)
        following = np.searchsorted(clocks, times, "right").clip(1, len(clocks) - 1)
        edges = clocks[following - (ps > 0)]
        in_burst = clocks[following] - clocks[following - 1] < 1.5 * self.period_ps
        between = (times >= clocks[0]) & (times < clocks[-1])
        new = np.maximum.accumulate(np.where(in_burst & between, edges + ps, times))
        every = np.union1d(times, new)
        at = [np.maximum(np.searchsorted(each, every, "right") - 1, 0) for each in (times, new)]
        return self.with_changes(every, levels[at[0]] & ~moved | levels[at[1]] & moved)

    def with_idle_clocks(self, count):
        """After each LE pulse, with the data low."""
        times, levels, _ = self.trace
        half, clk = round(self.period_ps / 2), self.mask("clk")
        falls = np.searchsorted(times, self.trace.edges(self.pins["lat"], 0))
        times = times + np.cumsum(np.isin(np.arange(len(times)), falls + 1)) * (2 * count + 2) * half
        steps = np.arange(2 * count + 2)
        extra = (levels[falls] & ~self.mask("clk", *DATA))[:, None] | clk * (steps % 2).astype(np.uint64)
        extra[:, -1] = levels[falls] & ~clk
        places = np.repeat(falls + 1, len(steps))
        added = (times[falls, None] + half * (steps + 1)).ravel()
        return self.with_changes(np.insert(times, places, added), np.insert(levels, places, extra.ravel()))

    def uneven(self, seed=0):
        """As from a program that sets the pins itself: each step takes up to 60 % longer."""
        times, levels, _ = self.trace
        steps = np.diff(times, prepend=times[0])
        slower = np.where(steps < self.period_ps, np.random.default_rng(seed).uniform(1, 1.6, len(steps)), 1.3)
        return self.with_changes(times[0] + np.cumsum(steps * slower).astype(np.int64), levels)

    def from_mid_frame(self):
        times, levels, end_ps = self.trace
        first = int(np.searchsorted(times, self.running_ps))
        first += (len(times) - first) // 23
        return replace(self, trace=Trace(times[first:], levels[first:], end_ps))

    def noisy(self):
        return replace(self, noise=0.02)

    @property
    def rate_hz(self):
        return round(self.samples_per_clock * 1e12 / self.period_ps)

    @property
    def channel_names(self):
        return list(self.names or (signal.upper() for signal in self.pins))

    def samples(self):
        samples = sample(self.trace, list(self.pins.values()), self.rate_hz)
        before, after = (
            np.random.default_rng(0).integers(1 << len(self.pins), size=round(share * len(samples)), dtype=np.uint16)
            for share in (self.noise_before, self.noise)
        )
        return np.concatenate([before, samples, after])

    def capture(self):
        samples, step = self.samples(), 1e12 / self.rate_hz
        changes = np.flatnonzero(np.diff(samples, prepend=~samples[:1]))
        times, levels = np.rint(changes * step).astype(np.int64), samples[changes].astype(np.uint32)
        return Capture(self.channel_names, times, levels, round(len(samples) * step), self.rate_hz)

    def decode(self, channels=""):
        return decode(self.capture(), channels)


def scene(height, width):
    """Blocks of full colours: they come back exactly, whatever the depth."""
    blocks = np.random.default_rng(1).integers(2, size=(height, width, 3), dtype=np.uint8)
    blocks[:, ::3] = blocks[:, 1::3][:, :1]
    return 255 * blocks


def drive(config, picture=None):
    """From power-up until a picture has been shown for a while. Returns the pins, and the chip model."""
    with Board(config, trace=True) as board:
        display = board.module("ledwire").open(config)
        picture = scene(display.height, display.width) if picture is None else picture
        frame_hz = getattr(display, "frame_hz", None)  # of a chip that stores the picture, which one frame will show
        period_ms = 1000 / (frame_hz or getattr(display, "refresh_hz", 1000))
        board.run_ms(0.3 * period_ms)
        running_ps = board.now_ps
        for _ in range(1 if frame_hz else 4):
            display.show_rgb888(picture.tobytes())
            board.run_ms(1.1 * period_ms)
        return Probed(board.trace, board.model.pins, running_ps), board.model


def written(finding, **settings):
    """The config as `-o` writes it."""
    config = json.loads(results.config_text(results.config_of(finding, "pico", settings)))
    assert config.pop("version") == 1
    return config


def sent_registers(config):
    """What the chips hold once the driver has started with this config."""
    with Board(config) as board:
        board.module("ledwire").open(config)
        board.run_ms(5)
        assert board.violations == []
        return board.model.registers


def from_wave(wave):
    trace = Trace(np.array(wave.times, np.int64), np.array(wave.levels, np.uint64), wave.now)
    return Probed(trace, wave.model.pins)


def controller(chip, table, frames, width=32, height=8):
    """An S-PWM controller card as the facts describe it: it runs already, and sends one register with each frame."""
    kind = Fm6373Wave if chip in fm6373.CHIPS else SpwmWave if chip.startswith("dp") else GreyClockWave
    wave, items = kind(chip, width=width, height=height), list(table.items())
    for frame in range(frames):
        if kind is not Fm6373Wave:
            wave.vsync()
        wave.register(*items[frame % len(items)]).idle(1)
        if frame >= frames - 3:
            wave.upload(scene(height, width).astype(int) // 255 * 4095, height // 2)
        wave.cycle(height)
    return from_wave(wave.vsync())

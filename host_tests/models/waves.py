"""Waveforms made edge by edge, with no driver behind them."""

import numpy as np
from ledwire_tools.models import fm6373, from_config

PINS = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7, 8, 9, 10), "clk": 11, "lat": 12, "oe": 13}
CLK, LAT, OE = 11, 12, 13


def rules(model):
    """Broken ones, including those that are only advice."""
    return {violation.rule for violation in model.violations + getattr(model, "advice", [])}


class Wave:
    """Pin changes for one model. `play` hands over those made since the last time."""

    def __init__(self, config, seed=0):
        self.config = config
        self.model = from_config(config, seed)
        self.now = self.level = self.played = 0
        self.times, self.levels = [], []

    def put(self, first_pin, value, wait_ns=0, count=1):
        self.level = self.level & ~((1 << count) - 1 << first_pin) | int(value) << first_pin
        if len(self.times) > self.played and self.times[-1] == self.now:
            self.levels[-1] = self.level
        else:
            self.times.append(self.now)
            self.levels.append(self.level)
        return self.wait(wait_ns)

    def wait(self, ns):
        self.now += round(ns * 1000)
        return self

    def play(self):
        new = slice(self.played, None)
        self.model.feed(np.array(self.times[new], np.int64), np.array(self.levels[new], np.uint64), self.now)
        self.played = len(self.times)
        return self.model

    def light(self):
        return self.play().take_light()

    def rules(self):
        return rules(self.play())

    def replay_in_chunks(self, seed):
        """A fresh model that gets the same trace in random pieces, and is looked at after each."""
        model, rng = from_config(self.config), np.random.default_rng(seed)
        times, levels = np.array(self.times, np.int64), np.array(self.levels, np.uint64)
        cuts = np.sort(np.concatenate([rng.integers(0, self.now, 150), rng.choice(times, 150), [self.now]]))
        done = 0
        for cut in cuts.tolist():
            end = int(np.searchsorted(times, cut, "right"))
            model.feed(times[done:end], levels[done:end], cut)
            rules(model)
            done = end
        return model


class PanelWave(Wave):
    def __init__(self, chip="hub75", width=16, height=8, seed=0, **options):
        super().__init__({"chip": chip, "width": width, "height": height, "pins": PINS, **options}, seed)
        self.length = self.model.wiring.length
        self.latch_clocks = 3 if chip in ("dp3246b", "fm6126a", "icn2038s", "fm6127") else 0
        self.double_edge = False
        self.start()

    def start(self):
        self.wait(1000).put(OE, 1, 1000)

    def shift(self, word, latch_clocks=0):
        for index, bits in enumerate(word):
            self.put(0, bits, count=6).put(LAT, index >= len(word) - latch_clocks, 25)
            if self.double_edge:
                self.put(CLK, not self.level >> CLK & 1, 25)
            else:
                self.put(CLK, 1, 25).put(CLK, 0)
        return self.put(LAT, 0, 25)

    def latch(self, word, clocks=None):
        clocks = self.latch_clocks if clocks is None else clocks
        self.shift(word, clocks)
        return self if clocks else self.put(LAT, 1, 25).put(LAT, 0, 25)

    def write(self, value, clocks):
        return self.shift([63 * (value >> 15 - bit % 16 & 1) for bit in range(self.length)], clocks)

    def address(self, lines, wait_ns=600):
        return self.put(6, lines, wait_ns, count=5)

    def pulse(self, ns=1000):
        return self.put(OE, 0, ns).put(OE, 1, 250)

    def white(self):
        return self.latch([63] * self.length)

    def scan(self, image, planes, unit_ns=100):
        """One pass over a standard panel. `image` holds whole numbers."""
        half = len(image) // 2
        for row in range(half):
            self.address(row)
            for plane in planes:
                bits = np.hstack([image[row], image[row + half]]) >> plane & 1
                self.latch((bits << np.arange(6)).sum(axis=1)).pulse(unit_ns << plane)
        return self


class SpwmWave(PanelWave):
    """A small DP3365S panel on a steady 10 MHz clock: 4 lines, 4 groups, 16 GCLKs a line, so 64 levels."""

    REGISTERS = {0x02: 3, 0x03: 3, 0x04: 3, 0x05: 0x00, 0x06: 0, 0x08: 0xFF, 0x0C: 0x08}
    REGISTERS |= dict.fromkeys((0x09, 0x0B, 0x0E, 0x0F, *range(0x12, 0x18)), 0)

    def __init__(self, chip="dp3365s", width=32, height=8, **options):
        super().__init__(chip, width, height, **options)

    def start(self):
        self.row(False).wait(1000)

    def row(self, active):
        return self.put(OE, active != self.config.get("row_active_low", False))

    def send(self, word, latch_clocks=0):
        for index, bits in enumerate(word):
            self.put(0, self.level & 0xFC0 | bits | (index >= len(word) - latch_clocks) << LAT, 25, count=LAT + 1)
            if self.double_edge:
                self.put(CLK, not self.level >> CLK & 1, 30)
            else:
                self.times += self.now, self.now + 50_000
                self.levels += self.level | 1 << CLK, self.level
                self.now += 75_000
        return self.put(LAT, 0)

    def idle(self, clocks):
        return self.send([0] * clocks * (1 + self.double_edge))

    def command(self, width):
        return self.send([0] * (width + 2 + width % 2), width).idle(1)

    def vsync(self):
        return self.command(3)

    def words(self, values, latch_clocks):
        """`values` is (chips, 6), or what spreads to that."""
        values = np.broadcast_to(values, (self.length // 16, 6))
        bits = values[:, None, :] >> np.arange(15, -1, -1)[:, None] & 1
        return self.send((bits << np.arange(6)).sum(axis=2).ravel().tolist(), latch_clocks)

    def register(self, number, value):
        return self.command(14).words(number << 8 | np.array(value), 5)

    def configure(self, changes=()):
        for number, value in {**self.REGISTERS, **dict(changes)}.items():
            if value is not None:
                self.register(number, value)
        return self

    def upload(self, image, lines=4):
        for line in range(lines):
            for channel in range(16):
                self.words(np.hstack([image[line, channel::16], image[line + len(image) // 2, channel::16]]), 1)
        return self

    def line(self, row, width=4, clocks=32, lead=6):
        self.address(row, 0).idle(lead).row(True).idle(width)
        return self.row(False).idle(clocks - lead - width)

    def cycle(self, lines=16, first=0, **timing):
        for line in range(first, first + lines):
            self.line(line % 4, 4 if line % 16 else 12, **timing)
        return self


class Fm6373Wave(SpwmWave):
    """4 lines and 4 groups of 16 GCLKs, so 64 levels; the SM16380SH always has 8192."""

    def __init__(self, chip="fm6373", **options):
        super().__init__(chip, **options)
        gain = {"icnd1065l": {0x1C: 0x7F}, "sm16380sh": {0x16: 0x3F}}.get(chip, {0x1C: 0xFF})
        self.table = dict.fromkeys(fm6373.CHIPS[chip].needed, 0) | {2: self.model.wiring.scan - 1, 3: 3, 7: 4} | gain

    def command(self, width, idle=8):
        return self.send([0] * width, width).idle(idle)

    def keyed(self, *words):
        for word in words:
            self.words(word, 5)
        return self

    def vsync(self):
        return self.idle(1).command(3)

    def begin(self):
        return self.vsync().command(11).command(14)

    def register(self, number, value):
        return self.begin().keyed(0x00AA, 0x01AA, number << 8 | np.array(value), 0x0055, 0x0155)

    def configure(self, changes=()):
        for number, value in {**self.table, **dict(changes)}.items():
            if value is not None:
                self.register(number, value)
        return self

    def cycle(self, lines=16, first=0, clocks=128, lead=28):
        for line in range(first, first + lines):
            self.line(line % self.model.wiring.scan, 4 if line else 12, clocks, lead)
        return self


class GreyClockWave(SpwmWave):
    """GCLK has a period of 100 ns, like the data clock, which runs along unless `with_clock` is cleared."""

    def __init__(self, chip="icn2053", **options):
        super().__init__(chip, **options)
        lines = self.model.wiring.scan - 1
        self.with_clock = True
        self.pulses = {"fm6363": 74, "sm16380sc": 131}.get(chip, 138)
        self.table = {4: lines << 8 | 0x70, 6: 0x7FFF, 8: 0x40F7, 10: 0x0040, 2: 0x0008}  # by LE width
        if chip == "sm16380sc":
            self.table = {4: 0xE03F | lines << 7, 8: 1, 16: 0x10A3, 12: 0, 6: 0, 15: 5, 11: 0}

    def register(self, width, value):
        return self.command(14).words(value, width)

    def configure(self, changes=()):
        if self.config["chip"] != "sm16380sc":
            self.command(14).command(12)
        for width, value in {**self.table, **dict(changes)}.items():
            if value is not None:
                self.register(width, value)
        return self

    def words(self, values, latch_clocks):
        if latch_clocks == 1 and self.config["chip"] == "sm16380sc" and self.with_clock:
            self.gclk(1)
        return super().words(values, latch_clocks)

    def gclk(self, pulses):
        for _ in range(pulses):
            self.put(OE, 1).wait(25).put(CLK, self.with_clock, 25).put(OE, 0).wait(25).put(CLK, 0, 25)
        return self

    def cycle(self, lines=4, first=0, extra=0, gap_ns=600):
        for line in range(first, first + lines):
            self.address(line % self.model.wiring.scan, gap_ns).gclk(self.pulses + (extra if line == 0 else 0))
        return self

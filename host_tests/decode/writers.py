"""Samples in the formats of the analysers' programs."""

import struct

import numpy as np


def changes(samples):
    return np.flatnonzero(np.diff(samples, prepend=~samples[:1]))


def vcd(samples, names, rate_hz):
    """As sigrok writes it."""
    codes = [chr(ord("!") + bit) for bit in range(len(names))]
    lines = [
        "$comment",
        f"  Acquisition with {len(names)}/16 channels at {rate_hz} Hz",
        "$end",
        "$timescale 100 ps $end",
    ]
    lines += ["$scope module libsigrok $end"]
    lines += [f"$var wire 1 {code} {name} $end" for code, name in zip(codes, names, strict=True)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    before = ~int(samples[0])
    for at in changes(samples).tolist():
        now = int(samples[at])
        words = [f"{now >> bit & 1}{code}" for bit, code in enumerate(codes) if (now ^ before) >> bit & 1]
        lines.append(" ".join([f"#{round(at * 1e10 / rate_hz)}", *words]))
        before = now
    return "\n".join([*lines, f"#{round(len(samples) * 1e10 / rate_hz)}", ""]).encode()


def _levels(sample, names, delimiter):
    return delimiter.join(str(sample >> bit & 1) for bit in range(len(names)))


def kingst_csv(samples, names, rate_hz):
    rows = [f"{at / rate_hz:.10f}, {_levels(int(samples[at]), names, ', ')}" for at in changes(samples).tolist()]
    return "\r\n".join([", ".join(["Time[s]", *names]), *rows, ""]).encode()


def sigrok_csv(samples, names, rate_hz):
    head = [f"; Channels ({len(names)}/16): {', '.join(names)}", f"; Samplerate: {rate_hz / 1e6} MHz"]
    rows = [_levels(sample, names, ",") for sample in samples.tolist()]
    return "\n".join([*head, ",".join(["logic"] * len(names)), *rows, ""]).encode()


def kvdat(samples, names, rate_hz):
    tags = "".join(f"<chnShowName{number}>{name}</chnShowName{number}>" for number, name in enumerate(names))
    enabled = ",".join("1" if number < len(names) else "0" for number in range(16))
    parts = [f'<?xml version="1.0"?>\r\n<settings>{tags}<chnEnable>{enabled}</chnEnable></settings>\r\n'.encode()]
    parts.append(struct.pack("<8s4Q", b"kvdat", len(samples), round(rate_hz), 0, 16))
    for number in range(len(names)):
        flips = np.append(changes(samples >> number & 1)[1:], len(samples)).astype("<i8")
        parts.append(struct.pack("<4sBBxxQ", b"##D", number, samples[0] >> number & 1, len(flips)))
        parts.append(flips.view(np.uint8).reshape(-1, 8)[:, :5].tobytes())
    return b"".join(parts)

"""The C8620's bus, on which START and STOP frame each command."""

import numpy as np

from ledwire_tools.decode.capture import Capture
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.names import Roles, data_inputs
from ledwire_tools.decode.shifts import usual_period

_CURRENT, _DATA, _DISPLAY, _ADDRESS = range(4)
_SEGMENTS = 8
_MAX_CHANGES = 200_000  # This is enough for over a hundred frames.
_USUAL = {"rows": 8, "current_ma": 6.75, "pwm_hz": 1_000_000, "row_gap": 4, "deghost": "strong"}


def _transfers(capture: Capture, clk: int, din: int) -> list[bytes]:
    """Return the bytes from each START to its STOP. Setting a STOP up takes one more clock."""
    edges, clocks = capture.edges(din), capture.rises(clk)
    marks = edges[capture.level_at(clk, edges) & capture.level_at(clk, edges - 1) == 1]
    is_stop, places = capture.level_at(din, marks), np.searchsorted(clocks, marks)
    bits = capture.level_at(din, clocks[: places.max(initial=0)])
    framed = np.flatnonzero((np.diff(is_stop) == 1) & (np.diff(places) % 8 <= 1) & (np.diff(places) >= 8))
    return [
        np.packbits(bits[places[mark] : places[mark + 1]])[: (places[mark + 1] - places[mark]) // 8].tobytes()
        for mark in framed
    ]


def _frames(transfers: list[bytes]) -> list[bytes]:
    sizes = range(_SEGMENTS, 8 * _SEGMENTS + 1, _SEGMENTS)
    return [transfer[1:] for transfer in transfers if transfer[0] == _ADDRESS << 6 and len(transfer) - 1 in sizes]


def read(capture: Capture, named: Roles) -> Finding | None:
    """Decode C8620 matrices, or return None if no line carries a C8620's frame."""
    clk = named.get("clk", capture.active[0])
    capture = capture.first(_MAX_CHANGES)
    lines = data_inputs(named) or sorted(set(capture.active) - {clk})
    # Any data that changes while the clock is high makes a frame by chance now and then. Real transfers account for a
    # third of the clocks or more.
    enough = len(capture.rises(clk)) / 8 / 3
    found = {din: _transfers(capture, clk, din) for din in lines}
    chips = {din: each for din, each in found.items() if _frames(each) and sum(map(len, each)) > enough}
    if not chips:
        return None
    transfers = next(iter(chips.values()))
    # What follows the last frame may be noise, which now and then looks like a command.
    last = max(number for number, transfer in enumerate(transfers) if _frames([transfer]))
    commands = {transfer[0] >> 6: transfer[0] for transfer in transfers[:last] if len(transfer) == 1}
    settings: dict[str, object] = {"rows": len(_frames(transfers)[-1]) // _SEGMENTS}
    if _CURRENT in commands:
        settings["current_ma"] = 0.75 * (9 + (commands[_CURRENT] & 31))
    if display := commands.get(_DISPLAY):
        settings |= {"pwm_hz": 1_000_000 << (display >> 4 & 3), "row_gap": 4 * (1 + (display & 3))}
        settings["deghost"] = "strong" if display & 4 else "weak"

    names = capture.names
    finding = Finding({"channels": ",".join([f"clk={names[clk]}", *(f"din={names[din]}" for din in chips)])})
    finding.set_chip("two-wire matrix driver", ["c8620"])
    pins = list(range(3, 3 + len(chips)))
    finding.config |= {"clk": 2, "din": pins if len(pins) > 1 else pins[0]}
    finding.config |= {key: value for key, value in settings.items() if value != _USUAL[key]}
    finding.facts["size"] = f"{_SEGMENTS * len(chips)}x{settings['rows']}"
    finding.facts["clock"] = hertz(1e12 / usual_period(capture.rises(clk), capture.step_ps))
    finding.facts["commands"] = " ".join(f"{command:02X}" for command in commands.values()) or "none but the frames"
    finding.facts["settings"] = ", ".join(f"{key}={value}" for key, value in settings.items())
    if commands.keys() < {_CURRENT, _DATA, _DISPLAY}:
        finding.doubts.append("Some settings did not come by. Start the capture before the controller is powered.")
    frames = [_frames(each) for each in chips.values()]
    shown = [next((frame for frame in reversed(each) if any(frame)), each[-1]) for each in frames]
    greys = [
        np.frombuffer(frame.ljust(max(map(len, shown)), b"\0"), np.uint8).reshape(-1, _SEGMENTS) for frame in shown
    ]
    finding.picture = np.repeat(np.hstack(greys)[..., None] / 255, 3, axis=2)
    return finding

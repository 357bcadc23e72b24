"""A panel's constructor: check everything, then allocate, then start.

It needs far more code than a running panel does. So the modules that set `SET_UP_ONLY` are unloaded afterwards.
"""

import gc
import sys

from ledwire.check import choice, integer, number, refuse
from ledwire.core.exposure import FULL
from ledwire.port.choose import scan_port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


def set_up(panel: "Any", width: int, height: int, pins: "Any", options: "dict[str, Any]") -> None:
    if __file__.endswith(".py"):  # compiling the modules below would leave no block large enough for the frames
        from ledwire.core.tidy import TidyHeap

        with TidyHeap():
            used = _plan_panel(panel, width, height, pins, options)
    else:
        used = _plan_panel(panel, width, height, pins, options)
    panel._start = lambda: _start_panel(panel)
    panel._begin(used)


def _plan_panel(panel: "Any", width: int, height: int, pins: "Any", options: "dict[str, Any]") -> "list[int]":
    """Check the options and make the port. Returns the pins."""
    from ledwire.core.spec import Spec

    spec = Spec(panel, width, height, pins, options)
    panel.width, panel.height, panel.depth = spec.geometry.width, spec.geometry.height, spec.depth
    panel._rgb_bytes = 3 * panel.width * panel.height
    panel._brightness = number("brightness", options.pop("brightness", 1), 0, 1)
    panel._scale = int(panel._brightness * FULL)
    max_ma, led_ma = options.pop("max_ma", None), options.pop("led_ma", None)
    port = panel._make_port(spec, options)
    for name, value in options.items():
        raise refuse(name, value, "left out: %s has no such option" % type(panel).__name__)
    if max_ma is not None or led_ma is not None:
        from ledwire.core.limiter import Limiter

        port = Limiter(port, panel, spec, max_ma, led_ma)
    panel._port, panel._tape = port, getattr(port, "tape", None)
    panel.clock_hz, panel.refresh_hz, panel.lit_share = port.clock_hz, port.refresh_hz, port.lit_share
    return spec.wiring.all


def plan_scan(panel: "Any", spec: "Any", options: "dict[str, Any]") -> "Any":
    """The port of a bit-plane panel."""
    spec.pulse_ns = panel._PULSE_NS
    spec.blank_ns = integer("blank_ns", options.pop("blank_ns", 100), 60, 10_000)
    spec.split = choice("split", options.pop("split", None), (None, 1, 2, 4, 8, 16))
    spec.second_latch = False
    panel._take_options(spec, options)
    spec.marks = panel._marks
    return scan_port(spec)


def _start_panel(panel: "Any") -> None:
    port, size = panel._port, 2 * panel.width * panel.height
    # Where memory is tight, what stays must not be strewn among the garbage, or no large block is left afterwards.
    large = port.bytes_needed(port.depth) > 50_000
    try:
        if large:
            gc.collect()
        port.allocate()
        panel.buffer = bytearray(size)
        panel._use_canvas()
        if large:
            gc.collect()
        port.start(panel._commands(), panel._scale)
    except MemoryError as error:
        if "allocation failed" not in str(error):
            raise  # the port has said what is wrong
        port.close()
        panel.buffer = None
        gc.collect()
        raise too_little_memory(port, size, gc.mem_free())
    panel._start = None  # `del` would leave the reference in the object's table
    forget_setup()


def too_little_memory(port: "Any", canvas: int, free: int) -> MemoryError:
    """The error for a canvas and a port's buffers that did not fit in `free` bytes of heap."""
    depth = port.depth
    needed = canvas + port.bytes_needed(depth)
    while depth and canvas + port.bytes_needed(depth) > min(free, needed - 1):
        depth -= 1
    remedy = "depth=%d would fit" % depth if depth else "no depth fits: use fewer pixels or tiles"
    return MemoryError("the panel needs %d bytes in large blocks and %d are free; %s" % (needed, free, remedy))


def forget_setup() -> None:
    modules, done_with = sys.modules, []
    modules.pop("rp2", None)  # its assembler
    for name in list(modules):
        if sys.platform != "rp2" and name.endswith("_viper"):
            continue  # an ESP32 never frees native code, so loading it again would leak
        if name.startswith("ledwire.boards") or hasattr(modules[name], "SET_UP_ONLY") and "ledwire." in name:
            module = modules.pop(name)
            package, last = name.rsplit(".", 1)
            if package in modules:
                delattr(modules[package], last)
            if "ledwire.port.tape" not in modules and last.endswith("setup"):
                done_with.append(module)
    # Any number that happens to be an object's address keeps it alive, and through these all the rest.
    for module in done_with:
        module.__dict__.clear()

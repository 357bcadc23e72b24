"""A panel's constructor."""

import gc
import sys

from micropython import const

from ledwire.check import number
from ledwire.display.panel import Panel
from ledwire.kernel.dimming import FULL
from ledwire.start import Unloading
from ledwire.start.pins import start_display

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def start_panel(panel: Panel, options: "dict[str, Any]") -> None:
    if sys.platform == "esp32" or "Pico W" in sys.implementation._machine:  # these boards have little heap to spare
        Unloading.collect_often()
    with Unloading():
        starter, commands = _prepare(panel, options)
    plan = starter.port.plan

    def start() -> None:
        nonlocal starter, commands
        if not _allocated(panel, starter):
            from ledwire.start.planning import shortage_error

            raise shortage_error(panel._CHIP, options, starter)
        super(Panel, panel).__init__(panel.buffer, plan.width, plan.height, panel.mode)
        starter.start(commands, panel._scale)
        plan.setup = starter = commands = None  # a stale pointer to this closure must not keep the start-up code

    start_display(panel, plan.pins, start)


def _prepare(panel: Panel, options: "dict[str, Any]") -> "Any":
    """Check all options, and return the starter and the commands that set the chips up.

    Options that can change while the panel runs are its settings, and are no part of its plan.
    """
    from ledwire.start.planning import starter_for

    panel._brightness = number("brightness", options.pop("brightness", 1), 0, 1)
    control_class = panel._control_class()
    panel._settings = {name: options.pop(name) for name in control_class.SETTINGS if name in options}
    starter = starter_for(panel._CHIP, options)
    port, plan = starter.port, starter.port.plan
    for name in ("width", "height", "depth", "clock_hz", "refresh_hz", "lit_share", "frame_hz"):
        if hasattr(plan, name):
            setattr(panel, name, getattr(plan, name))
    panel._facts, panel._rgb_bytes = plan.chip, 3 * plan.width * plan.height
    if hasattr(plan, "frame_hz"):
        from ledwire.display.resend import Resend

        port = Resend(port)
    panel._port = port
    control = control_class(panel)
    panel._scale, plan.setup.marks = int(panel._brightness / control.programmed_share * FULL), control.marks()
    if plan.limited:
        from ledwire.display.limiter import Limiter

        panel._limiter = Limiter(control.port, control.current(), control.programmed_share)
    panel._show = (panel._limiter or port).show
    return starter, control.commands()


def _allocated(panel: Panel, starter: "Any") -> bool:
    gc.collect()  # the frames need large free blocks
    try:
        starter.allocate(lambda: setattr(panel, "buffer", bytearray(2 * panel.width * panel.height)))
        return True
    except MemoryError:
        starter.port.close()
        panel.buffer = None  # type: ignore[assignment]
        return False

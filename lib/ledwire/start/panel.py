"""A panel's constructor. A bundle has its own `starter_for` and `shortage_error`, which need no planner."""

import gc

from micropython import const

from ledwire.check import number
from ledwire.display.panel import Panel
from ledwire.kernel.dimming import FULL
from ledwire.start.pins import begin
from ledwire.start.planning import shortage_error, starter_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def start_panel(panel: Panel, options: "dict[str, Any]") -> None:
    """Options that can change while the panel runs are its settings, and are no part of its plan."""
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

    def start() -> None:
        gc.collect()  # the frames need large free blocks
        try:
            starter.allocate(lambda: setattr(panel, "buffer", bytearray(2 * plan.width * plan.height)))
        except MemoryError:
            port.close()
            panel.buffer = None  # type: ignore[assignment]
            raise shortage_error(panel._CHIP, options, starter)
        super(Panel, panel).__init__(panel.buffer, plan.width, plan.height, panel.mode)
        starter.start(control.commands(), panel._scale)
        plan.setup = None

    begin(panel, plan.pins, start)

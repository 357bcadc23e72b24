"""Says what to do when a panel's buffers do not fit. Advice is tried before it is given."""

import gc

from micropython import const

import ledwire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.start.contract import PanelStarter

_MARGIN = const(4096)  # these bytes must be spare, as the user's next try will find the heap a little different


def advice(
    chip: str,
    options: "dict[str, Any]",
    failed: "PanelStarter",
    starter_for: "Callable[[str, dict[str, Any]], PanelStarter]",
) -> MemoryError:
    plan = failed.port.plan
    canvas_bytes, depth = 2 * plan.width * plan.height, plan.depth
    needed = canvas_bytes + plan.setup.heap_bytes
    plan.setup = None
    gc.collect()
    free = failed.free_bytes()

    def fits(**changes: object) -> bool:
        trial, stored, ledwire.storing = None, ledwire.storing, False
        try:
            trial = starter_for(chip, dict(options, **changes))
            if canvas_bytes + trial.port.plan.setup.heap_bytes > min(free, needed - 1):
                return False
            gc.collect()
            held = [bytearray(_MARGIN)]
            trial.allocate(lambda: held.append(bytearray(canvas_bytes)))
            return True
        except (ValueError, MemoryError):  # the other options may rule the change out
            return False
        finally:
            ledwire.storing = stored
            if trial:
                trial.port.close()

    remedies = []
    # An S-PWM chip takes 16 bits for every value, whatever the depth.
    fitting, too_deep = 0, 0 if hasattr(plan, "frame_hz") else depth
    while too_deep - fitting > 1:  # each try takes seconds, so this bisects
        middle = fitting + too_deep >> 1
        fitting, too_deep = (middle, too_deep) if fits(depth=middle) else (fitting, middle)
    if fitting:
        remedies.append("depth=%d would fit" % fitting)
    if options.get("double_buffer", True) and fits(double_buffer=False):
        remedies.append("double_buffer=False would fit")
    scattered = ", but not in large enough pieces, which a reset may cure" if free >= needed else ""
    remedy = "; ".join(remedies) or "no lower depth fits: use fewer pixels or tiles"
    return MemoryError(
        "the panel needs %d bytes of internal RAM and %d are free%s; %s" % (needed, free, scattered, remedy)
    )

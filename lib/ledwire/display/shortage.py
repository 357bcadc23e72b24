"""Says what to do when a panel's buffers do not fit. Advice is tried before it is given."""

import gc

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.port import PanelPort
    from ledwire.records import Options

    Planner = Callable[[Options], tuple[PanelPort, Options, int, int, list[int]]]
    Allocator = Callable[[PanelPort], bytearray | None]

_MARGIN = const(4096)  # the next try will find the heap a little different


def shortage(options: "Options", port: "PanelPort", canvas: int, plan: "Planner", allocate: "Allocator") -> MemoryError:
    """`plan` and `allocate` are the constructor's own steps, and `port` is the one that they failed with."""
    gc.collect()
    needed, free = canvas + port.plan.heap_bytes, port.tape.free_bytes() if port.tape else gc.mem_free()

    def fits(changed: "Options") -> bool:
        try:
            trial = plan(changed)[0]
            if canvas + trial.plan.heap_bytes > min(free, needed - 1):
                return False
            margin = bytearray(_MARGIN)
        except (ValueError, MemoryError):  # the other options may rule this out
            return False
        try:
            return bool(allocate(trial) and margin)
        finally:
            trial.close()

    remedies = []
    for depth in range(options.depth - 1, 0, -1):
        if fits(options.replace(depth=depth)):
            remedies.append("depth=%d would fit" % depth)
            break
    if options.double_buffer and fits(options.replace(double_buffer=False)):
        remedies.append("double_buffer=False would fit")
    scattered = ", but not in large enough pieces" if free >= needed else ""
    remedy = "; ".join(remedies) or "no lower depth fits: use fewer pixels or tiles"
    return MemoryError(
        "the panel needs %d bytes of internal RAM and %d are free%s; %s" % (needed, free, scattered, remedy)
    )

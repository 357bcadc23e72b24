"""Stand-ins for MicroPython's built-in modules. Each refuses what the real one refuses."""

import errno
from types import ModuleType
from typing import Any

from ledwire_tools.sim.clock import Clock


def module(module_name: str, /, **names: Any) -> ModuleType:
    fake = ModuleType(module_name)
    vars(fake).update(names)
    return fake


def public(owner: object) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in dir(owner) if not name.startswith("_")}


def os_error(code: int) -> OSError:
    return OSError(code, errno.errorcode[code])


class Irq:
    """What an `irq()` method returns."""

    def __init__(self, clock: Clock, parent: Any, handler: Any, mask: int) -> None:
        self.handler, self.mask = handler, mask
        self._clock, self._parent, self._flags = clock, parent, 0

    def flags(self) -> int:
        return self._flags

    def trigger(self) -> int:
        return self.mask

    def fire(self, flags: int) -> None:
        self._flags = flags
        handler = self.handler
        self._clock.schedule(lambda: handler(self._parent))

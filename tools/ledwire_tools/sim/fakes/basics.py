"""The small modules: `sys`, `micropython`, `uctypes` and `random`."""

import random
import sys
import sysconfig
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from ledwire_tools.sim.clock import Clock
from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import byte_view

_SIMULATOR = tuple(str(Path(__file__).parents[2] / package) for package in ("sim", "view"))
_HOST_LIBRARY = sysconfig.get_path("stdlib")


def is_board_code(file: str) -> bool:
    return not file.startswith(_SIMULATOR) and (not file.startswith(_HOST_LIBRARY) or "site-packages" in file)


def format_exception(error: BaseException) -> str:
    """Return the traceback as the board would print it, without frames of the simulator or of CPython's library."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if is_board_code(frame.filename)]
    for frame in report.stack:
        frame.colno = None  # This suppresses the row of carets.
    return "".join(report.format(chain=False))


class _Implementation(tuple):
    def __new__(cls, **fields: Any) -> "_Implementation":
        self = super().__new__(cls, fields.values())
        vars(self).update(fields)
        return self

    def __repr__(self) -> str:
        return "({})".format(", ".join(f"{name}={value!r}" for name, value in vars(self).items()))


class _ViewType(type):
    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, memoryview)


class Memoryview(metaclass=_ViewType):
    """The board's `memoryview`, which also takes a FrameBuffer or a str."""

    def __new__(cls, buffer: Any) -> Any:
        return byte_view(buffer) if isinstance(buffer, str) else memoryview(getattr(buffer, "_sim_buffer", buffer))


def sys_module(mcu: Mcu, modules: dict[str, Any], path: list[str]) -> ModuleType:
    version = mcu.system.version

    def print_exception(error: BaseException, file: Any = None) -> None:
        (file or sys.stdout).write(format_exception(error))

    fake = module(
        "sys",
        platform=mcu.platform,
        # There is no `_mpy`, because this interpreter runs no machine code.
        implementation=_Implementation(name="micropython", version=(*version, ""), _machine=mcu.description),
        version="3.4.0; MicroPython v{}.{}.{}".format(*version),
        version_info=(3, 4, 0),
        byteorder="little",
        maxsize=2**31 - 1,
        argv=[],
        modules=modules,
        path=path,
        exit=sys.exit,
        print_exception=print_exception,
    )

    def stream(name: str) -> Any:  # The streams are looked up late, as output may be redirected.
        if name not in ("stdin", "stdout", "stderr"):
            raise AttributeError(f"module 'sys' has no attribute '{name}'")
        return sys.stdin if name == "stdin" else sys.stdout

    vars(fake)["__getattr__"] = stream
    return fake


def micropython_module(clock: Clock) -> ModuleType:
    """Return `micropython`. It has no `native` or `viper`, because the compiler handles those, as on the board."""
    return module(
        "micropython",
        const=lambda value: value,
        schedule=lambda function, argument: clock.schedule(lambda: function(argument)),
        alloc_emergency_exception_buf=lambda size: None,
        kbd_intr=lambda character: None,
        mem_info=lambda verbose=None: None,
        opt_level=lambda level=None: 0 if level is None else None,
        heap_lock=lambda: None,
        heap_unlock=lambda: 0,
    )


def uctypes_module(mcu: Mcu) -> ModuleType:
    memory = mcu.system.memory

    def bytearray_at(address: int, size: int) -> memoryview:
        """Return a view of that memory, or a copy if it is constant, as the PC's `bytes` must never change."""
        view = memory.view(address, size)
        return memoryview(bytearray(view)) if view.readonly else view

    return module(
        "uctypes",
        addressof=memory.address_of,
        bytearray_at=bytearray_at,
        bytes_at=lambda address, size: bytes(memory.view(address, size)),
    )


def random_module(seed: int) -> ModuleType:
    generator = random.Random(seed)

    def getrandbits(bits: int) -> int:
        if not 0 <= bits <= 32:
            raise ValueError("bits must be 32 or less")
        return generator.getrandbits(bits)

    names = ("seed", "random", "uniform", "randint", "randrange", "choice")
    return module("random", getrandbits=getrandbits, **{name: getattr(generator, name) for name in names})

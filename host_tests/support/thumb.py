"""Runs an inline-Thumb function, as mpy-cross assembles it for the RP2040, on an emulated Cortex-M0."""

import ast
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import unicorn
from unicorn import arm_const as arm

CODE, RETURN, STACK, DATA = 0x1000_0000, 0x1000_8000, 0x2000_0000, 0x2001_0000
OTHER_CODE = CODE + 0x4000
STACK_BYTES, DATA_BYTES, GUARD_BYTES = 0x1000, 0x40_0000, 64
PROLOGUE = b"\xf2\xb5"  # push {r1, r4-r7, lr}
ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
PRESERVED = tuple(getattr(arm, f"UC_ARM_REG_R{n}") for n in range(4, 12))


class ThumbFault(AssertionError):
    """The function did what would crash or corrupt a board."""


@cache
def machine_code(module_path, name):
    """Compiled apart from the module's other functions, because an .mpy file keeps no names for them."""
    body = ast.parse(Path(module_path).read_text()).body
    (function,) = (node for node in body if isinstance(node, ast.FunctionDef) and node.name == name)
    constants = [node for node in body if isinstance(node, ast.Assign)]
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "kernel.py")
        source.write_text("\n".join(map(ast.unparse, [*constants, function])))
        subprocess.run([sys.executable, "-m", "mpy_cross", "-march=armv6m", source], check=True)
        compiled = source.with_suffix(".mpy").read_bytes()
    return compiled[compiled.index(PROLOGUE) :]


class ThumbFunction:
    """Call it with ints and buffers; writable buffers are changed in place, and r0 comes back as a signed int.

    Raises `ThumbFault` for an access that is unaligned or outside the buffers, and for a clobbered register.
    """

    def __init__(self, module_path, name):
        self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)
        cpu.mem_map(CODE, 0x1_0000)
        cpu.mem_map(STACK, STACK_BYTES)
        cpu.mem_map(DATA, DATA_BYTES)
        cpu.mem_write(CODE, machine_code(module_path, name))
        cpu.hook_add(
            unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE, self._check, begin=DATA, end=DATA + DATA_BYTES
        )
        self._placed = []  # (address, buffer, size)
        self._fault = None

    def add_code(self, module_path, name):
        """Load a function that takes no arguments beside this one, call it, and return its result."""
        self._cpu.mem_write(OTHER_CODE, machine_code(module_path, name))
        return self(start_at=OTHER_CODE)

    def address(self, buffer):
        """Where `buffer` will lie during the next call, for a function that finds pointers in a table."""
        free = DATA
        for start, placed, size in self._placed:
            if placed is buffer:
                return start
            free = (start + size + GUARD_BYTES) & ~15
        self._placed.append((free, buffer, memoryview(buffer).nbytes))
        return free

    def __call__(self, *arguments, start_at=CODE):
        cpu = self._cpu
        values = [each & 0xFFFF_FFFF if isinstance(each, int) else self.address(each) for each in arguments]
        for register, value in zip(ARGUMENTS[: len(values)], values, strict=True):
            cpu.reg_write(register, value)
        for register in PRESERVED:
            cpu.reg_write(register, 0xC0DE_0000 + register)
        cpu.reg_write(arm.UC_ARM_REG_SP, STACK + STACK_BYTES)
        cpu.reg_write(arm.UC_ARM_REG_LR, RETURN | 1)
        for start, buffer, _ in self._placed:
            cpu.mem_write(start, bytes(buffer))
        self._fault = None
        try:
            cpu.emu_start(start_at | 1, RETURN, count=50_000_000)
        except unicorn.UcError as error:
            self._fault = str(error)
        placed, self._placed = self._placed, []
        if self._fault:
            raise ThumbFault(self._fault)
        if cpu.reg_read(arm.UC_ARM_REG_PC) != RETURN:
            raise ThumbFault("did not return")
        if any(cpu.reg_read(register) != 0xC0DE_0000 + register for register in PRESERVED):
            raise ThumbFault("changed one of r4 to r11")
        for start, buffer, size in placed:
            after = cpu.mem_read(start, size)
            if after != bytes(buffer):
                memoryview(buffer).cast("B")[:] = after
        return (cpu.reg_read(arm.UC_ARM_REG_R0) ^ 1 << 31) - (1 << 31)

    def _check(self, cpu, _access, address, size, _value, _data):
        if address % size:
            self._fault = f"unaligned {size}-byte access at {address:#x}"
        elif not any(start <= address <= start + length - size for start, _, length in self._placed):
            self._fault = f"access outside every buffer, at {address:#x}"
        if self._fault:
            cpu.emu_stop()

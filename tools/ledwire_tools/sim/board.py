"""A MicroPython board under CPython."""

import contextlib
import dataclasses
import gc
import importlib
import io
import linecache
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np

from ledwire_tools import paths
from ledwire_tools.sim import costs, viper
from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.compiler import LOOP, compile_source
from ledwire_tools.sim.devices import Devices
from ledwire_tools.sim.esp32.soc import Esp32
from ledwire_tools.sim.fakes import (
    adc,
    aio,
    basics,
    deflate,
    framebuf,
    i2c,
    machine,
    neopixel,
    network,
    outputs,
    power,
    requests,
    sockets,
    timekeeping,
    tls,
    uart,
)
from ledwire_tools.sim.fakes.code_heap import CodeHeap
from ledwire_tools.sim.fakes.files import Files
from ledwire_tools.sim.fakes.heap import Heap
from ledwire_tools.sim.fakes.inputs import Inputs
from ledwire_tools.sim.fakes.threads import Threads
from ledwire_tools.sim.importer import HostImportHook, Importer
from ledwire_tools.sim.mcu import Mcu, System
from ledwire_tools.sim.memory import BusError, Memory
from ledwire_tools.sim.rig import Rig
from ledwire_tools.sim.wiring import Wiring, connect

# This names the module with each family's `create`. It is imported on demand, because rp2's loads numba.
FAMILIES = {
    **dict.fromkeys(["rp2040", "rp2350", "rp2350b"], "rp2.port"),
    **dict.fromkeys(["esp32", "esp32s2", "esp32s3", "esp32c3", "esp32c6"], "esp32"),
    **dict.fromkeys(["esp32-psram", "esp32-pico", "esp32s3-psram", "esp32s3-octal"], "esp32"),
}
# These modules time DMA or steer it step by step, so `quick` ends when one of them is loaded.
_NEED_EXACT_TIMING = ("ledwire.selftest", "ledwire.control.rp2_probe")


class Board(Rig):
    """A simulated board with stock MicroPython, and chip models on its pins.

    Use it in a `with` block, inside which `import ledwire...` and `import machine` give the board's modules.

    `wiring` is a config (dict or path), a model, or a list of them. `mcu` defaults to that of the board that the config
    names, or else "rp2040". `start_time` is the date and time at power-up, for the board's clock and `ntptime`.

    `root` is the folder that serves as the file system, by default an empty one. `files` (name to content) are added
    without being written to it, and `lib` is searched after its /lib. `heap` is the number of free bytes.

    Board code that runs for more than `limit_ms` in one go is stopped with `TimeUp`. A socket that it binds gets the
    PC's address `listen`.

    With `quick`, what PIO and DMA have done before is replayed, so DMA may see a write to RAM a little early, and a
    loop that polls runs more slowly. With `realistic`, code takes about a real board's time and heap. `radio` says that
    an rp2 has firmware with Wi-Fi, which otherwise shows only when `network` is imported.
    """

    def __init__(
        self,
        wiring: Wiring = None,
        mcu: str | None = None,
        version: tuple[int, int, int] | None = None,
        sys_hz: int | None = None,
        seed: int = 0,
        *,
        heap: int | None = None,
        count_code: bool = False,
        root: Path | None = None,
        files: Mapping[str, bytes | str] | None = None,
        lib: Path | None = paths.LIB,
        trace: bool = False,
        limit_ms: float = 10_000,
        start_time: datetime | None = None,
        quick: bool = False,
        listen: str = sockets.LOOPBACK,
        realistic: bool = False,
        radio: bool = False,
    ) -> None:
        models, wired_mcu = connect(wiring, seed)
        name = mcu or wired_mcu or "rp2040"
        if name not in FAMILIES:
            raise ValueError(f"mcu={name!r}: choose from {', '.join(FAMILIES)}")
        if count_code and (name != "esp32" or heap is not None):
            raise ValueError('count_code=True models the whole heap of mcu="esp32": give no other mcu, and no heap')
        super().__init__(models, trace)
        count_code = count_code or realistic and name == "esp32" and heap is None
        self._count_code, self._realistic, self._radio, self._heap_bytes = count_code, realistic, radio, heap
        # By default, sockets are those of the firmware that `flash` installs.
        self._socket_version = version or (1, 28, 0)
        system = System(version or (1, 25, 0), self._wires, violations=self._faults, quick=quick)
        self._clock, self._sys_hz, self._last_reset = system.clock, sys_hz, "PWRON_RESET"
        self._clock.slows_polling, self._clock.on_callback_error = quick, self._callback_failed
        self.callback_error: Exception | None = None  # This is the latest exception that a callback raised.
        self.devices, self._listen = Devices(), listen
        self.mcu = self._power_up(name, system)
        self._scratch = tempfile.TemporaryDirectory(prefix="ledwire-")
        self.root = Path(root or self._scratch.name).resolve()
        for file_name, content in (files or {}).items():
            path = Path(self._scratch.name, file_name.lstrip("/"))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        self._lib, self._seed, self._limit_ms = lib, seed, limit_ms
        self.inputs = Inputs(self.mcu)
        # Each is called with a module's name and the module, once that has loaded.
        self.on_import: list[Callable[[str, Any], object]] = []
        self.on_import.append(lambda name, _: self._reserve_for_radio() if name == "network" else None)
        self.on_import.append(lambda name, _: self._end_shortcuts() if name in _NEED_EXACT_TIMING else None)
        # Each is called with the paths at which a missing module was looked for.
        self.on_missing: list[Callable[[list[Path]], object]] = []
        self._calendar = timekeeping.Calendar(self.mcu, start_time)
        self._timers: dict[object, object] = {}
        self._import_hook: HostImportHook | None = None
        self._boot()

    def __enter__(self) -> Self:
        self._import_hook = HostImportHook(self._importer)
        gc.freeze()  # The board's gc.collect() then need not look at the PC's objects.
        return self

    def __exit__(self, *exception: object) -> None:
        self.threads.stop()
        gc.unfreeze()
        if self._import_hook:
            self._import_hook.close()
            self._import_hook = None
        self._scratch.cleanup()

    @property
    def now_ps(self) -> int:
        return self._clock.now_ps

    @property
    def busy_ps(self) -> int:
        """The time that has gone to running code, on a `realistic` board."""
        return self._clock.busy_ps

    @property
    def timers_running(self) -> bool:
        return bool(self._timers)

    def module(self, name: str) -> Any:
        """Import as board code would: `board.module("time")` is the board's."""
        return self._importer.load(name)

    def attach(self, wiring: Wiring) -> None:
        """Wire more models now, also while board code runs. They see the pins from this moment."""
        models, _ = connect(wiring, self._seed + len(self._models))
        self._flush()
        for model in models:
            model.feed(np.array([self.now_ps], np.int64), np.array([self._wires.levels], np.uint64), self.now_ps)
        self._models += models
        self._wires.listeners += models

    def exec(self, source: str, *, limit_ms: float | None = None) -> str:
        """Run `source` in the board's `__main__` and return what it printed. Its exceptions pass through."""
        filename = f"<board {hash(source) & 0xFFFF:04x}>"
        linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            self._execute(source, filename, limit_ms)
        return printed.getvalue()

    def run_file(self, script: Path, *, limit_ms: float | None = None) -> None:
        """Run a script in the board's `__main__`. Unlike `exec`, it lets the script print to standard output."""
        self.globals["__file__"] = script.name
        if self._realistic:
            self.heap.load("__main__", script, self.globals)
        self._execute(script.read_bytes(), str(script), limit_ms)

    def run_ms(self, ms: float) -> None:
        with self._time_limit(ms + self._limit_ms):
            self._clock.sleep(round(ms * MS))

    def after(self, ms: float, action: Callable[[], object]) -> None:
        """Call `action` when `ms` have passed, wherever board code is then. It may look, but not let time pass."""
        self._clock.at(self.now_ps + round(ms * MS), action)

    def interrupt(self, after_ms: float = 0) -> None:
        """Press Ctrl-C."""

        def press() -> None:
            raise KeyboardInterrupt

        self.after(after_ms, lambda: self._clock.schedule(press))

    def soft_reset(self) -> None:
        """Press Ctrl-D. Python starts afresh and its buffers count as freed, but pins and registers are not reset."""
        self._stop_python()
        self.inputs.soft_reset()
        self.mcu.soft_reset()
        if self.mcu.platform == "rp2":
            self.run_ms(1)  # The firmware sweeps some 14 000 heap blocks before it hands any out again.
            self._flush()
        self.mcu.system.memory.free_heap()
        self._boot_again("SOFT_RESET")

    def hard_reset(self, cause: str = "PWRON_RESET") -> None:
        """Restart the microcontroller, which releases its pins. The LED chips keep their state."""
        self._stop_python()
        self.mcu.watchdog_due_ps = None
        self.mcu = self._power_up(self.mcu.name, dataclasses.replace(self.mcu.system, memory=Memory()))
        self._wires.change(self.now_ps, 0)
        self.inputs.move_to(self.mcu)
        self._calendar.hard_reset()
        self._boot_again(cause)

    def flush(self) -> None:
        """Bring the models and other listeners up to the present."""
        self._flush()

    def starve_dma(self, us: float) -> None:
        """Keep DMA off the bus for the next `us` microseconds. No time passes in this call."""
        self._flush()
        self.mcu.starve_dma(round(us * US))

    def start_wifi(self) -> None:
        """Claim the hardware and memory that the radio's driver claims. Raise OSError if they are not free."""
        self._flush()
        self.mcu.start_wifi()

    def resources(self) -> dict[str, Any]:
        """Return what is in use of the microcontroller. Compare the results before and after to find a leak."""
        self._flush()
        return self.mcu.resources()

    def _flush(self) -> None:
        self.mcu.run(self.now_ps)
        self.mcu.drain()
        super()._flush()

    def _execute(self, source: str | bytes, filename: str, limit_ms: float | None) -> None:
        with self._time_limit(self._limit_ms if limit_ms is None else limit_ms):
            exec(compile_source(source, filename, self._realistic), self.globals)

    def _callback_failed(self, error: Exception) -> None:
        """Print the error and go on, as the firmware does. In one of the library's callbacks, it is a violation."""
        if isinstance(error, BusError):
            raise error
        self.callback_error = error
        print(basics.format_exception(error), end="")
        files = [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
        if next(filter(basics.is_board_code, files), "").startswith(str(paths.LIB)):
            self.mcu.system.report("callback-raised", repr(error))

    def _power_up(self, name: str, system: System) -> Mcu:
        mcu = importlib.import_module(f"ledwire_tools.sim.{FAMILIES[name]}").create(name, system, self._sys_hz)
        system.memory.ram = mcu.ram
        self._clock.run_hardware = mcu.run
        return mcu

    def _stop_python(self) -> None:
        self._flush()
        self.threads.stop()
        self._timers.clear()
        self._clock.drop_callbacks()

    def _boot_again(self, cause: str) -> None:
        self._last_reset = cause
        self._boot()
        if self._import_hook:
            self._import_hook.close()
            self._import_hook = HostImportHook(self._importer)

    @contextlib.contextmanager
    def _time_limit(self, ms: float) -> Iterator[None]:
        """Let board code run for at most `ms` in the `with` block, and carry out a reset that it asks for."""
        self._clock.deadline_ps = self.now_ps + round(ms * MS)
        try:
            yield
        except power.Reset as reset:
            deadline_ps = self._clock.deadline_ps
            self.soft_reset() if reset.cause == "SOFT_RESET" else self.hard_reset(reset.cause)
            self._clock.deadline_ps = deadline_ps
            self._clock.sleep(reset.off_ms * MS)
            raise
        finally:
            self._clock.deadline_ps = self.now_ps + round(self._limit_ms * MS)
            self._flush()

    def _new_heap(self) -> Heap:
        if self._count_code and isinstance(self.mcu, Esp32):
            return self.mcu.growing_heap()
        if self._realistic:
            return CodeHeap(self.mcu, self._heap_bytes)
        return Heap(self.mcu, self.mcu.heap_bytes if self._heap_bytes is None else self._heap_bytes)

    def _end_shortcuts(self) -> None:
        self.mcu.system.quick = self._clock.slows_polling = False

    def _reserve_for_radio(self) -> None:
        if isinstance(self.heap, CodeHeap) and self._heap_bytes is None:
            self.heap.reserve_for_radio()

    def _boot(self) -> None:
        mcu, clock, files = self.mcu, self._clock, Files(self.root, Path(self._scratch.name), self._lib)
        importer = Importer(files.layers, self._realistic)
        importer.on_missing = self.on_missing
        self._importer, self.files, self.heap = importer, files, self._new_heap()
        if self._radio:
            self._reserve_for_radio()
        self.heap.modules = importer.modules
        importer.before_run, importer.on_import = self.heap.load, self.on_import
        importer.builtins |= viper.runtime(mcu)
        importer.builtins |= {LOOP: clock.loop, "open": files.open, "bytearray": self.heap.bytearray_class()}
        importer.builtins["memoryview"] = basics.Memoryview
        self.threads = Threads(mcu)
        main = importer.new_module("__main__")
        self.globals = vars(main)
        socket = sockets.socket_module(
            clock, sockets.udp_queue_length(mcu.platform, self._socket_version), self._listen
        )
        # An ESP32's TLS has its buffers outside Python's heap.
        ssl = tls.create(files.open, importer.builtins["bytearray"] if mcu.platform == "rp2" else bytearray)
        importer.fakes = {
            "__main__": main,
            "array": self.heap.array_module(),
            "asyncio": aio.create(clock, socket, ssl),
            "builtins": _Builtins(importer.builtins),
            "deflate": deflate.create(importer.builtins["bytearray"]),
            "framebuf": framebuf.create(mcu.system.version),
            "gc": self.heap.gc_module(),
            "io": self.heap.io_module(),
            "machine": self._machine_module(),
            "micropython": basics.micropython_module(clock),
            "os": files.os_module(mcu),
            "random": basics.random_module(self._seed),
            "select": sockets.select_module(clock, mcu.platform),
            "socket": socket,
            "sys": basics.sys_module(mcu, importer.modules, importer.path),
            "time": timekeeping.time_module(clock, self._calendar),
            "uctypes": basics.uctypes_module(mcu),
        }
        importer.frozen = {
            "_thread": self.threads.module(),
            "neopixel": neopixel.create(importer.fakes["machine"], importer.builtins["bytearray"]),
            "network": network.create(mcu),
            "ntptime": timekeeping.ntptime_module(self._calendar),
            "requests": requests.create(clock),
            "ssl": ssl,
        }
        if self._realistic:
            clock.cost_scale = costs.CALIBRATED_HZ / mcu.sys_hz
            importer.builtins |= {costs.SPEND: clock.spend, costs.SPEND_IN_VIPER: clock.spend_in_viper}
            costs.charge_methods(importer.fakes["framebuf"].FrameBuffer, clock)
            costs.charge_methods(importer.frozen["neopixel"].NeoPixel, clock)
        importer.fakes |= mcu.modules(importer.fakes["machine"])
        if rp2 := importer.fakes.get("rp2"):
            rp2.country = importer.frozen["network"].country  # Older firmware had it only here.
        clock.deadline_ps = self.now_ps + round(self._limit_ms * MS)

    def _machine_module(self) -> ModuleType:
        fake = machine.create(self.mcu, self._timers, self.inputs)
        vars(fake).update(ADC=adc.create(self.mcu, self.inputs), RTC=timekeeping.rtc_class(self._calendar))
        vars(fake).update(outputs.classes(self.mcu, fake.Pin) | power.names(self.mcu, self._last_reset))
        vars(fake).update(i2c.classes(self.mcu, self.devices), UART=uart.create(self.mcu, self.devices))
        return fake


class _Builtins:
    """The `builtins` module: setting an attribute changes what all board code sees."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.__dict__ = names

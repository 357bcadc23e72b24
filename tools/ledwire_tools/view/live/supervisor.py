"""Keeps the script running: starts it again when a file is saved, and holds what the page is to show."""

import argparse
import asyncio
import contextlib
import json
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections import deque
from pathlib import Path
from typing import Any

from ledwire_tools.errors import UserError
from ledwire_tools.view.live.files import stamp
from ledwire_tools.view.run_settings import read_run_settings
from ledwire_tools.view.session import BUILT_IN_DEVICES, CONFIG_NAME

_CHECK_EVERY_S = 0.2
_LONGEST_LINE = 1 << 24
_KEPT_OUTPUTS = 200


class Supervisor:
    def __init__(self, args: argparse.Namespace) -> None:
        self.shown: dict[str, Any] = {"levels": {}}  # This holds the latest message of each kind.
        self.outputs: deque[tuple[int, str, str]] = deque(maxlen=_KEPT_OUTPUTS)  # Each entry is (number, kind, text).
        self.restart = asyncio.Event()
        self._args = args
        self._runner: Process | None = None
        self._levels: dict[int | str, int] = {}  # The sliders keep these levels across restarts.
        self._files: dict[str, set[Path]] = {"reads": set(), "writes": set(), "missing": set(), "saved": set()}

    async def run(self) -> None:
        """Run until cancelled. The next runner is always loaded and waiting, which makes a restart quick."""
        spare = await _start_runner()
        try:
            while True:
                runner = spare
                async with contextlib.AsyncExitStack() as stack:
                    stack.push_async_callback(_stop, runner)
                    stamps = self._begin(runner)
                    stack.callback(asyncio.create_task(self._listen(runner)).cancel)
                    spare = await _start_runner("--spare")
                    await self._wait_for_change(stamps)
        finally:
            await _stop(spare)

    def send_input(self, message: dict[str, Any]) -> None:
        if "level" in message:
            self._levels[message["pin"]] = message["level"]
            self.shown["levels"] = dict(self._levels)
        if self._runner and self._runner.stdin and not self._runner.stdin.is_closing():
            self._runner.stdin.write(json.dumps(message).encode() + b"\n")

    def _begin(self, runner: Process) -> dict[Path, object]:
        """Give a runner its settings. Return the files' stamps from before the script could read them."""
        self._runner = None
        for paths in self._files.values():
            paths.clear()
        stamps = self._stamps()
        self.shown |= {"script": self._args.script.name, "waiting": "starting", "status": None, "frames": []}
        self._output("start", "")
        try:
            settings = read_run_settings(self._args)
        except (UserError, OSError) as error:
            self._output("error", f"{error}\n")
            self.shown["waiting"] = "stopped"
        else:
            assert runner.stdin
            runner.stdin.write(pickle.dumps((settings, self._levels)))
            self._runner = runner
        return stamps

    async def _listen(self, runner: Process) -> None:
        assert runner.stdout
        async for line in runner.stdout:
            for kind, value in json.loads(line).items():
                if kind in self._files:
                    self._files[kind].add(Path(value))
                elif kind in ("printed", "error"):
                    self._output(kind, value)
                else:
                    self.shown |= {"waiting": None, kind: value}
        self.shown["waiting"] = "stopped"

    def _output(self, kind: str, text: str) -> None:
        self.outputs.append((self.outputs[-1][0] + 1 if self.outputs else 1, kind, text))
        stream = sys.stderr if kind == "error" else sys.stdout
        print(text.encode(stream.encoding, "replace").decode(stream.encoding), end="", file=stream, flush=True)

    async def _wait_for_change(self, stamps: dict[Path, object]) -> None:
        self.restart.clear()
        while not self.restart.is_set():
            await asyncio.sleep(_CHECK_EVERY_S)
            changed = set(self._files["saved"])
            for path, now in self._stamps().items():
                is_new = path in self._files["missing"] or path.suffix == ".py" and path not in self._files["reads"]
                if stamps.setdefault(path, None if is_new else now) != now:
                    changed.add(path)
            if changed:
                print(f"ledwire: {min(changed).name} has changed, so the script starts again", flush=True)
                await asyncio.sleep(_CHECK_EVERY_S / 2)  # This lets the editor finish writing.
                return

    def _stamps(self) -> dict[Path, object]:
        folder, files = self._args.script.parent.resolve(), self._files
        own = [self._args.script, self._args.config or folder / CONFIG_NAME]
        own += [Path(device) for device in self._args.device if device not in BUILT_IN_DEVICES]
        paths = {*map(Path.resolve, own), *folder.glob("*.py"), *folder.glob("lib/*.py"), *files["reads"]}
        return {path: stamp(path) for path in (paths | files["missing"]) - files["writes"]}


async def _start_runner(*arguments: str) -> Process:
    command = sys.executable, "-P", "-m", f"{__package__}.runner", *arguments
    return await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, limit=_LONGEST_LINE)


async def _stop(runner: Process) -> None:
    with contextlib.suppress(ProcessLookupError):
        runner.kill()
    await runner.communicate()

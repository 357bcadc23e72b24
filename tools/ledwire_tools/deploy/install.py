"""Copies ledwire to a board, for `ledwire install`. After an interruption at any step, a second run finishes it."""

import contextlib
import json
from collections.abc import Mapping

from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

from ledwire_tools import build
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.board_files import BoardFiles, FileSystemFull
from ledwire_tools.deploy.guard import BOOT, GUARD, boot_file, compiled_guard
from ledwire_tools.deploy.rehearsal import CACHE, Rehearsal, needed_modules, rehearse
from ledwire_tools.deploy.setup import (
    CONFIG,
    HOME,
    MAIN,
    RECORD,
    Setup,
    config_file,
    confirmed,
    digest,
    main_file,
    record_file,
)
from ledwire_tools.device import OLDEST, BoardError, Device, Identity
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Config, load_config

_SHADOWS = ("/ledwire", "/ledwire.py", "/ledwire.mpy")  # the root comes before /lib in sys.path
_HEAP_IN_PSRAM = 500_000  # as in ledwire/start/planning.py
_MOST_READ = 8192
_RELIGHT = "from ledwire.app.repl import *\nstart()\ncard()"


def install(
    device: Device, setup: Setup, *, minimal: bool = False, replace_main: bool = False, replace_config: bool = False
) -> None:
    try:
        _install(device, setup, minimal, replace_main, replace_config)
    except UserError:
        # Connecting has stopped the board's display. Its config is as it was, so that can start again.
        with contextlib.suppress(BoardError):
            device.exec(_RELIGHT, patience_s=180)
        raise


def _install(device: Device, setup: Setup, minimal: bool, replace_main: bool, replace_config: bool) -> None:
    identity = device.identify()
    print(f"{device.port}: {identity}")
    arch, rehearsal = _checked_arch(identity, setup), _rehearse(device, identity, setup)
    library = library_files(arch, identity.platform, needed_modules(rehearsal) if minimal else None)
    files = BoardFiles(device)
    for shadow in filter(files.exists, _SHADOWS):
        raise UserError(f"{shadow} on the board would hide the installed library: rename or remove it first")

    present = files.digests(HOME)
    recorded = files.read(RECORD, _MOST_READ).decode(errors="replace").splitlines() if RECORD in present else []
    has_config = files.exists(CONFIG)
    new_config = setup.config is not None and not (has_config and _has_same_config(files, setup.config))
    if new_config and has_config and not (replace_config or confirmed(f"Replace the board's {CONFIG}?")):
        raise UserError(f"the board has another {CONFIG}: give --replace-config, or no --chip or --config to keep it")
    old_main = files.digest(MAIN)
    users_main = old_main not in (None, digest(main_file())) and f"{MAIN} {old_main}" not in recorded
    keep_main = users_main and not (replace_main or confirmed(f"Replace the board's own {MAIN}?"))

    _copy_library(files, library, present, recorded)
    _install_guard(files)
    if setup.config:
        _store_plans(files, rehearsal)
        _show_card(device, f"change(**{setup.config!r})", "; the board's config and main.py are as they were")
    if setup.config and new_config:
        _replace(files, CONFIG, config_file(setup.config), keep_old=has_config)
    if keep_main:
        print(f"kept your {MAIN}: it can call ledwire.open(); --replace-main puts ledwire's in its place")
    elif old_main != digest(main_file()):
        _replace(files, MAIN, main_file(), keep_old=users_main)
    _write_if_new(files, RECORD, record_file(library))
    files.close()

    if has_config and not setup.config:
        _show_card(device, "start(); card()", f"; mend its {CONFIG}, or give --chip and --replace-config")
    if has_config or setup.config:
        print("the test card is showing; at the REPL (mpremote resume), type helpers()")
    else:
        print("there is no config yet: run this again with --chip, or reset the board and type find() at the REPL")


def _checked_arch(identity: Identity, setup: Setup) -> str:
    if identity.name != "micropython" or identity.version < OLDEST:
        found, oldest = (".".join(map(str, version)) for version in (identity.version, OLDEST))
        raise UserError(f"the board runs {identity.name} {found}; ledwire needs MicroPython {oldest} or later")
    setup.check_mcu(identity.mcu, f"this board has an {identity.mcu.upper()}")
    if identity.arch is None:
        raise UserError("this firmware runs no native code, which ledwire needs: use stock MicroPython 1.24 or later")
    if identity.mpy_format != build.MPY_FORMAT:
        found = "{}.{}".format(*identity.mpy_format)
        raise UserError(f"this firmware takes .mpy format {found}: install the sources, with 'mpremote mip install'")
    return identity.arch


def _rehearse(device: Device, identity: Identity, setup: Setup) -> Rehearsal | None:
    """Simulate a board with this one's clock and memory, on which a plan depends."""
    if not setup.config:
        return None
    if identity.platform == "rp2":
        return rehearse(setup.config, identity.mcu, device.eval("__import__('machine').freq()"))
    has_psram = device.eval("__import__('gc').mem_free()") > _HEAP_IN_PSRAM
    return rehearse(setup.config, identity.mcu + "-psram" * (has_psram and identity.mcu in ("esp32", "esp32s3")))


def _store_plans(files: BoardFiles, rehearsal: Rehearsal | None) -> None:
    """Copy the plans that the PC has made. They are only a cache, so it is no error if they do not fit."""
    if rehearsal and files.digests(CACHE) != {path: digest(data) for path, data in rehearsal.cache.items()}:
        with contextlib.suppress(BoardError, FileSystemFull):
            for path in files.digests(CACHE):
                files.remove(path)
            for path, data in rehearsal.cache.items():
                files.write(path, data, digest(data))


def _has_same_config(files: BoardFiles, config: Config) -> bool:
    if files.digest(CONFIG) == digest(config_file(config)):
        return True
    with contextlib.suppress(ValueError):
        saved = json.loads(files.read(CONFIG, _MOST_READ))
        return isinstance(saved, dict) and load_config(saved) == config
    return False


def _copy_library(
    files: BoardFiles, library: Mapping[str, bytes], present: Mapping[str, str], recorded: list[str]
) -> None:
    ours = {f"{HOME}/{line}" for line in recorded}
    # mip and `cp` leave no record, so their files are known by name.
    for name in (f"/lib/{name}" for name in build.source_paths()):
        ours |= {name.rpartition(".")[0] + suffix for suffix in (".py", ".mpy")}
    stale = sorted(ours & present.keys() - library.keys())
    changed = {path: data for path, data in library.items() if present.get(path) != digest(data)}

    _write_if_new(files, RECORD, record_file(library, *recorded))
    for path in stale:
        files.remove(path)
    in_use = (*library, *(present.keys() - stale))
    for folder in sorted({path.rpartition("/")[0] for path in stale}, reverse=True):
        if not any(path.startswith(f"{folder}/") for path in in_use):
            files.remove_folder(folder)
    if changed:
        with Progress("copying", BarColumn(), DownloadColumn(), TimeRemainingColumn(), transient=True) as progress:
            task = progress.add_task("", total=sum(map(len, changed.values())))
            for path, data in changed.items():
                try:
                    files.write(path, data, digest(data), lambda count: progress.advance(task, count))
                except FileSystemFull:
                    if path not in present:
                        raise
                    files.remove(path)  # there is no room for the old file and the new one at once
                    files.write(path, data, digest(data))
    print(f"{HOME}: {len(changed)} files copied, {len(library) - len(changed)} up to date, {len(stale)} stale removed")


def _install_guard(files: BoardFiles) -> None:
    _write_if_new(files, GUARD, compiled_guard())
    old = files.read_whole(BOOT) if files.exists(BOOT) else b""
    if (new := boot_file(old)) != old:
        files.write(BOOT, new, digest(new))
        print(f"{BOOT} now darkens a panel after a soft reset" + "; the rest of it is as it was" * bool(old))


def _write_if_new(files: BoardFiles, path: str, data: bytes) -> None:
    if files.digest(path) != digest(data):
        files.write(path, data, digest(data))


def _replace(files: BoardFiles, path: str, data: bytes, keep_old: bool) -> None:
    note = f"; the old one is now {files.set_aside(path)}" if keep_old else ""
    files.write(path, data, digest(data))
    print(f"wrote {path}{note}")


def _show_card(device: Device, call: str, remedy: str) -> None:
    try:
        device.exec(f"from ledwire.app.repl import *\n{call}", patience_s=180)
    except BoardError as error:
        raise UserError(f"the library is installed, but the display did not start: {error}{remedy}") from None

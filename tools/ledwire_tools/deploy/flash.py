"""Puts MicroPython, ledwire and a config on a blank board, for `ledwire flash`."""

import argparse
import contextlib
import re
import subprocess
import sys
import time
from pathlib import Path

from ledwire_tools import device
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.guard import BOOT, GUARD, boot_file, compiled_guard
from ledwire_tools.deploy.install import install
from ledwire_tools.deploy.plugged import plugged_in
from ledwire_tools.deploy.rehearsal import Rehearsal, needed_modules, rehearse
from ledwire_tools.deploy.setup import (
    CONFIG,
    MAIN,
    RECORD,
    Setup,
    config_file,
    confirmed,
    main_file,
    read_setup,
    record_file,
)
from ledwire_tools.deploy.stock import stock_build, stock_firmware
from ledwire_tools.deploy.uf2 import Firmware
from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output
from ledwire_tools.sim.wiring import board_names

ESPTOOL = [sys.executable, "-m", "esptool"]
BOOT_S = 30  # the first start formats the file system
_ESP_MAGIC = b"\xe9"
_ESP_CHIPS = {0: "esp32", 5: "esp32c3", 9: "esp32s3"}  # the keys are the IDs in an image's header
_ESP_PARTITION_TABLE = 0x8000


def flash(args: argparse.Namespace) -> None:
    setup = read_setup(args)
    if args.firmware and not args.firmware.is_file():
        raise UserError(f"no such firmware file: {args.firmware}")
    firmwares, images = [], []
    for path in [args.firmware] if args.firmware else _stock_for(setup, args.device):
        data = path.read_bytes()
        if data.startswith(_ESP_MAGIC) or path.suffix == ".bin":
            mcu = _esp_mcu(data, str(path))
            _check(setup, mcu, path)
            return _flash_esp32(args, setup, mcu, path)
        firmwares.append(Firmware(data, str(path)))
        images.append(_with_ledwire(firmwares[-1], setup, _check(setup, firmwares[-1].mcu, path), args.minimal))
    return _make_uf2(args, setup, firmwares, b"".join(images))


def _stock_for(setup: Setup, port: str | None) -> list[Path]:
    """Return the firmware for the microcontroller that is plugged in, or else for each that the board may have."""
    if not setup.board:
        raise UserError("say which board it is with --board, or give its MicroPython as --firmware")
    mcus, radio = setup.mcus, False
    if len(mcus) > 1 and (found := plugged_in(port)) and (port or found.mcu in mcus):
        setup.check_mcu(found.mcu, f"the board on {found.where} has an {found.mcu.upper()}")
        print(f"{found.where}: an {found.mcu.upper()}")
        mcus, radio = (found.mcu,), found.radio
    paths, failures = [], []
    for mcu in mcus:
        name = stock_build(setup.board, mcu, radio)
        try:
            paths.append(stock_firmware(name, Firmware if mcu.startswith("rp2") else _esp_mcu))
        except UserError as error:
            failures.append((mcu, error))
        if not name.endswith("_W") and f"{setup.board}_w" in board_names():
            print(f"note: the firmware for the {mcu.upper()} has no Wi-Fi; for a W board give --board {setup.board}_w")
    for mcu, failure in failures:
        if not paths:
            raise failure
        print(f"warning: the file will not suit a board with an {mcu.upper()}: {failure}")
    return paths


def _check(setup: Setup, mcu: str, path: Path) -> Rehearsal | None:
    """Check that the firmware suits the board and that the display would start, before the board loses its files."""
    setup.check_mcu(mcu, f"{path.name} is for the {mcu.upper()}")
    return rehearse(setup.config, mcu) if setup.config else None


def _make_uf2(args: argparse.Namespace, setup: Setup, firmwares: list[Firmware], image: bytes) -> None:
    """Write the UF2 file. It can hold several firmwares, as a boot ROM skips the blocks of other microcontrollers."""
    output = args.output or Path(f"ledwire-{setup.board or firmwares[0].mcu}.uf2")
    if output.suffix.lower() != ".uf2":
        raise UserError(f"-o {output}: the name must end in .uf2")
    write_output(output, image, args.force)
    chips = " and the ".join(firmware.mcu.upper() for firmware in firmwares)
    drives = " or ".join("RPI-RP2" if firmware.mcu == "rp2040" else "RP2350" for firmware in firmwares)
    print(f"wrote {output}: MicroPython {firmwares[0].version} for the {chips}, with ledwire")
    print(f"Hold BOOTSEL, plug the board in, and copy the file to the drive {drives}.")
    print("That replaces ALL files on the board. To keep them, use 'ledwire install'.")


def _with_ledwire(firmware: Firmware, setup: Setup, rehearsal: Rehearsal | None, minimal: bool) -> bytes:
    version = tuple(int(part) for part in re.findall(r"\d+", firmware.version)[:2])
    if version and version < device.OLDEST:
        raise UserError("this is MicroPython {}; ledwire needs {}.{} or later".format(firmware.version, *device.OLDEST))
    library = library_files(firmware.arch, "rp2", needed_modules(rehearsal) if minimal else None)
    files = library | {RECORD: record_file(library), MAIN: main_file(), BOOT: boot_file(), GUARD: compiled_guard()}
    if setup.config:
        files[CONFIG] = config_file(setup.config)
    return firmware.with_files(files | (rehearsal.cache if rehearsal else {}))


def _esp_offset(mcu: str) -> int:
    return 0x1000 if mcu == "esp32" else 0


def _esp_mcu(data: bytes, name: str) -> str:
    mcu = _ESP_CHIPS.get(int.from_bytes(data[12:14], "little")) if data.startswith(_ESP_MAGIC) else None
    if not mcu or not data.startswith(b"\xaa\x50", _ESP_PARTITION_TABLE - _esp_offset(mcu)):
        raise UserError(f"{name} is not a whole firmware image (.bin) for an ESP32, ESP32-S3 or ESP32-C3")
    return mcu


def _flash_esp32(args: argparse.Namespace, setup: Setup, mcu: str, path: Path) -> None:
    if args.output:
        raise UserError("-o is for RP2040 and RP2350 boards: an ESP32 is written directly")
    port = args.device or device.find_port()
    if not (args.force or confirmed(f"Erase the board on {port}, with ALL its files?")):
        raise UserError(
            f"this erases ALL files on {port}: give --force to go on, or use 'ledwire install' to keep them"
        )
    # esptool resets the board, and a panel with a grey clock would keep one row lit until the end.
    with contextlib.suppress(UserError), device.connect(port):  # the board may not run MicroPython yet
        pass
    command = ["--chip", mcu, "--port", port, "write-flash", "--erase-all", hex(_esp_offset(mcu)), str(path.resolve())]
    if subprocess.run([*ESPTOOL, *command]).returncode:
        raise UserError("esptool failed: hold the board's BOOT button while you plug it in, and try again")

    deadline = time.monotonic() + BOOT_S
    with contextlib.ExitStack() as stack:
        while True:
            try:
                # A native USB port may come back under another name.
                board = stack.enter_context(device.connect(args.device))
                break
            except UserError:
                if time.monotonic() > deadline:
                    raise UserError(
                        "MicroPython is written but does not answer: reset the board, then run 'ledwire install'"
                    ) from None
                time.sleep(1)
        install(board, setup, minimal=args.minimal)

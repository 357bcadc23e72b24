"""`ledwire flash`, with made-up firmware, a loopback server and a stand-in for esptool."""

import functools
import http.server
import json
import struct
import sys
import threading

import pytest
from ledwire_tools.cli import main
from ledwire_tools.deploy import flash, guard, plugged, stock
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.uf2 import Firmware
from littlefs import LittleFS, UserContext
from support.wire import PANEL, PANEL_ARGS, files_in, plugged_in

RP2040, ABSOLUTE, RP2350_ARM, RP2350_RISCV = 0xE48BFF56, 0xE48BFF57, 0xE48BFF59, 0xE48BFF5A
FLASH, STORAGE, SECTORS = 0x10000000, 0x10100000, 200


def block(address, number, count, family, page):
    head = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, number, count, family)
    return head + page.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


def made_up_uf2(family=RP2040, version=b"v1.25.0", sectors=SECTORS, tag=b"MP"):
    """17 pages, so that the last sector is not whole. A read-only ROMFS is listed after the file system."""
    image = bytearray(17 * 256)
    struct.pack_into("<5I", image, 0x1D4, 0x7188EBF2, FLASH + 0x300, FLASH + 0x30C, 0, 0xE71AA390)
    struct.pack_into("<3I", image, 0x300, FLASH + 0x400, FLASH + 0x420, FLASH + 0x440)
    struct.pack_into("<H2s4IH", image, 0x400, 7, tag, 0, STORAGE, sectors * 4096, 0, 3)
    struct.pack_into("<H2s4IH", image, 0x420, 7, tag, 0, STORAGE - 0x8000, 0x8000, 0, 1)
    struct.pack_into("<H2s2I20s", image, 0x440, 6, b"RP", 0x11A9BC3A, FLASH + 0x44C, version)
    lead = b"" if family == RP2040 else block(0x10FFFF00, 0, 2, ABSOLUTE, b"\xef" * 256)
    return lead + b"".join(block(FLASH + 256 * n, n, 17, family, image[256 * n : 256 * n + 256]) for n in range(17))


def copy_to_drive(uf2, family, memory):
    """As the RP2040's boot ROM, which remembers the sectors that it has erased by block number."""
    erased, numbers = set(), []
    for *_, address, _, number, count, found, page in struct.iter_unpack("<8I256s224x", uf2):
        if found == family:
            at, _ = address - FLASH, numbers.append((number, count))
            if number // 16 not in erased:
                erased.add(number // 16)
                memory[at & ~4095 : (at | 4095) + 1] = b"\xff" * 4096
            memory[at : at + 256] = bytes(old & new for old, new in zip(memory[at : at + 256], page, strict=True))
    assert numbers == [(number, len(numbers)) for number in range(len(numbers))]


def read_files(memory):
    fs = LittleFS(UserContext(buffer=memory[STORAGE - FLASH :]), mount=False, block_size=4096, block_count=SECTORS)
    fs.mount()
    names = [f"{folder.rstrip('/')}/{name}" for folder, _, files in fs.walk("/") for name in files]
    return {name: fs.open(name, "rb").read() for name in names}


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """Every test runs in an empty folder, and downloads come from the folder that this gives."""
    for name in ("site", "work"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(plugged, "DRIVES", [f"{tmp_path}/RP*"])
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(http.server.SimpleHTTPRequestHandler, "log_message", lambda *_: None)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        monkeypatch.setattr(stock, "SITE", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.005]).start()
        yield tmp_path / "site"
        server.shutdown()


@pytest.mark.parametrize(
    ("family", "board", "arch"),
    [(RP2040, "pico", "armv6m"), (RP2350_ARM, "interstate75", "armv7emsp"), (RP2350_RISCV, "pico2", "rv32imc")],
)
def test_the_uf2_holds_firmware_and_files(tmp_path, capsys, family, board, arch):
    given = made_up_uf2(family)
    (tmp_path / "given.uf2").write_bytes(given)
    assert main(["flash", *PANEL_ARGS, "--board", board, "--firmware", "../given.uf2"]) == 0
    assert "replaces ALL files" in capsys.readouterr().out
    made = (tmp_path / "work" / f"ledwire-{board}.uf2").read_bytes()
    assert family == RP2040 or made[:512] == given[:512]
    memory, firmware = bytearray(STORAGE - FLASH + SECTORS * 4096), bytearray(8192)
    copy_to_drive(made, family, memory)
    copy_to_drive(given, family, firmware)
    assert memory[:8192] == firmware
    files = read_files(memory)
    assert library_files(arch, "rp2").items() <= files.items() and "/main.py" in files
    assert files["/boot.py"] == guard.boot_file() and files["/ledwire_guard.mpy"] == guard.compiled_guard()
    assert json.loads(files["/ledwire.json"]) == PANEL | {"version": 1, "pins": board}


def test_nothing_of_an_earlier_file_system_shows_through():
    files = {f"/{folder}/new": b"new" for folder in "abc"}
    memory = bytearray(STORAGE - FLASH + SECTORS * 4096)
    old = LittleFS(block_size=4096, block_count=SECTORS, prog_size=256)
    for number in range(900):  # long use, so that its folders' revisions are high
        old.open(f"old{number % 3}", "w").close()
        old.remove(f"old{number % 3}") if number > 3 else None
    memory[STORAGE - FLASH :] = max(old.context.buffer[:4096], old.context.buffer[4096:8192]) * SECTORS
    copy_to_drive(Firmware(made_up_uf2(), "").with_files(files), RP2040, memory)
    assert read_files(memory) == files


@pytest.mark.parametrize(
    ("data", "more", "says"),
    [
        (b"<html>", "", "not a UF2"),
        (made_up_uf2()[:-512], "", "cut short"),
        (made_up_uf2(RP2350_ARM), "--board pico", "is for the RP2350"),
        (made_up_uf2(0x1B57745F), "", "not firmware for"),
        (made_up_uf2(tag=b"XX"), "", "is it MicroPython"),
        (made_up_uf2(version=b"v1.22.2"), "", "needs 1.23"),
        (made_up_uf2(sectors=16), "", "does not fit"),
        (made_up_uf2(), "--set depth=40", "depth=40"),
        (made_up_uf2(), "-o main.py", "must end in .uf2"),
        (made_up_uf2(), "-o ../given.uf2", "exists"),
        (b"\xe9" + bytes(99), "", "not a whole firmware image"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, capsys, data, more, says):
    (tmp_path / "given.uf2").write_bytes(data)
    assert main(["flash", *PANEL_ARGS, "--firmware", "../given.uf2", *more.split()]) == 1
    (error,) = capsys.readouterr().err.splitlines()
    assert says in error and files_in(tmp_path) == {"/given.uf2": data}


def test_stock_firmware_is_downloaded_once_and_only_if_whole(site, tmp_path, capsys):
    served = site / "RPI_PICO_W-20260406-v1.28.0.uf2"
    assert main(["flash", "--board", "pico_w"]) == 1
    assert "give it as --firmware" in capsys.readouterr().err
    served.write_bytes(made_up_uf2()[:-512])
    assert main(["flash", "--board", "pico_w"]) == 1
    assert not files_in(tmp_path / "cache")
    served.write_bytes(made_up_uf2())
    assert main(["flash", "--board", "pico_w"]) == 0
    served.unlink()
    assert main(["flash", "--board", "pico_w", "-o", "again.uf2"]) == 0


BUILDS = {"RPI_PICO": RP2040, "RPI_PICO_W": RP2040, "RPI_PICO2": RP2350_ARM, "RPI_PICO2_W": RP2350_ARM}


def builds_flashed(site, *args, served=BUILDS):
    """Each stock firmware has its name as its version. Gives those that the two boot ROMs would take from the file."""
    for name in served:
        (site / f"{name}-20260406-v1.28.0.uf2").write_bytes(made_up_uf2(BUILDS[name], f"v1.25 {name};".encode()))
    assert main(["flash", *args, "-o", "made.uf2"]) == 0
    found = []
    for family, arch in ((RP2040, "armv6m"), (RP2350_ARM, "armv7emsp")):
        memory = bytearray(STORAGE - FLASH + SECTORS * 4096)
        copy_to_drive((site.parent / "work/made.uf2").read_bytes(), family, memory)
        if names := [name for name in BUILDS if f" {name};".encode() in memory[:8192]]:
            assert library_files(arch, "rp2").items() <= read_files(memory).items()
            found += names
    return found


@pytest.mark.parametrize(
    ("board", "drive", "builds"),
    [
        ("interstate75", "RP2350", ["RPI_PICO2_W"]),
        ("interstate75", "RPI-RP2", ["RPI_PICO"]),
        ("Interstate 75W", "RPI-RP2", ["RPI_PICO_W"]),
        ("interstate75", None, ["RPI_PICO", "RPI_PICO2_W"]),
        ("pico2w", "RPI-RP2", ["RPI_PICO2_W"]),
    ],
)
def test_the_firmware_is_for_the_chip_in_bootsel_mode_or_else_for_both(site, tmp_path, board, drive, builds):
    if drive:
        (tmp_path / drive).mkdir()
        (tmp_path / drive / "INFO_UF2.TXT").write_text(f"UF2 Bootloader v3.0\nBoard-ID: {drive}\n")
    assert builds_flashed(site, "--board", board) == builds


@pytest.mark.parametrize(("mcu", "name"), [("rp2040", "RPI_PICO_W"), ("rp2350", "RPI_PICO2_W")])
def test_a_board_that_runs_micropython_tells_its_chip_and_radio(site, tmp_path, monkeypatch, mcu, name):
    with plugged_in(monkeypatch, tmp_path / "work", mcu=mcu):
        assert builds_flashed(site, "--board", "interstate75") == [name]


def test_a_named_port_must_have_one_of_the_boards_chips(tmp_path, monkeypatch, capsys):
    with plugged_in(monkeypatch, tmp_path / "work", mcu="esp32"):
        assert main(["flash", "--board", "interstate75", "--device", "COM9"]) == 1
    assert "RP2040 or RP2350, but the board on simulated has an ESP32" in capsys.readouterr().err


def test_a_firmware_that_cannot_be_had_is_left_out_with_a_warning(site, capsys):
    assert builds_flashed(site, "--board", "interstate75", served=["RPI_PICO"]) == ["RPI_PICO"]
    assert "will not suit a board with an RP2350" in capsys.readouterr().out


@pytest.mark.parametrize(("mcu", "chip_id", "offset"), [("esp32", 0, 0x1000), ("esp32s3", 9, 0), ("esp32c3", 5, 0)])
def test_an_esp32_is_written_by_esptool_and_then_installed(tmp_path, monkeypatch, capsys, mcu, chip_id, offset):
    image, log, root = tmp_path / "given.bin", tmp_path / "log", tmp_path / "work"
    image.write_bytes((b"\xe9" + bytes(11) + bytes([chip_id])).ljust(0x8000 - offset, b"\0") + b"\xaa\x50")
    line = ["flash", "--firmware", str(image), *"--device COM9 --chip ws2812b --pin 2 --size 8".split()]
    with plugged_in(monkeypatch, root, {"chip": "ws2812b", "pin": 2, "length": 8}, mcu) as wire:
        monkeypatch.setattr(flash, "ESPTOOL", [sys.executable, "-Sc", "raise SystemExit(2)"])
        assert main([*line, "--force"]) == 1
        assert "esptool failed" in capsys.readouterr().err and not files_in(root)

        note = f"import sys; open({str(log)!r}, 'w').write(' '.join(sys.argv[1:]))"
        monkeypatch.setattr(flash, "ESPTOOL", [sys.executable, "-Sc", note])
        assert main(line) == 1
        assert "erases ALL files" in capsys.readouterr().err and not log.exists()
        assert main([*line, "--force"]) == 0
        assert log.read_text() == f"--chip {mcu} --port COM9 write-flash --erase-all {offset:#x} {image}"
        assert wire.board.expose(5).any() and "/main.py" in files_in(root)

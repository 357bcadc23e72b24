"""The simulator against stock firmware with rp2040py's PIO and DMA, and the emulator's own workings."""

import os
import subprocess
import sys

import numpy as np
import pytest
from ledwire_tools.emulator import DeviceError, FirmwareMissing, download_firmware, find_firmware
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board

# Uses only what rp2040py times as silicon does.
PROGRAM = """
import rp2, time
from machine import Pin, mem32
LOW = rp2.PIO.OUT_LOW
@rp2.asm_pio(out_init=(LOW,) * 4, set_init=LOW, sideset_init=(LOW, LOW), out_shiftdir=1, fifo_join=1)
def program():
    set(y, 2)
    wrap_target()
    pull().side(0)
    out(x, 3)[1]
    label("again")
    out(pins, 4).side(1)[2]
    jmp(x_dec, "again").side(2)
    in_(y, 3)
    mov(pins, invert(y))
    jmp(y_dec, "on")
    set(pins, 1).side(3)[3]
    set(y, 2)
    label("on")
    set(pins, 0)
print(list(program[0]), program[1:])
sm = rp2.StateMachine(5, program, 25_000_000, out_base=Pin(2), set_base=Pin(7), sideset_base=Pin(10))
data = bytes(i * 73 & 255 for i in range(96))
dma = rp2.DMA()
dma.config(read=data, write=sm, count=24, ctrl=dma.pack_ctrl(inc_write=False, treq_sel=9), trigger=True)
print(dma.ctrl, [mem32[0x503000E0 + at] for at in (0, 4, 8, 12, 20)])
mem32[0x50300038] = 1 << 31
print(mem32[0x50300038])
"""


def run_program(rig):
    printed = rig.exec(PROGRAM)
    with rig.recording() as recording:
        rig.exec("sm.active(1); time.sleep_us(100); sm.active(0)")
    trace = recording.trace()
    return printed, np.diff(trace.times[1:]).tolist(), trace.levels.tolist()


@pytest.mark.parametrize("fast", [False, True])
def test_firmware_and_simulator_agree(make_pico, fast):
    pico = make_pico(lib=None, fast=fast)
    version = tuple(map(int, pico.exec("import sys; print(*sys.implementation.version[:3])").split()))
    with Board(version=version) as board:
        expected = run_program(board)
    assert len(expected[1]) > 200
    assert run_program(pico) == expected


def test_files_errors_and_soft_reset(make_pico):
    pico = make_pico(lib=None, files={"data/note.txt": "hello"})
    assert (
        pico.exec("import machine; pin = machine.Pin(4, machine.Pin.OUT, value=1); print(open('data/note.txt').read())")
        == "hello\n"
    )
    pico.soft_reset()
    with pytest.raises(DeviceError, match="NameError"):
        pico.exec("pin")
    start = pico.now_ns
    assert pico.record(3).levels.tolist() == [1 << 4]
    assert pico.now_ns - start == pytest.approx(3e6, abs=100)


def test_fast_engine_delivers_interrupts(make_pico):
    printed = make_pico(lib=None, fast=True).exec("""
import rp2, time
dma, target = rp2.DMA(), bytearray(4)
dma.irq(lambda _: print(target))
dma.config(read=bytearray(b"done"), write=target, count=1, ctrl=dma.pack_ctrl(irq_quiet=False), trigger=True)
time.sleep_ms(1)
""")
    assert printed == "bytearray(b'done')\n"


def test_main_py_runs_and_writes_flash(make_pico):
    main = "with open('log', 'w') as file: file.write('booted')"
    pico = make_pico(lib=None, files={"main.py": main}, fast=True, raw=False)
    pico.send(b"print(open('log').read().upper())\r")
    heard = bytearray()
    pico.run_until(lambda: heard.extend(pico.receive()) or b"BOOTED" in heard, limit_ms=500)
    assert b">>> " in heard
    assert pico.violations == []


def test_missing_firmware_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    monkeypatch.delenv("MICROPYTHON_UF2", raising=False)
    with pytest.raises(FirmwareMissing, match="make test-firmware"):
        find_firmware()
    monkeypatch.setenv("MICROPYTHON_UF2", str(tmp_path / "typo.uf2"))
    with pytest.raises(UserError, match="typo.uf2"):
        find_firmware()


def test_failed_download_is_one_line_and_leaves_no_part(monkeypatch, tmp_path):
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    monkeypatch.delenv("MICROPYTHON_UF2", raising=False)

    def break_off(url, name):
        (tmp_path / ".cache/rp2040py").mkdir(parents=True)
        (tmp_path / ".cache/rp2040py" / name).write_bytes(b"UF2")
        raise ConnectionResetError

    monkeypatch.setattr("rp2040py.utils.firmware_retrieve._download", break_off)
    with pytest.raises(FirmwareMissing, match="^could not download MicroPython 1.25.0 .* MICROPYTHON_UF2 to a copy$"):
        download_firmware()
    assert not list(tmp_path.rglob("*.uf2"))


def test_summary_says_that_firmware_tests_were_skipped(tmp_path):
    homeless = os.environ | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path), "MICROPYTHON_UF2": ""}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "firmware", __file__]
    result = subprocess.run(command, env=homeless, capture_output=True, text=True, check=True)
    assert "SKIPPED 5 tests on stock Pico firmware; no Pico firmware" in result.stdout

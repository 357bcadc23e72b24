"""`Board(realistic=True)`, as `ledwire sim` uses it: code takes a board's time and heap."""

import gc
import re

import pytest
from ledwire_tools.bench.script_time import PROGRAMS
from ledwire_tools.cli import main
from ledwire_tools.sim import Board


def font(size):
    return f"_font = {bytes(range(100)) * (size // 100)!r}"


def microseconds(source, **options):
    with Board(realistic=True, **options) as board:
        board.exec(source)
        start = board.now_ns
        board.exec("work()")
        return (board.now_ns - start) / 1000


@pytest.mark.parametrize(
    ("name", "on_firmware"),
    [("integers", 14593), ("floats", 10046), ("strings", 12709), ("calls", 8795), ("framebuf", 4337), ("viper", 4063)],
)
def test_code_takes_the_time_that_was_measured_on_a_pico(name, on_firmware):
    (source,) = (source for title, source in PROGRAMS.items() if title.startswith(name))
    assert 0.5 < microseconds(source) / on_firmware < 2


def test_a_faster_clock_shortens_it():
    source = PROGRAMS["calls: Fibonacci"]
    usual = microseconds(source)
    assert microseconds(f"import machine; machine.freq(250_000_000){source}") == pytest.approx(usual / 2)
    assert microseconds(source, mcu="rp2350") == pytest.approx(usual * 125 / 150)


def test_charging_changes_no_result():
    source = '''
def squares(limit):
    """Docstring."""
    global total
    total = sum(n * n for n in range(limit) if n % 2)
    yield from {n: [m for m in range(n)] for n in (1, 2)}.items()
class Box:
    sizes = [2 * n for n in range(2)]
try:
    print(list(squares(6)), total, Box.sizes, f"{1 / 4:.1f}", 1 // 0)
except ZeroDivisionError:
    print(list(squares(6)), total, Box.sizes)
'''
    with Board(realistic=True) as board:
        assert board.exec(source) == "[(1, [0]), (2, [0, 1])] 35 [0, 2]\n"


def test_a_font_takes_heap_until_it_is_unloaded():
    """On Pico W firmware 1.25.0, it takes 20 112 bytes of 201 632."""
    with Board(realistic=True, files={"font.py": font(20_000)}) as board:
        board.exec("import gc, network, sys")
        assert board.heap.free() == pytest.approx(201_632, abs=500)
        board.exec("import font")
        assert board.heap.free() == pytest.approx(201_632 - 20_112, abs=500)
        board.exec("del font, sys.modules['font']; gc.collect()")
        assert board.heap.free() == pytest.approx(201_632, abs=500)


def test_a_font_fails_where_it_does_on_a_pico_w():
    with Board(realistic=True, radio=True, files={"large.py": font(100_000), "small.py": font(70_000)}) as board:
        with pytest.raises(MemoryError):
            board.exec("import large")
        board.exec("import small")


def test_the_summary_has_the_usage_and_every_display(tmp_path, capsys):
    (script := tmp_path / "script.py").write_text("""
import time
from ledwire.strip import Strip
first, second = Strip(2, 4), Strip(3, 4)
for frame in range(1, 100):
    for strip in first, second:
        strip.fill((255, 0, 0))
        strip.show()
    for _ in range(1000):
        pass
    time.sleep_ms(40 - time.ticks_ms() % 40)
""")
    gc.disable()  # the figure must not depend on when CPython happens to collect
    try:
        assert main(["sim", str(script), "--seconds", "3"]) == 0
    finally:
        gc.enable()
    out = capsys.readouterr().out
    fps, load, heap = map(float, re.search(r"frames: +(\S+) a.*\n.* (\d+)% busy\n.* (\d+) kB", out).groups())
    assert 24 < fps < 26 and 190 < heap < 225
    assert 35 < load < 45  # a turn of that loop takes a Pico about 14.5 us
    assert "also:       a ws2812b from GPIO 3, lit" in out and "note:" not in out


def test_a_device_file_is_attached_or_refused(tmp_path, capsys):
    (script := tmp_path / "script.py").write_text("import machine; print(machine.I2C(0).scan())")
    (device := tmp_path / "device.py").write_text("def attach(board): board.devices.attach_i2c(0x23, None)")
    command = ["sim", str(script), "--chip", "ws2812b", "--device", str(device)]
    assert main(command) == 0 and "[35]" in capsys.readouterr().out
    assert main([*command, "--device", "bh1750"]) == 1 and "another device has it" in capsys.readouterr().err
    assert main([*command, "--device", "none.py"]) == 1 and "give bh1750" in capsys.readouterr().err


def test_an_esp32_has_no_room_for_wifi_beside_64x64(tmp_path, capsys):
    """As docs/esp32.md says of the firmware."""
    (script := tmp_path / "script.py").write_text(
        "import ledwire, network\nnetwork.WLAN().active(True)\nledwire.open()"
    )
    assert main(["sim", str(script), "--chip", "dp3246b", "--size", "64x64", "--board", "trinity"]) == 1
    assert "MemoryError: the panel needs" in capsys.readouterr().err

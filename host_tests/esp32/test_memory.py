"""What must fit an ESP32 without PSRAM, on the heap that counts code and doubles as the firmware's does."""

import json
import re
import struct
from contextlib import contextmanager

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.ports import SLOW
from support.seeing import lit
from support.udp import free_port, send

MAIN = (paths.LIB.parent / "firmware" / "main.py").read_text()
WIFI = "import network\nnetwork.WLAN().active(True)"
LEFT_FOR_IDF = 30_000


@contextmanager
def esp32(chip, height, version=(1, 26, 1), wired=False, **options):
    """A board whose /ledwire.json describes a panel 64 wide, and the ways to open that as `display`."""
    config = {"chip": chip, "width": 64, "height": height, "pins": "esp32_devkit", **options}
    ways = {
        "main": MAIN,
        "open": "import ledwire\ndisplay = ledwire.open()\ndisplay.show()",
        "class": f"from ledwire.{chip} import {chip.upper()}\n"
        f"display = {chip.upper()}(64, {height}, 'esp32_devkit', **{options})\ndisplay.show()",
    }
    files = {"ledwire.json": json.dumps(config)}
    with Board(config if wired else None, "esp32", version=version, count_code=True, files=files) as board:
        yield board, ways
        assert board.violations == []


def idf_free(board):
    board.heap.collect()
    return sum(region[1] for region in board.module("esp32").idf_heap_info(4))


def start(board, source):
    """Returns the state of both heaps with the panel running."""
    printed = board.exec(source)
    assert board.globals["display"] is not None and board.resources()["dma_running"] == 1, printed
    return idf_free(board), board.heap.size, board.heap.alive


def store_plan(board, source):
    """Leaves the board as `ledwire install` does: with a stored plan, and a heap that no planner has used."""
    start(board, source)
    board.exec("display.deinit()")
    board.hard_reset()


@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "dp3365s"])
def test_64x64_starts_from_main_again_and_again(chip):
    """A round that leaves both heaps as the one before did can be repeated for ever."""
    with esp32(chip, 64) as (board, _):
        first = start(board, MAIN)
        rounds = [[start(board, step) for step in ("display.deinit()\nstart()", "change()")] for _ in range(2)]
        assert rounds[0][-1] == rounds[1][-1]
        board.soft_reset()
        assert start(board, MAIN)[0] >= first[0], "a stored plan leaves ESP-IDF at least as much"


@pytest.mark.parametrize("way", ["class", "open"])
@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "dp3365s"])
def test_64x64_starts_again_in_a_program(chip, way):
    with esp32(chip, 64) as (board, ways):
        start(board, ways[way])
        start(board, "display.deinit()\n" + ways[way])


@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "dp3365s", "fm6373", "icn2053"])
def test_64x64_restarts_without_a_failure(chip):
    close = "display.deinit()\n" + "display = None\n" * (chip == "icn2053")  # it has no room for the old canvas
    with esp32(chip, 64) as (board, ways):
        store_plan(board, ways["class"])
        start(board, ways["class"])
        states = [start(board, close + ways["class"]) for _ in range(100 if SLOW else 4)]
        assert len(set(states[1:])) == 1


@pytest.mark.parametrize("chip", ["fm6373", "icn2053"])
def test_the_other_families_start_at_64x64(chip):
    with esp32(chip, 64) as (board, ways):
        store_plan(board, ways["open"])
        start(board, MAIN)


@pytest.mark.parametrize("wifi_first", [True, False])
@pytest.mark.parametrize("way", ["class", "open"])
@pytest.mark.parametrize(
    ("chip", "height", "options"),
    [
        ("hub75", 32, {}),
        ("dp3246b", 32, {}),
        ("dp3365s", 32, {}),
        ("hub75", 64, {"double_buffer": False}),
        ("dp3246b", 64, {"double_buffer": False}),
    ],
)
def test_wifi_fits_beside_a_panel(chip, height, options, way, wifi_first):
    with esp32(chip, height, **options) as (board, ways):
        if height == 64:
            store_plan(board, ways[way])
        start(board, f"{WIFI}\n{ways[way]}" if wifi_first else f"{ways[way]}\n{WIFI}")
        assert idf_free(board) >= (27_000 if (chip, way) == ("dp3365s", "open") else LEFT_FOR_IDF)


def test_64x32_leaves_the_program_40_kb_beside_the_wifi_of_firmware_1_29():
    with esp32("dp3246b", 32, version=(1, 29, 0)) as (board, ways):
        store_plan(board, ways["open"])
        for_idf, size, alive = start(board, f"{WIFI}\n{ways['open']}")
        assert for_idf >= LEFT_FOR_IDF and size - alive >= 40_000


@pytest.mark.parametrize(("height", "options"), [(32, {}), (64, {"double_buffer": False})])
@pytest.mark.parametrize("chip", ["hub75", "dp3246b"])
def test_a_receiver_fits_beside_wifi_without_the_heap_growing_again(chip, height, options):
    """The benchmark has the target for what ESP-IDF then keeps at 64x64."""
    with esp32(chip, height, **options) as (board, ways):
        store_plan(board, ways["open"])
        for_idf, size, _ = start(board, f"{WIFI}\nfrom ledwire.app import ddp\n{ways['open']}")
        board.exec(f"receiver = ddp.Receiver(display, port={free_port()}, host='127.0.0.1')")
        board.exec("receiver.close()")
        assert board.heap.size == size == 112_000 and idf_free(board) == for_idf


@pytest.mark.parametrize(
    ("height", "options", "wifi"), [(32, {}, ""), (64, {"double_buffer": False}, WIFI)], ids=["roomy", "short"]
)
def test_a_display_holds_the_room_for_a_receivers_packets_until_it_is_made(height, options, wifi):
    with esp32("dp3246b", height, **options) as (board, ways):
        store_plan(board, ways["open"])
        for_idf, size, _ = start(board, f"{wifi}\nfrom ledwire.app import ddp\n{ways['open']}")
        assert len(board.module("ledwire.memory").Reserve.held) == (3 if wifi else 6)  # three are for the packets
        board.exec(f"receiver = ddp.Receiver(display, port={free_port()}, host='127.0.0.1')\nreceiver.close()")
        board.exec("packets = [bytearray(1474) for _ in range(3)]")
        assert board.heap.size == size and idf_free(board) == for_idf
        assert (board.globals["receiver"].frame.latest()[0].obj is board.globals["display"].buffer) == bool(wifi)


@pytest.mark.parametrize("size", [3, 4])
def test_without_room_for_a_frame_a_receiver_draws_on_the_canvas(size):
    channels = np.random.default_rng(size).choice([0, 0, 255], (64, 64, size)).astype(np.uint8)
    channels[0] = np.random.default_rng(0).integers(0, 256, (64, size))
    with esp32("dp3246b", 64, wired=True, double_buffer=False) as (board, ways):
        store_plan(board, ways["open"])
        start(board, f"{WIFI}\nfrom ledwire.app import ddp\n{ways['open']}")
        display, data = board.globals["display"], channels.tobytes()
        with board.globals["ddp"].Receiver(display, free_port(), "127.0.0.1", rgbw=size == 4) as receiver:
            for at in range(0, len(data), 1439):  # The packets end within pixels.
                part = data[at : at + 1439]
                send(receiver.port, [struct.pack(">BBBBIH", 0x40, 0, 0, 1, at, len(part)) + part])
                receiver.poll(2)
        fields = channels[..., :3].astype(int) >> [3, 2, 3]
        if size == 4:
            fields = np.minimum(fields + (channels[..., 3:] >> [3, 2, 3]), [31, 63, 31])
        assert receiver.frames == 1
        assert (np.frombuffer(bytes(display.buffer), "<u2").reshape(64, 64) == fields @ [2048, 32, 1]).all()
        assert (lit(board, settle_ms=10, ms=8)[1:] == (fields[1:] > 0)).all()


def test_a_receiver_that_would_take_wifis_memory_is_refused():
    with esp32("hub75", 32) as (board, ways):
        store_plan(board, ways["open"])
        start(board, f"{WIFI}\n{ways['open']}\nfrom ledwire.app import ddp")
        board.exec("from ledwire.start.esp32_ram import has_room\nmine = []")
        board.exec("while has_room([1474]): mine.append(bytearray(1474))")
        for_idf = idf_free(board)
        with pytest.raises(MemoryError, match="import the receiver before you open the display"):
            board.exec(f"ddp.Receiver(display, port={free_port()}, host='127.0.0.1')")
        assert idf_free(board) == for_idf and board.heap.size == 112_000


@pytest.mark.parametrize("way", ["class", "open"])
def test_a_start_collects_garbage_before_it_loads_code(way):
    """The model does not know where objects fall. On the firmware, they would break up the room for the blocks."""
    with esp32("hub75", 32) as (board, ways):
        events, gc = [], board.module("gc")
        gc.collect = lambda collect=gc.collect: events.append("collect") or collect()
        board.on_import.append(lambda name, _: name.startswith("ledwire.start") and events.append(name))
        start(board, ways[way])
        assert events[:2] == ["collect", "ledwire.start"]


def test_a_reserve_is_left_in_pythons_heap_and_taken_from_esp_idf():
    with esp32("hub75", 32) as (board, ways):
        store_plan(board, ways["open"])
        before = start(board, ways["open"])[0]
        board.hard_reset()
        for_idf, size, _ = start(board, f"import ledwire.memory\nledwire.memory.reserve(30_000)\n{ways['open']}")
        board.exec("held = bytearray(30_000)")
        assert board.heap.size == size and for_idf < before - 15_000


def test_a_change_that_does_not_fit_brings_the_display_back_and_its_advice_holds():
    with esp32("dp3246b", 32) as (board, _):
        start(board, MAIN)
        with pytest.raises(MemoryError, match=r"depth=\d would fit") as raised:
            board.exec("change(size='128x64')")
        depth = re.search(r"depth=(\d)", str(raised.value))[1]
        del raised
        start(board, "assert display.width == 64")
        start(board, f"change(size='128x64', depth={depth})\nassert display.width == 128")


@pytest.mark.parametrize("height", [32, 64])
def test_a_closed_panel_keeps_only_its_canvas(height):
    with esp32("dp3246b", height) as (board, ways):
        start(board, ways["class"])
        board.exec("display.pixel(1, 1, 7)\ndisplay.deinit()\ndisplay.deinit()")
        assert board.globals["display"].pixel(1, 1) == 7
        board.heap.collect()
        assert board.heap.used < 2 * 64 * height + 500

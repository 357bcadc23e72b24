"""The ESP32's two heaps with `count_code=True`. Figures marked "firmware" are those of stock 1.26.1 and 1.23.0."""

import pytest
from ledwire_tools.sim import Board

MODULE = "".join(f"def function_{n}(a, b):\n    return [a * {n} + b, a - b, (a, b, 'text {n}')]\n" for n in range(100))
KERNEL = "import micropython\n@micropython.viper\ndef kernel(p: ptr8):\n" + "    p[0] = p[1] + p[2]\n" * 500
FILES = {"big.py": MODULE, "twin.py": MODULE, "kernel.py": KERNEL}
FORGET = "import sys\ndel big, sys.modules['big']"


@pytest.fixture
def board():
    with Board(mcu="esp32", count_code=True, files=FILES) as made:
        yield made


def idf_free(board):
    board.heap.collect()
    return sum(region[1] for region in board.module("esp32").idf_heap_info(4))


def cost(board, source):
    """What `gc.mem_alloc()` gains."""
    gc = board.module("gc")
    before = gc.mem_alloc()
    board.exec(source)
    gc.collect()
    return gc.mem_alloc() - before


@pytest.mark.parametrize(("version", "firmware"), [((1, 26, 1), (144_084, 101_696)), ((1, 23, 0), (143_984, 106_156))])
def test_free_memory_before_and_after_wifi_is_the_firmwares(version, firmware):
    with Board(mcu="esp32", version=version, count_code=True) as board:
        assert board.module("gc").mem_free() == pytest.approx(165_590, abs=100)
        before = idf_free(board)
        board.exec("import network\nnetwork.WLAN().active(True)")
        board.soft_reset()
        assert (before, idf_free(board)) == pytest.approx(firmware, abs=200)


def test_wifi_takes_10_kb_more_from_firmware_1_29():
    with Board(mcu="esp32", version=(1, 29, 0), count_code=True) as board:
        board.exec("import network\nnetwork.WLAN().active(True)")
        assert idf_free(board) == pytest.approx(101_696 - 10_000, abs=200)


@pytest.mark.parametrize(("threshold", "grows"), [(-1, True), (4000, False)])
def test_code_that_is_loaded_among_garbage_leaves_less_room_for_a_buffer(board, threshold, grows):
    board.exec(f"import gc\ngc.threshold({threshold})\nimport big")
    board.exec(f"held = bytearray({board.heap.size - board.heap.alive - 5000})")
    assert (board.heap.size > 56_000) == grows


def test_a_bytesio_of_a_given_size_takes_it_until_it_is_closed(board):
    assert cost(board, "import io\nstream = io.BytesIO(4000)") == 4000
    assert cost(board, "stream.close()") == -4000


def test_the_heap_doubles_then_takes_every_large_block_then_fails(board):
    board.exec("held = [bytearray(2000) for _ in range(27)]")
    assert board.heap.size == 56_000
    before = idf_free(board)
    board.exec("held.append(bytearray(2000))")
    assert (board.heap.size, before - idf_free(board)) == (112_000, 59_396)  # firmware
    with pytest.raises(MemoryError):
        board.exec("while True:\n    held.append(bytearray(2000))")
    assert board.heap.size == pytest.approx(189_376, rel=0.03)  # firmware


def test_a_large_buffer_gets_an_area_of_its_size_or_none(board):
    with pytest.raises(MemoryError, match="allocating 110000 bytes"):
        board.exec("bytearray(110_000)")
    board.exec("held = bytearray(90_000)")
    assert board.heap.size == pytest.approx(146_112, abs=200)  # firmware


def test_an_area_goes_back_when_it_is_empty_but_an_import_pins_it(board):
    before = idf_free(board)
    board.exec("held = bytearray(55_500)")
    assert idf_free(board) < before - 55_500
    board.exec("del held")
    assert idf_free(board) == before
    board.exec(f"held = bytearray(55_500)\nimport big\ndel held\n{FORGET}")
    assert idf_free(board) < before - 55_500
    board.soft_reset()
    assert (idf_free(board), board.heap.size) == (before, 56_000)


def test_code_alone_makes_the_heap_grow(board):
    board.exec("held = bytearray(48_000)")
    assert board.heap.size == 56_000
    board.exec("import big")
    assert board.heap.size == 112_000


def test_unloaded_code_is_freed_but_not_its_names(board):
    first, second = cost(board, "import big"), cost(board, "import twin")
    assert first > second + 1500
    assert cost(board, FORGET) == pytest.approx(-second, abs=50)


def test_one_function_keeps_its_whole_module(board):
    board.exec("import big\nkept = big.function_0")
    assert cost(board, FORGET) == 0
    assert cost(board, "del kept") < -5000


def test_machine_code_is_not_on_the_heap(board):
    assert cost(board, "import kernel") < 500


def test_what_an_instance_holds_counts(board):
    source = "class Plan:\n    pass\nplan = Plan()\nplan.rows = [(n, n) for n in range(500)]"
    assert cost(board, source) == pytest.approx(500 * (16 + 4), rel=0.02)
    assert cost(board, "del plan") < -10_000


@pytest.mark.parametrize("options", [{"mcu": "rp2040"}, {"mcu": "esp32-psram"}, {"mcu": "esp32", "heap": 9000}])
def test_other_heaps_are_refused(options):
    with pytest.raises(ValueError, match="count_code"):
        Board(count_code=True, **options)

"""Descriptors, the ring that machine.I2S makes, and who owns which memory."""

import numpy as np
import pytest
from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.esp32 import Panic
from ledwire_tools.sim.memory import BusError
from sim_esp32.rig import EOF, GDMA, I2S0, LCD, OWNER, WORDS, Rig, streaming

BOTH = pytest.mark.parametrize("name", ["esp32", "esp32s3"])
FLAGS = {"esp32": (I2S0 + 0x0C, 11, 12, 14, 16), "esp32s3": (GDMA + 0x68, 0, 1, 2, 3)}  # done, eof, error, total
EOF_ADDRESS = {"esp32": I2S0 + 0x38, "esp32s3": GDMA + 0x88}


@BOTH
@pytest.mark.parametrize(
    ("bits", "stereo", "ibuf", "count", "size"), [(32, 1, 9000, 4, 2048), (16, 1, 100, 2, 1024), (16, 0, 2048, 4, 512)]
)
def test_the_ring(name, bits, stereo, ibuf, count, size):
    rig = Rig(name)
    rig.audio(bits=bits, format=stereo, ibuf=ibuf)
    ring = rig.ring()
    assert [control for _, control, _ in ring] == [OWNER | EOF | size << 12 | size] * count
    assert all(abs(step) > size for step in np.diff([buffer for _, _, buffer in ring]))


@BOTH
def test_the_pins_of_an_i2s_object_carry_its_clocks(name):
    rig = Rig(name)
    rig.audio()
    trace = rig.trace(1000)
    assert len(trace.edges(19)) == 8
    assert len(trace.edges(18)) == pytest.approx(512, abs=1)


@BOTH
@pytest.mark.parametrize("interrupt", [True, False])
def test_the_handler_zeroes_sent_buffers_while_its_interrupt_is_on(name, interrupt):
    rig = Rig(name)
    rig.audio(rate=128_000)
    view = rig.memory.view(rig.ring()[0][2], 2048)
    view[:] = b"\xff" * 2048
    if not interrupt:
        rig.write(I2S0 + 0x14 if rig.classic else GDMA + 0x70, 0)
    rig.clock.sleep(1900 * US)
    assert all(view)
    rig.clock.sleep(200 * US)
    assert any(view) != interrupt


def test_the_handler_writes_past_a_buffer_that_is_not_its_own():
    rig = Rig()
    rig.play(rig.prepare() | {"data 0": [(I2S0 + 0x14, 1 << 12)]})
    rig.describe(rig.first, rig.buffers[2] + 8, 400, rig.first)
    rig.clock.sleep(200 * US)
    assert rig.rules == {"foreign-memory"}


@BOTH
def test_a_swap_is_late_by_the_prefetched_descriptor_and_eof_confirms_it(name):
    rig = streaming(name)
    second = rig.first + 12
    rig.fill(rig.buffers[3], [999] * 400)
    rig.describe(second, rig.buffers[3], 800, second)
    rig.describe(rig.first, rig.buffers[2], 800, second)
    rig.clock.sleep(157 * US)
    assert rig.read(EOF_ADDRESS[name]) == rig.first
    assert rig.sampled(2)[:1600] == WORDS * 3 + [999] * 400
    assert rig.read(EOF_ADDRESS[name]) == second


@pytest.mark.parametrize(("lc_conf", "at_us"), [(0xB00, 40), (0xA00, 27)])
def test_eof_mode_chooses_the_end_of_the_fifo(lc_conf, at_us):
    rig = streaming(**{"dma reset": [(I2S0 + 0x60, 0xF), (I2S0 + 0x60, lc_conf)]})
    start_ps = rig.clock.now_ps
    while not rig.read(I2S0 + 0x0C) & 1 << 12:
        pass
    assert (rig.clock.now_ps - start_ps) // US == at_us
    rig.write(I2S0 + 0x18, 1 << 12)
    assert not rig.read(I2S0 + 0x0C) & 1 << 12


@BOTH
def test_a_list_that_ends(name):
    rig = Rig(name)
    steps = rig.prepare()
    rig.describe(rig.first, rig.buffers[2], 800, 0)
    words = rig.play(steps).sampled(60)
    assert words == WORDS + (WORDS[-2:] * 100 if rig.classic else [])
    register, done, eof, _, total = FLAGS[name]
    assert rig.read(register) == 1 << done | 1 << eof | 1 << total


@BOTH
@pytest.mark.parametrize(
    ("buffer", "length", "following", "rule"),
    [
        (0, 0, 0, "dma-descriptor"),
        (0, 800, 2, "dma-descriptor"),
        (2000, 800, 0, "dma-foreign"),
        (-0x700000, 800, 0, "dma-range"),
        (0, 800, -0x700000, "dma-range"),
    ],
)
def test_a_bad_descriptor_halts_the_channel(name, buffer, length, following, rule):
    rig = Rig(name)
    steps = rig.prepare()
    rig.describe(rig.first, rig.buffers[2] + buffer, length, rig.first + following)
    rig.play(steps).clock.sleep(60 * US)
    assert rig.rules == {rule}
    assert rig.read(FLAGS[name][0]) >> FLAGS[name][3] & 1
    assert rig.mcu.resources()["dma_running"] == 0


@BOTH
def test_only_the_esp32_needs_whole_words(name):
    rig = Rig(name)
    steps = rig.prepare()
    rig.describe(rig.first, rig.buffers[2] + 2, 6, rig.first)
    rig.play(steps).clock.sleep(US)
    assert rig.rules == ({"dma-descriptor"} if rig.classic else set())


def test_write_back_with_the_owner_check_ends_a_ring():
    rig = streaming(**{"dma reset": [(I2S0 + 0x60, 0xF), (I2S0 + 0x60, 0x1B40)]})
    rig.clock.sleep(200 * US)
    assert "belongs to the CPU" in rig.system.violations[0].detail


@pytest.mark.parametrize(("name", "works"), [("esp32", True), ("esp32-psram", False), ("esp32s3-psram", False)])
def test_a_python_buffer_can_be_sent_only_from_internal_ram_and_while_it_lives(name, works):
    rig = Rig(name)
    steps = rig.prepare()
    buffer = bytearray(b"\x07\x00" * 100)
    rig.describe(rig.first, rig.memory.address_of(buffer), 200, rig.first)
    assert (set(rig.play(steps).sampled(30)) == {7}) == works
    del buffer
    rig.clock.sleep(30 * US)
    assert rig.rules == {"dma-freed" if works else "dma-range"}


def test_a_write_to_a_released_buffer_is_reported():
    rig = Rig()
    i2s = rig.audio()
    view = rig.memory.view(rig.ring()[0][2], 2048)
    i2s.deinit()
    rig.clock.sleep(2 * MS)
    assert not rig.rules
    view[5] = 1
    rig.clock.sleep(2 * MS)
    assert rig.rules == {"foreign-memory"}


@pytest.mark.parametrize(
    ("name", "address", "size", "rule"),
    [
        ("esp32", 0x3FFB0000, 4, "foreign-memory"),
        ("esp32", I2S0 + 0xC0, 4, "unknown-register"),
        ("esp32", 0x3FF44008, 1, "unknown-register"),
        ("esp32", LCD, 4, "unknown-register"),
        ("esp32s3", GDMA + 5 * 0xC0 + 0x60, 4, "unknown-register"),
        ("esp32c3", 0x60004014, 4, "unknown-register"),
    ],
)
def test_a_stray_access_is_reported(name, address, size, rule):
    rig = Rig(name)
    with pytest.raises(BusError, match=f"{address:#010x}"):
        rig.mcu.write(address, size, 0)
    with pytest.raises(BusError):
        rig.mcu.read(address, size)
    assert rig.rules == {rule}


def test_running_out_of_internal_ram():
    rig = Rig()
    before = rig.mcu.resources()
    free = sum(area[1] for area in rig.esp32.idf_heap_info(8))
    with pytest.raises(OSError, match="NO_MEM"):
        rig.audio(ibuf=free)
    assert rig.mcu.resources() == before
    rig.audio(ibuf=110_000)
    assert 108_544 < free - sum(area[1] for area in rig.esp32.idf_heap_info(8)) < 112_000
    with pytest.raises(OSError, match="WiFi"):
        rig.mcu.start_wifi()


def test_psram_is_not_offered_for_dma():
    info = Rig("esp32-psram").esp32.idf_heap_info
    assert max(area[0] for area in info(4)) == 4 << 20
    assert max(area[0] for area in info(8)) < 120_000


@pytest.mark.parametrize("ibuf", [2048, 500_000])
def test_firmware_1_23_aborts_where_later_ones_cope_or_raise(ibuf):
    rig = Rig(version=(1, 23, 0))
    with pytest.raises(Panic):
        rig.audio(ibuf=ibuf)
    assert rig.rules == {"panic"}


def test_a_unit_has_one_object():
    rig = Rig()
    old = rig.audio()
    assert rig.audio(ibuf=4096) is old
    assert len(rig.ring()) == 2


@pytest.mark.parametrize("wrong", [{"unit": 2}, {"bits": 24}, {"mode": 0}, {"format": 2}, {"sck": 24}])
def test_wrong_i2s_arguments(wrong):
    with pytest.raises(ValueError, match="invalid"):
        Rig().audio(**wrong)

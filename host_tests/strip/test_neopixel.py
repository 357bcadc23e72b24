"""Code that was written for the stock `neopixel` module."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ledwire_tools.sim import Board

START = "from machine import Pin\nfrom ledwire.neopixel import NeoPixel\n"


def wired(pin=4, length=3, timing=(400, 850, 800, 450), **more):
    return {"chip": "ws2812b", "pin": pin, "length": length, "timing": (*timing, 280), **more}


@pytest.fixture(params=["rp2040", "esp32"])
def mcu(request):
    return request.param


def sent(board):
    board.run_ms(2)
    assert board.violations == []
    return [frame.data for frame in board.model.frames]


def test_buf_is_in_wire_order_and_is_sent_as_it_is(mcu):
    with Board(wired(), mcu) as board:
        printed = board.exec(
            START + "np = NeoPixel(Pin(4), 3); np.fill((1, 2, 3, 99)); np[-1] = [4, 5, 6]; np.buf[0] = 7; np.write()\n"
            "print(len(np), np.n, np.bpp, np.timing, list(np))"
        )
        assert printed == "3 3 3 (400, 850, 800, 450) [(1, 7, 3), (1, 2, 3), (4, 5, 6)]\n"
        assert sent(board) == [bytes([7, 1, 3, 2, 1, 3, 5, 4, 6])]


def test_rgbw_at_400_khz_in_the_order_of_a_subclass(mcu):
    with Board(wired(length=2, timing=(800, 1700, 1600, 900), order="GRBW"), mcu) as board:
        board.exec(START + "class Mine(NeoPixel):\n    ORDER = (3, 2, 1, 0)")
        board.exec("np = Mine(Pin(4), 2, bpp=4, timing=0); np[1] = (1, 2, 3, 4); np.write()")
        assert sent(board) == [bytes([0, 0, 0, 0, 4, 3, 2, 1])]


def test_timing_and_buf_may_be_replaced(mcu):
    with Board(wired(length=1, timing=(400, 1000, 1200, 1000)), mcu) as board:
        board.exec(START + "np = NeoPixel(Pin(4), 3); np.timing = [400, 1000, 1200, 1000]; np.buf = b'abc'; np.write()")
        assert sent(board) == [b"abc"]


def test_two_objects_take_turns_on_a_pin_without_a_blink(mcu):
    with Board(wired(length=1), mcu) as board:
        board.exec(START + "a = NeoPixel(Pin(4), 1); a[0] = (1, 1, 1); a.write(); b = NeoPixel(Pin(4), 1)")
        board.exec("b[0] = (2, 2, 2); b.write(); a.write(); a.deinit()")
        assert sent(board) == [b"\1\1\1", b"\2\2\2", b"\1\1\1", b"\0\0\0"]


def test_more_strips_than_pio_can_serve_leave_room_for_wifi():
    with Board([wired(pin, 1) for pin in range(12)]) as board:
        board.exec(START + "for pin in range(12):\n    np = NeoPixel(Pin(pin), 1); np[0] = (pin, 0, 9); np.write()")
        board.start_wifi()
        board.run_ms(1)
        assert [model.pixels[0, 0].tolist() for model in board.models] == [[pin, 0, 9] for pin in range(12)]
        assert board.violations == []


def test_bad_input_raises_what_the_stock_class_does():
    with Board() as board:
        board.exec(START + "np = NeoPixel(Pin(4), 3)")
        for source, error, message in [
            ("np[0] = (2.5, 2, 3)", TypeError, "colour="),
            ("np[0] = 0xFF0000", TypeError, "colour="),
            ("np.fill((1, 2))", IndexError, "colour="),
            ("np[3] = (1, 2, 3)", IndexError, "index=3"),
            ("np[-4]", IndexError, "index=-4"),
            ("np[1.0] = (1, 2, 3)", TypeError, "index=1.0"),
            ("NeoPixel(Pin(4), 3, timing=(1, 2))", ValueError, "timing="),
        ]:
            with pytest.raises(error, match=message):
                board.exec(source)
        assert board.globals["np"].buf == bytes(9)


colours = st.lists(st.integers(-300, 1000) | st.just(1 << 40), min_size=5, max_size=6)


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(
    order=st.sampled_from([3, 4, 5]).flatmap(lambda bpp: st.permutations(range(bpp))),
    steps=st.lists(st.tuples(st.none() | st.integers(-3, 2), colours), min_size=1, max_size=4),
)
def test_any_values_give_the_stock_bytes(order, steps):
    with Board() as board:
        pin = board.module("machine").Pin(4)
        both = [
            type("Mine", (board.module(name).NeoPixel,), {"ORDER": order})(pin, 3, len(order))
            for name in ("neopixel", "ledwire.neopixel")
        ]
        for index, colour in steps:
            for each in both:
                each.fill(colour) if index is None else each.__setitem__(index, colour)
            assert both[0].buf == both[1].buf
            assert [both[0][led] for led in range(3)] == list(both[1])


def test_white_may_be_left_out_and_a_strip_may_be_empty():
    with Board() as board:
        board.exec(START + "np = NeoPixel(Pin(4), 2, 4); np.fill((9, 9, 9, 9)); np[1] = (1, 2, 3)")
        assert board.globals["np"].buf == bytes([9, 9, 9, 9, 2, 1, 3, 0])
        assert board.exec("np = NeoPixel(Pin(4), 0); np.fill((1, 2, 3)); np.write(); print(list(np))") == "[]\n"


SUBCLASS = """
class Mine(NeoPixel):
    def __init__(self, pin):
        self._pins = self._port = self._live = self._timing = self._gpio = self.wait = "mine"
        super().__init__(pin, 3)
    def __setitem__(self, index, colour):
        super().__setitem__(index, [value // 2 for value in colour])
    def __eq__(self, other):
        raise AssertionError
    show = deinit = _start = _stop = _put = _begin = _restart = _ready = __eq__
np = Mine(Pin(4)); np.fill((2, 4, 6)); np[1] = (2, 4, 6); np.write()
assert np._pins == np._port == np._live == np._timing == np._gpio == "mine"
"""


def test_a_subclass_may_use_any_name_and_fill_passes_by_its_setitem(mcu):
    with Board(wired(), mcu) as board:
        board.exec(START + SUBCLASS + "NeoPixel(Pin(4), 3)")
        assert sent(board) == [bytes([4, 2, 6, 2, 1, 3, 4, 2, 6])]


@pytest.mark.parametrize("wait", [True, False])
@pytest.mark.parametrize(
    "event",
    [
        "Pin(4, Pin.OUT)",
        "Pin(4, Pin.IN)",
        "machine.freq(80_000_000)",
        "machine.freq(240_000_000)",
        "machine.lightsleep(5)",
    ],
)
def test_frames_are_whole_on_both_sides_of(mcu, event, wait):
    with Board(wired(length=30), mcu) as board:
        board.exec(START + f"import machine; np = NeoPixel(Pin(4), 30, wait={wait}); np.fill((1, 1, 1)); np.write()")
        board.exec("np.wait()" * (not wait))
        with board.recording() as after:
            board.exec(event)
            board.run_ms(1)
        assert len(after.trace().edges(4, 1)) == 0
        board.exec("np.fill((2, 2, 2)); np.write()")
        assert sent(board) == [b"\1" * 90, b"\2" * 90]


def test_the_pin_is_a_plain_output_after_a_write_and_may_be_replaced(mcu):
    with Board([wired(4, 2), wired(5, 2)], mcu) as board:
        board.exec(START + "np = NeoPixel(Pin(4), 2); np.write(); np.pin = Pin(5); np.buf[:] = b'abcdef'; np.write()")
        board.run_ms(1)
        assert [[frame.data for frame in model.frames] for model in board.models] == [[bytes(6)], [b"abcdef"]]
        assert board.exec("np.pin.on(); print(np.pin.value())") == "1\n"


def test_interrupts_are_served_during_a_write_which_need_not_be_waited_for():
    with Board(wired(length=100)) as board:
        board.exec(START + "import machine, time; np = NeoPixel(Pin(4), 100); ticks = []")
        board.exec("timer = machine.Timer(period=1, callback=lambda _: ticks.append(time.ticks_us()))")
        board.exec("np.write(); timer.deinit()")
        assert len(board.globals["ticks"]) == 3
        board.exec("np = NeoPixel(Pin(4), 100, wait=False); np.write()")
        returned = board.now_ns
        board.exec("np.wait()")
        assert board.model.frames[1].end_ns - returned > 3e6


def test_other_tasks_run_until_show_async_has_sent_its_frame():
    with Board(wired(length=100)) as board:
        board.exec(
            START + "import asyncio; np = NeoPixel(Pin(4), 100); turns = []\n"
            "async def count():\n    while True:\n        turns.append(1); await asyncio.sleep_ms(1)\n"
            "async def main():\n    task = asyncio.create_task(count()); await np.show_async(); task.cancel()\n"
            "asyncio.run(main()); Pin(4, Pin.IN)"
        )
        assert len(board.globals["turns"]) >= 3
        assert sent(board) == [bytes(300)]


def test_a_program_may_set_up_the_state_machine_that_was_sending():
    with Board(wired()) as board:
        board.exec(
            START + "import rp2; np = NeoPixel(Pin(4), 3); np.write()\n"
            "@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)\ndef blink():\n    set(pins, 1)[4]\n    set(pins, 0)[4]\n"
            "theirs = [rp2.StateMachine(n, blink, freq=100_000, set_base=Pin(20 + n)) for n in range(4)]\n"
            "for each in theirs: each.active(1)\n"
            "np.fill((7, 7, 7)); np.write()"
        )
        assert sent(board) == [bytes(9), b"\7" * 9]
        assert board.exec("np.deinit(); print([each.active() for each in theirs])") == f"{[True] * 4}\n"


def test_a_timing_that_pio_cannot_make_is_sent_as_the_stock_class_sends_it():
    with Board(wired(timing=(3000, 7000, 7000, 3000))) as board:
        board.exec(START + "np = NeoPixel(Pin(4), 3, timing=(3000, 7000, 7000, 3000)); np.fill(b'aaa'); np.write()")
        assert sent(board) == [b"a" * 9]


@pytest.mark.parametrize("shortage", ["psram", "heap"])
def test_without_on_chip_ram_for_a_frame_it_sends_as_the_stock_class_does(shortage):
    with Board(wired(length=100), "rp2350") as board:
        board.exec(START + "NeoPixel(Pin(5), 1).deinit()")
        idle = board.resources()
        if shortage == "psram":
            board.module("ledwire.start.rp2").addressof = lambda buffer: 0x11000000
        else:
            board.heap.collect()
            board.heap.size = board.heap.used + 400
        board.exec("np = NeoPixel(Pin(4), 100); np.fill((3, 3, 3)); np.write()")
        assert sent(board) == [b"\3" * 300]
        assert board.resources() == idle

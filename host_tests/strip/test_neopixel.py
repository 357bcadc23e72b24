"""Code that was written for the stock `neopixel` module."""

import pytest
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


def test_more_strips_than_pio_can_serve():
    with Board([wired(pin, 1) for pin in range(12)]) as board:
        board.exec(START + "for pin in range(12):\n    np = NeoPixel(Pin(pin), 1); np[0] = (pin, 0, 9); np.write()")
        board.run_ms(1)
        assert [model.pixels[0, 0].tolist() for model in board.models] == [[pin, 0, 9] for pin in range(12)]
        assert board.violations == []


def test_bad_input_changes_nothing():
    with Board() as board:
        board.exec(START + "np = NeoPixel(Pin(4), 3)")
        for source, error, message in [
            ("np[0] = (1, 2, 256)", ValueError, "colour="),
            ("np.fill((1, 2))", ValueError, "colour="),
            ("np[3] = (1, 2, 3)", IndexError, "index=3"),
            ("NeoPixel(Pin(4), 3, timing=(1, 2))", ValueError, "timing="),
        ]:
            with pytest.raises(error, match=message):
                board.exec(source)
        assert board.globals["np"].buf == bytes(9)

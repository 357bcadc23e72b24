"""Mistakes made while a panel runs, and too little memory."""

import re

import pytest
from support.ports import RP2040, desk, every_port, noise


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_a_mistake_changes_nothing(port, chip):
    with desk(port, chip, 16, 4) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(memoryview(b"x" + picture.tobytes())[1:])
        for data, message in ((bytes(191), r"191.*192"), (bytes(193), r"193.*192"), ([0] * 192, "list"), (5, "int")):
            with pytest.raises(ValueError, match=message):
                d.panel.show_rgb888(data)
        for name, value in (("brightness", 2), ("brightness", "1"), ("gain", 300)):
            with pytest.raises(ValueError, match=f"{name}={value!r}"):
                setattr(d.panel, name, value)
        with pytest.raises(ValueError, match="256.*0 to 255"):
            d.panel.rgb(0, 256, 0)
        running = d.panel
        with pytest.raises(ValueError, match="refresh_hz"):
            d.start(refresh_hz=99_000)
        assert d.panel is running and d.panel.brightness == 1
        d.assert_shows(picture)


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_with_leaves_it_dark_and_released(port, chip):
    with desk(port, chip, 16, 4, start=False) as d:
        free = d.board.resources()
        with pytest.raises(ZeroDivisionError), d.start() as panel:
            panel.fill(0xFFFF)
            panel.show()
            assert d.light().min() > 0
            raise ZeroDivisionError
        d.assert_dark()
        assert d.board.resources() == free
        for action in (panel.show, lambda: panel.show_rgb888(bytes(192)), lambda: setattr(panel, "gain", 1)):
            with pytest.raises(OSError, match="closed"):
                action()


def test_too_little_heap_says_what_would_fit():
    with desk(RP2040, "dp3246b", 128, 64, depth=12, start=False, board={"heap": 126_000}) as d:
        free = d.board.resources()
        with pytest.raises(MemoryError, match=r"needs 1[23]\d{4} bytes.* are free; depth=10 would fit") as caught:
            d.start()
        assert d.board.resources() == free and d.board.levels == 0
        depth = int(re.search(r"depth=(\d+)", str(caught.value))[1])
        del caught
        assert d.start(depth=depth).depth == 10


def test_too_little_heap_for_any_depth():
    with desk(RP2040, "dp3365s", 128, 64, start=False, board={"heap": 60_000}) as d:
        with pytest.raises(MemoryError, match="needs 8.... bytes.*fewer pixels"):
            d.start()

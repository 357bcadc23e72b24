"""The REPL's text and effects, at the pins."""

import numpy as np
import pytest
from support.booting import FOLDED, MATRIX, PANEL, STRIP, booted, every_kind
from support.seeing import lit, look


@every_kind
def test_effects_move_and_stop_at_ctrl_c(config):
    with booted(config) as board:
        for effect in ("rainbow", "sparkle", "bounce"):
            board.exec(f"{effect}(0)" if effect == "sparkle" else f"{effect}(0.001)")
            first = look(board, settle_ms=4, ms=4)
            board.interrupt(after_ms=400 if config is not PANEL else 220)
            with pytest.raises(KeyboardInterrupt):
                board.exec(f"{effect}()")
            later = look(board, settle_ms=4, ms=4)
            assert later.max() > 0 and abs(later - first).max() > 0.1, effect
        assert not board.violations


def test_text_scrolls_from_right_to_left_and_out():
    with booted(FOLDED) as board:
        seen = []
        for ms in (45, 85):
            board.after(ms, lambda: seen.append(board.model.pixels.copy()))
        board.exec('scroll("H", (255, 0, 0), speed=50, times=1)')
        early, late = (np.asarray(pixels).reshape(8, 8, -1)[0].any(axis=1) for pixels in seen)
        assert early.any() and early.argmax() - late.argmax() == 2
        assert not lit(board).any()
    with booted(STRIP) as board, pytest.raises(ValueError, match="fold a strip"):
        board.exec('scroll("H")')


@pytest.mark.parametrize(
    "call", ["fill(", 'text("Ü", ', 'scroll("Ü", times=1, speed=200, ', "sparkle(0.05, ", "bounce(seconds=0.05, "]
)
def test_a_helper_takes_a_colour_in_any_spelling(call):
    with booted({"chip": "ws2812b", "pin": 2, "width": 6, "height": 8, "gamma": 1}) as board:
        for option in ('colour="cyan"', 'color="#0ff"', "color=(0, 255, 255)", "colour=0x07FF"):
            board.exec("fill()")
            seen = []
            board.after(40, lambda seen=seen: seen.extend(board.model.pixels.reshape(-1, 3).tolist()))
            board.exec(f"{call}{option})")
            board.run_ms(40)
            assert {tuple(pixel) for pixel in seen if any(pixel)} == {(0, 255, 255)}
        board.exec("card()")
        with pytest.raises(ValueError, match="colour='mauve': must be such as '#ff8000'"):
            board.exec(f"{call}color='mauve')")
        board.exec("display.show()")
        assert lit(board)[0, 0].tolist() == [True, False, False]  # The test card is still there.


@pytest.mark.parametrize("config", [FOLDED, MATRIX, PANEL], ids=lambda config: config["chip"])
def test_text_clears_the_display_and_is_centred(config):
    with booted(config) as board:
        board.exec('text("H")')
        rows, columns = lit(board).any(axis=2).nonzero()
        side = board.globals["display"].width
        assert rows.min() == (side - 8) // 2 and rows.max() - rows.min() == 6
        assert abs(columns.min() - (side - 1 - columns.max())) <= 1

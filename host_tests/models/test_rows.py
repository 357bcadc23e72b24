import numpy as np
import pytest
from models.waves import PanelWave

A, B, C = 1, 2, 4


def one_step(wave, data, blank=B, high_ns=600):
    wave.address(blank | data, 50).address(blank | data | A, high_ns).address(0)


def ab(wave, row):
    for bit in [B * (stage != row) for stage in reversed(range(16))] + [B]:
        wave.address(bit, 50).address(bit | A, 50)
    wave.address(0)


def sm5266(wave, row):
    for bit in [B * (stage == row % 8) for stage in reversed(range(8))]:
        wave.address(C | bit, 50).address(C | bit | A, 50).address(C | bit, 50)
    wave.address(row // 8 << 3)


SELECT = {
    "binary": lambda wave, row: wave.address(row),
    "direct": lambda wave, row: wave.address(15 ^ 1 << row),
    "sm5368": lambda wave, row: one_step(wave, C * (row == 0)),
    "dp32020": lambda wave, row: one_step(wave, C * (row == 0), blank=0),
    "icn2018": lambda wave, row: one_step(wave, C * (row == 0), blank=0),
    "ab": ab,
    "sm5266": sm5266,
}


def lit_rows(wave):
    return np.flatnonzero(wave.pulse().light()[: wave.model.wiring.scan, 0, 0]).tolist()


@pytest.mark.parametrize("rows", SELECT)
def test_each_row_can_be_selected_alone(rows):
    scan = 4 if rows == "direct" else 16
    wave = PanelWave(height=2 * scan, rows=rows).white()
    for row in range(scan):
        SELECT[rows](wave, row)
    for row in range(scan):
        SELECT[rows](wave, row)
        assert lit_rows(wave) == [row]
    assert not wave.rules()


@pytest.mark.parametrize("rows", ["sm5368", "dp32020", "ab", "sm5266"])
def test_shift_registers_start_random_and_all_selected_rows_light(rows):
    starts = [tuple(lit_rows(PanelWave(height=32, rows=rows, seed=seed).white())) for seed in range(4)]
    assert len(set(starts)) > 1 and max(map(len, starts)) > 1


@pytest.mark.parametrize(
    ("rows", "steps", "rule"),
    [
        ("sm5368", [(B, 50), (A | B | C, 50)], "row-setup"),
        ("sm5368", [(A, 50)], "row-blank"),
        ("ab", [(A, 10), (0, 50)], "row-clock-width"),
        ("dp32020", [(A, 499), (0, 50)], "row-clock-width"),
        ("dp32020", [(B, 50)], "row-config-clock"),
    ],
)
def test_row_driver_rules(rows, steps, rule):
    wave = PanelWave(rows=rows)
    for step in steps:
        wave.address(*step)
    assert wave.rules() == {rule}


@pytest.mark.parametrize(("lag_ns", "ghost"), [(None, 0.38), (0, 0), (900, 0.78)])
def test_a_row_that_is_slow_to_turn_off_shows_the_next_one(lag_ns, ghost):
    wave = PanelWave().white()
    if lag_ns is not None:
        wave.model.row_lag_ns = lag_ns
    light = wave.address(1, 100).pulse(1000).light()
    assert light[0, 0, 0] / light[1, 0, 0] == pytest.approx(ghost)

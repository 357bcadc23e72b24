"""The finder's questions and time for each chip, on a panel with binary rows and the standard layout."""

import contextlib
import io

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.onlooker import Onlooker
from ledwire_tools.emulator import Pico
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import Config, library_module

_ANSWER_S = 4  # A person is taken to need this long to look and answer.
_PANEL = {"width": 64, "height": 32, "pins": "pico"}
_REPLAY = """
import time
from ledwire.app import finder, finder_questions
answers, times = {answers!r}, []
def answer(question):
    times.append(time.ticks_ms() - began)
    return answers.pop(0)
finder.input = finder_questions.input = answer
began = time.ticks_ms()
finder.find()
print(len(answers), *times)
"""


def answers_for(hidden: Config) -> list[str]:
    """Return the answers that an onlooker gives at a simulated panel of this config."""
    with Board(hidden) as board, contextlib.redirect_stdout(io.StringIO()):
        onlooker = Onlooker(board, [hidden["pins"], "{width}x{height}".format(**hidden), "no"])
        board.module("builtins").input = onlooker
        if not board.module("ledwire.app.finder").find():
            raise RuntimeError(f"the finder did not find {hidden}")
        return onlooker.answers


def board_seconds(answers: list[str]) -> float:
    """Return the seconds that stock firmware takes to run the finder, if these answers come at once."""
    with Pico(fast=True) as pico:
        printed = pico.exec(_REPLAY.format(answers=answers), limit_ms=120_000)
    left, *times = map(int, printed.splitlines()[-1].split())
    if left or "Found:" not in printed or "left out" in printed:
        raise RuntimeError(f"the finder went another way on the firmware: {printed}")
    return times[-1] / 1000


def measure() -> list[Figure]:
    chips = library_module("ledwire.app.finder_candidates").chips()
    runs = {chip: answers_for({"chip": chip, **_PANEL}) for chip in chips}
    figures = [Figure(f"{chip}: questions", len(answers), "") for chip, answers in runs.items()]
    for chip in (min(runs, key=lambda chip: len(runs[chip])), max(runs, key=lambda chip: len(runs[chip]))):
        seconds = board_seconds(runs[chip])
        figures.append(Figure(f"{chip}: the board's own time", seconds, "s"))
        figures.append(Figure(f"{chip}: with {_ANSWER_S} s an answer", seconds + _ANSWER_S * len(runs[chip]), "s", 120))
    return figures

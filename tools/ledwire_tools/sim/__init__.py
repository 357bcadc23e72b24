"""Runs MicroPython code under CPython, against simulated hardware and in virtual time."""

from ledwire_tools.sim.board import Board
from ledwire_tools.sim.clock import TimeUp
from ledwire_tools.sim.memory import BusError
from ledwire_tools.sim.wires import Trace

__all__ = ["Board", "BusError", "TimeUp", "Trace"]

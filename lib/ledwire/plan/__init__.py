"""The planner: a function from a chip, its options and a description of the board to a plan.

A *plan* holds everything that can be worked out before a panel starts. The *player* is the code on the board that
loads a plan and shows frames, and a *port* is the set of players for one kind of hardware.

The planner reads no hardware, so the same code runs on the PC and on the board. Its entry point is in planner.py.
"""

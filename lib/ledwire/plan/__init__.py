"""The planner: a function from a chip, its options and a description of the board to a plan.

It asks no hardware, so the same code runs on the PC and on the board. planner.py is the way in.
"""

"""Runs MicroPython code under CPython, against simulated hardware and in virtual time."""

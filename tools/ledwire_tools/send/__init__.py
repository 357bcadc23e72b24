"""Sends pictures to a display, over USB or the network."""

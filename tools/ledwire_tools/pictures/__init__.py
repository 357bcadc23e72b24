"""Reads pictures and animations, fits them to a display, and packs them into picture files."""

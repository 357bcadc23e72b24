"""Turns the light and the pins of a simulated display into pictures, films, waveforms and a summary."""

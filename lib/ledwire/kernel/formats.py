"""The formats of frames."""

# A kernel takes a frame's format as a *form*: its bytes per pixel, plus 8 if the high byte comes first.
FORMS = {"rgb565": 2, "rgb565-be": 10, "rgb888": 3, "xrgb8888": 4}

"""ledwire: LED driver chips from stock MicroPython."""

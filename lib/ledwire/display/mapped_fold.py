"""Where the LEDs of a strip lie in the picture, looked up in a table: for `tiles` and `pixel_map`."""

from array import array

from micropython import const

from ledwire.display.fold import Fold

NOTHING = const(0xFFFF)  # this stands for the LED of a gap, and for the place of an LED that is not in the picture


class MappedFold(Fold):
    """A fold of any shape, for `count` LEDs. `leds` has the LED at each place of the unturned picture, row by row."""

    def __init__(self, leds: array, columns: int, count: int, rotation: int, mirror: bool) -> None:
        super().__init__(columns, len(leds) // columns, False, rotation, mirror)
        self._leds, self.count, self.straight = leds, count, False

    def led(self, x: int, y: int) -> int:
        """Return the number of the LED at (x, y), or -1 in a gap."""
        led = self._leds[super().led(x, y)]
        return -1 if led == NOTHING else led

    def places(self) -> array:
        places = array("H", (NOTHING for _ in range(self.count)))
        for place in range(len(self._leds)):
            if (led := self.led(place % self.width, place // self.width)) >= 0:
                places[led] = place
        return places

"""Chooses the clock dividers of an ESP32's or ESP32-S3's parallel output, for panels and strips."""


def divide_word_clock(mcu: str, most_hz: int) -> "tuple[int, tuple[int, int]]":
    """Return the fastest word rate in Hz up to `most_hz`, and the two whole dividers that make it."""
    if mcu == "esp32":  # I2S divides 80 MHz, and each divider must be 2 or more.
        second = 2 if most_hz >= 160_000 else 4
        first = max(2, -(-80_000_000 // (second * most_hz)))
        return 80_000_000 // (first * second), (first, second)
    total = -(-160_000_000 // most_hz)  # LCD_CAM divides 160 MHz, and its first divider has eight bits.
    second = 1 if total < 256 else 8
    first = -(-total // second)
    return 160_000_000 // (first * second), (first, second)

"""What differs between the microcontrollers and their firmware builds. Addresses come from ESP-IDF's `soc` headers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Chip:
    name: str  # This is ESP-IDF's name: esp32, esp32s3 and so on.
    board_name: str
    gpios: frozenset[int]  # `machine.Pin` accepts these.
    pin_count: int
    input_only: range
    gpio_base: int
    selector_offset: int  # This is the offset of FUNC0_OUT_SEL_CFG.
    plain_gpio: int  # This signal number selects the OUT register.
    speeds_mhz: tuple[int, ...]
    dma_ram: range
    first_area: range  # This part of Python's heap exists from boot.
    free_areas: tuple[range, ...]  # A stock build typically leaves this internal RAM free at boot.
    psram_window: range
    gdma_channels: int
    i2s_signals: tuple[tuple[int, int, int], ...]  # Each unit has a bit clock, a word select and a data signal.
    spi_signals: tuple[tuple[int, int], ...]  # Each bus has a clock and a data signal.
    rmt_signal: int
    rmt_channels: int  # This many channels can send.
    rmt_blocks: int
    rmt_symbols: int  # Each block holds this many.
    timers: int
    default_mhz: int = 160
    psram_bytes: int = 0
    # This maps each pin of the flash and the PSRAM to its signal in the matrix.
    memory_pins: Mapping[int, int] = field(default_factory=dict)


_NOT_ROUTED = 256
_MODULE_FLASH = {6: _NOT_ROUTED, 7: 1, 8: 2, 9: 3, 10: 4, 11: 5}  # ESP-IDF's bootloader leaves them so.


_ESP32 = Chip(
    name="esp32",
    board_name="Generic ESP32 module",
    gpios=frozenset(range(40)) - {24, 28, 29, 30, 31},
    pin_count=40,
    input_only=range(34, 40),
    gpio_base=0x3FF44000,
    selector_offset=0x530,
    plain_gpio=256,
    speeds_mhz=(20, 40, 80, 160, 240),
    dma_ram=range(0x3FFAE000, 0x40000000),
    first_area=range(0x3FFD2000, 0x3FFE0000),
    free_areas=(
        range(0x3FFE46B4, 0x40000000),
        range(0x3FFE05DC, 0x3FFE3F20),
        range(0x3FFB0000, 0x3FFB2E4C),
        range(0x3FFAE400, 0x3FFAF470),
        range(0x3FFAE000, 0x3FFAE1A0),
    ),
    psram_window=range(0x3F800000, 0x3FC00000),
    gdma_channels=0,
    i2s_signals=((23, 25, 163), (24, 26, 189)),
    spi_signals=((8, 10), (63, 65)),
    rmt_signal=87,
    rmt_channels=8,
    rmt_blocks=8,
    rmt_symbols=64,
    timers=4,
    memory_pins=_MODULE_FLASH,
)
_S3 = Chip(
    name="esp32s3",
    board_name="Generic ESP32S3 module",
    gpios=frozenset([*range(22), *range(33, 49)]),
    pin_count=49,
    input_only=range(0),
    gpio_base=0x60004000,
    selector_offset=0x554,
    plain_gpio=256,
    speeds_mhz=(20, 40, 80, 160, 240),
    dma_ram=range(0x3FC88000, 0x3FD00000),
    first_area=range(0x3FCAE000, 0x3FCBE000),
    free_areas=(range(0x3FCBE000, 0x3FCE9710), range(0x3FCE9710, 0x3FCEEE34), range(0x3FCF0000, 0x3FCF8000)),
    psram_window=range(0x3C000000, 0x3E000000),
    gdma_channels=5,
    i2s_signals=((22, 24, 25), (28, 29, 30)),
    spi_signals=((101, 103), (66, 68)),
    rmt_signal=81,
    rmt_channels=4,
    rmt_blocks=8,
    rmt_symbols=48,
    timers=4,
)
_C3 = Chip(
    name="esp32c3",
    board_name="ESP32C3 module",
    gpios=frozenset([*range(14), 20, 21]),
    pin_count=22,
    input_only=range(0),
    gpio_base=0x60004000,
    selector_offset=0x554,
    plain_gpio=128,
    speeds_mhz=(20, 40, 80, 160),
    dma_ram=range(0x3FC80000, 0x3FCE0000),
    first_area=range(0x3FCB0000, 0x3FCC0000),
    free_areas=(range(0x3FCC0000, 0x3FCDC710), range(0x3FCDC710, 0x3FCDF060)),
    psram_window=range(0),
    gdma_channels=3,
    i2s_signals=((13, 14, 15),),
    spi_signals=((63, 65),),
    rmt_signal=51,
    rmt_channels=2,
    rmt_blocks=4,
    rmt_symbols=48,
    timers=2,
)
_S2 = replace(
    _S3,
    name="esp32s2",
    board_name="Generic ESP32S2 module",
    gpios=frozenset([*range(19), 21, *range(33, 47)]),
    pin_count=47,
    input_only=range(46, 47),
    gpio_base=0x3F404000,
    dma_ram=range(0x3FFB0000, 0x40000000),
    first_area=range(0x3FFD7000, 0x3FFE0000),
    free_areas=(range(0x3FFE0000, 0x3FFFC000),),
    psram_window=range(0),
    gdma_channels=1,
    i2s_signals=((23, 25, 166),),
    spi_signals=((108, 110),),
    rmt_signal=87,
    rmt_blocks=4,
    rmt_symbols=64,
)
_C6 = replace(
    _C3,
    name="esp32c6",
    board_name="ESP32C6 module",
    gpios=frozenset(range(24)) - {12, 13},
    pin_count=31,
    gpio_base=0x60091000,
    dma_ram=range(0x40800000, 0x40880000),
    first_area=range(0x40830000, 0x40840000),
    free_areas=(range(0x40840000, 0x4087C610),),
    rmt_signal=71,
)

CHIPS = {
    "esp32": _ESP32,
    "esp32-psram": replace(
        _ESP32,
        board_name="Generic ESP32 module with SPIRAM",
        gpios=_ESP32.gpios - {16, 17},
        psram_bytes=4 << 20,
        memory_pins=_MODULE_FLASH | {16: 6, 17: 0},
    ),
    "esp32-pico": replace(
        _ESP32,
        board_name="Generic ESP32 module with SPIRAM",
        psram_bytes=2 << 20,
        memory_pins={6: _NOT_ROUTED, 9: 6, 10: 0, 11: 5, 16: 3, 17: 1, 18: 4, 23: 2},
    ),
    "esp32s2": _S2,
    "esp32s3": _S3,
    "esp32s3-psram": replace(_S3, psram_bytes=2 << 20),
    "esp32s3-octal": replace(
        _S3,
        board_name="Generic ESP32S3 module with Octal-SPIRAM",
        gpios=_S3.gpios - set(range(33, 38)),
        default_mhz=240,
        psram_bytes=8 << 20,
    ),
    "esp32c3": _C3,
    "esp32c6": _C6,
}

"""Each constructor's keywords, for editors. `make package` writes this file: do not edit it."""

from collections.abc import Sequence
from typing import TypedDict

from ledwire.hints import Balance, Layout, PixelMap, RegisterMap, Registers, Tiles

class C8135QPOptions(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    dither: bool
    """Spreads dim greys over up to four refreshes."""
    blank_ns: int
    """The dark time on each side of a latch."""
    split: int | None
    """The passes over the rows in one refresh."""
    double_buffer: bool
    """Keeps two frames, so that show() cannot tear."""
    second_latch: bool
    """Latches the next line while the present one shines."""
    latch_clocks: int
    """The clocks under LATCH that latch a line of data."""
    rext_ohm: float | None
    """The resistor that sets the chips' current."""
    register_map: RegisterMap | None
    """Where gain and knee lie: (latch clocks, lowest bit)."""
    gain: int | None
    """The current gain. It needs register_map."""
    knee: int | None
    """The knee voltage. It needs register_map."""

class C8620Options(TypedDict, total=False):
    gamma: float | str
    brightness: float
    current_ma: float
    pwm_hz: int
    row_gap: int
    deghost: str
    flag_bits: dict[str, int] | None
    frame_sync: bool
    backend: str

class DP3246BOptions(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    dither: bool
    """Spreads dim greys over up to four refreshes."""
    blank_ns: int
    """The dark time on each side of a latch."""
    split: int | None
    """The passes over the rows in one refresh."""
    double_buffer: bool
    """Keeps two frames, so that show() cannot tear."""
    second_latch: bool
    """Latches the next line while the present one shines."""
    double_edge: bool
    """Sends a bit on each clock edge."""
    rext_ohm: float | None
    """The resistor that sets the chips' current."""
    current_ma: float | None
    """The current of a lit LED, up to 35. It needs rext_ohm."""
    gain: int | None
    """The current gain; by default the highest that is safe."""
    oe_widening: int
    """Lengthens each pulse, for LEDs that are slow to light."""
    blanking_level: int
    """The voltage to which idle outputs are pulled."""
    knee: int
    """The knee voltage of the outputs."""
    open_removal: bool
    """Switches off the outputs of LEDs that were found open."""
    power_save: bool
    """Lets the chips save power while their outputs are dark."""
    deghost: bool
    """Turns on the chips' removal of ghost images."""

class DP3365SOptions(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    groups: int | None
    """The passes over the rows in one frame."""
    row_clocks: int | None
    """The clocks that one row lasts."""
    address_lead: int | None
    """The clocks from a change of address to the row's light."""
    gain: float | None
    """The current gain, with 1 for 100 %."""
    registers: Registers | None
    """Register values that replace those of the chip's table."""
    mode: str | None
    """The PWM mode; by default frame."""
    repeats: int | None
    """How often a frame is shown between two VSYNCs."""
    w12: str
    """When row 0 gets the long ROW pulse."""
    sdr: bool | None
    """Whether the start sends the command for single-edge transfer."""
    double_edge: bool
    """Sends a bit on each clock edge."""
    row_active_low: bool
    """Whether ROW pulses low."""
    heal: bool
    """Writes the registers again and again, one in each frame."""
    rext_ohm: float | None
    """The resistor that sets the chips' current."""
    no_resistor: bool | None
    """Whether the chips make their current without a resistor."""
    current_ma: float | None
    """The current of a lit LED. It needs rext_ohm or no_resistor."""
    knee: int | None
    """The knee voltage of the outputs."""
    deghost: bool | None
    """Turns on the chips' removal of ghost images."""
    blanking_level: int | None
    """The voltage to which idle outputs are pulled."""
    power_save: int | None
    """How the chips save power while their outputs are dark."""
    open_removal: bool | None
    """Switches off the outputs of LEDs that are open."""
    table: str | None
    """The register values to start from."""

class FM6373Options(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    groups: int | None
    """The passes over the rows in one frame."""
    row_clocks: int | None
    """The clocks that one row lasts."""
    address_lead: int | None
    """The clocks from a change of address to the row's light."""
    gain: float | None
    """The current gain, with 1 for 100 %."""
    registers: Registers | None
    """Register values that replace those of the chip's table."""
    align: str
    """The end of the 16-bit word at which a grey value lies."""
    w12: str
    """Where the long pulse on OE comes."""
    le11: bool
    """Whether each frame has the command of 11 clocks."""
    f003: bool
    """Whether the key word F003 follows each register."""
    heal: bool | None
    """Writes the registers again and again, one in each frame."""

class HUB08Options(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    row_ns: int
    """The dark time after a change of row."""
    dither: bool
    """Spreads dim greys over up to four refreshes."""
    blank_ns: int
    """The dark time on each side of a latch."""
    split: int | None
    """The passes over the rows in one refresh."""
    double_buffer: bool
    """Keeps two frames, so that show() cannot tear."""
    data_active_low: bool
    """Whether a low data bit lights an LED."""

class HUB75Options(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    dither: bool
    """Spreads dim greys over up to four refreshes."""
    blank_ns: int
    """The dark time on each side of a latch."""
    split: int | None
    """The passes over the rows in one refresh."""
    double_buffer: bool
    """Keeps two frames, so that show() cannot tear."""

class ICN2053Options(TypedDict, total=False):
    scan: int | None
    """The number of row addresses; by default half the height."""
    rows: str
    """The row driver."""
    layout: Layout
    """Which LED hangs on which output."""
    order: str
    """The colours that the R, G and B lines light."""
    tiles: Tiles
    """How the panels of a chain are arranged."""
    rotation: int
    """Turns the picture clockwise, in degrees."""
    mirror: bool
    """Flips the picture left to right."""
    depth: int | None
    """Bits per colour; by default 8 or 10, or the S-PWM chip's own."""
    gamma: float | str
    """From 0.1 to 5, or "cie"."""
    white_balance: Balance | None
    """The shares of red, green and blue in white, from 0 to 1."""
    brightness: float
    """The share of full light."""
    max_ma: float | None
    """Dims each frame whose LEDs would draw more."""
    led_ma: float | None
    """One lit LED's current, for max_ma."""
    clock_hz: float
    """The fastest clock to use."""
    refresh_hz: float | None
    """The slowest refresh to accept."""
    backend: str
    """What moves the pins."""
    invert_clock: bool
    """Uses the other clock edge, on an ESP32."""
    row_ns: int
    """The dark time after a change of row."""
    groups: int | None
    """The passes over the rows in one frame."""
    row_clocks: int | None
    """The clocks that one row lasts."""
    address_lead: int | None
    """The clocks from a change of address to the row's light."""
    gain: float | None
    """The current gain, with 1 for 100 %."""
    registers: Registers | None
    """Register values that replace those of the chip's table."""
    align: str
    """The end of the 16-bit word at which a grey value lies."""
    extra_pulses: int
    """More pulses in a frame's first row."""

class StripOptions(TypedDict, total=False):
    order: str | None
    timing: Sequence[int] | None
    gamma: float | str
    white_balance: Sequence[float] | None
    brightness: float
    dither: bool
    max_ma: float | None
    led_ma: float | None
    width: int | None
    height: int | None
    serpentine: bool
    tiles: Tiles | None
    pixel_map: PixelMap | None
    rotation: int
    mirror: bool
    backend: str

"""The keys that a config may have for each chip. They are its constructor's arguments."""

# A ! marks a key that must be there. A file is saved in this order.
_PANEL = (
    "width! height! pins! scan rows layout tiles rotation mirror order"
    " depth gamma brightness clock_hz refresh_hz max_ma led_ma backend invert_clock row_ns"
)
_PLAIN = _PANEL + " blank_ns split"
_DP3246B = (
    _PLAIN + " second_latch double_edge rext_ohm current_ma gain oe_widening blanking_level knee open_removal"
    " power_save deghost"
)
_C8135QP = _PLAIN + " second_latch latch_clocks rext_ohm register_map gain knee"
_SPWM = (
    _PANEL + " groups mode repeats row_clocks address_lead w12 sdr double_edge row_active_low heal rext_ohm gain"
    " open_removal registers"
)
_STRIP = "pin! length width height serpentine rotation order timing gamma brightness max_ma led_ma"
_C8620 = "clk! din! rows gamma brightness current_ma pwm_hz row_gap deghost flag_bits frame_sync backend"

# chip: (its module, its keys)
CHIPS = {
    "hub75": ("hub75", _PLAIN),
    "fm6126a": ("hub75", _PLAIN),
    "icn2038s": ("hub75", _PLAIN),
    "fm6127": ("hub75", _PLAIN),
    "dp3246b": ("dp3246b", _DP3246B),
    "c8135qp": ("c8135qp", _C8135QP),
    "dp3365s": ("dp3365s", _SPWM),
    "dp3364s": ("dp3365s", _SPWM),
    "dp3265s": ("dp3365s", _SPWM),
    "dp3264s": ("dp3365s", _SPWM),
    "rz18": ("strip", _STRIP),
    "rz18-fast": ("strip", _STRIP),
    "ws2811": ("strip", _STRIP),
    "ws2812b": ("strip", _STRIP),
    "ws2815": ("strip", _STRIP),
    "sk6812-rgbw": ("strip", _STRIP),
    "c8620": ("c8620", _C8620),
}


def keys_of(chip: str) -> "list[str]":
    return CHIPS[chip][1].replace("!", "").split()


def required_keys(chip: str) -> "list[str]":
    return [key[:-1] for key in CHIPS[chip][1].split() if key[-1] == "!"]


def nearest(word: str, known: "list[str]") -> str:
    """The known word that the fewest edits turn `word` into."""
    return min((_edits(word[:24], each), each) for each in known)[1]


def _edits(one: str, other: str) -> int:
    """Insertions and deletions only, so that a shortened word is near to the whole one."""
    row = list(range(len(other) + 1))
    for letter in one:
        corner, row[0] = row[0], row[0] + 1
        for at, wanted in enumerate(other):
            corner, row[at + 1] = row[at + 1], corner if letter == wanted else min(row[at], row[at + 1]) + 1
    return row[-1]

"""The chips that a config may name. `make package` writes this file from their classes: do not edit it."""

# A constructor's arguments, each with the type that it takes. A ! marks one that must be given.
_C8135QP = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int dither:bool blank_ns:int split:int "
    "double_buffer:bool second_latch:bool latch_clocks:int rext_ohm:float register_map:own gain:int knee:int"
)
_C8620 = (
    "clk!:own din!:own rows:int gamma:own brightness:float current_ma:float pwm_hz:int row_gap:int deghost:str "
    "flag_bits:own frame_sync:bool backend:str"
)
_DP3246B = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int dither:bool blank_ns:int split:int "
    "double_buffer:bool second_latch:bool double_edge:bool rext_ohm:float current_ma:float gain:int oe_widening:int"
    " blanking_level:int knee:int open_removal:bool power_save:bool deghost:bool"
)
_DP3365S = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int groups:int row_clocks:int address_lead:int "
    "gain:float registers:own mode:str repeats:int w12:str sdr:bool double_edge:bool row_active_low:bool heal:bool "
    "rext_ohm:float no_resistor:bool current_ma:float knee:int deghost:bool blanking_level:int power_save:int "
    "open_removal:bool table:str"
)
_FM6373 = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int groups:int row_clocks:int address_lead:int "
    "gain:float registers:own align:str w12:str le11:bool f003:bool heal:bool"
)
_HUB08 = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str row_ns:int dither:bool blank_ns:int split:int double_buffer:bool "
    "data_active_low:bool"
)
_HUB75 = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int dither:bool blank_ns:int split:int "
    "double_buffer:bool"
)
_ICN2053 = (
    "width!:int height!:int pins!:own scan:int rows:str layout:own order:str tiles:own rotation:int mirror:bool "
    "depth:int gamma:own white_balance:own brightness:float max_ma:float led_ma:float clock_hz:float "
    "refresh_hz:float backend:str invert_clock:bool row_ns:int groups:int row_clocks:int address_lead:int "
    "gain:float registers:own align:str extra_pulses:int"
)
_STRIP = (
    "pin!:own length:int order:str timing:own gamma:own white_balance:own brightness:float dither:bool max_ma:float"
    " led_ma:float width:int height:int serpentine:bool tiles:own pixel_map:own rotation:int mirror:bool "
    "backend:str"
)

# chip: (module, class, kind, the finder's rank or 0, arguments)
CHIPS = {
    "c8135qp": ("c8135qp", "C8135QP", "scan", 0, _C8135QP),
    "c8620": ("c8620", "C8620", "matrix", 0, _C8620),
    "dp3246b": ("dp3246b", "DP3246B", "scan", 20, _DP3246B),
    "dp3365s": ("dp3365s", "DP3365S", "spwm", 40, _DP3365S),
    "dp3364s": ("dp3365s", "DP3364S", "spwm", 0, _DP3365S),
    "dp3265s": ("dp3365s", "DP3265S", "spwm", 50, _DP3365S),
    "dp3264s": ("dp3365s", "DP3264S", "spwm", 0, _DP3365S),
    "fm6373": ("fm6373", "FM6373", "spwm", 32, _FM6373),
    "icnd2055": ("fm6373", "ICND2055", "spwm", 0, _FM6373),
    "icnd1065l": ("fm6373", "ICND1065L", "spwm", 36, _FM6373),
    "sm16380sh": ("fm6373", "SM16380SH", "spwm", 34, _FM6373),
    "hub08": ("hub12", "HUB08", "scan", 0, _HUB08),
    "hub12": ("hub12", "HUB12", "scan", 0, _HUB08),
    "hub75": ("hub75", "HUB75", "scan", 10, _HUB75),
    "fm6126a": ("hub75", "FM6126A", "scan", 30, _HUB75),
    "icn2038s": ("hub75", "ICN2038S", "scan", 0, _HUB75),
    "fm6127": ("hub75", "FM6127", "scan", 30, _HUB75),
    "icn2053": ("icn2053", "ICN2053", "spwm", 33, _ICN2053),
    "fm6353": ("icn2053", "FM6353", "spwm", 0, _ICN2053),
    "icnd2153": ("icn2053", "ICND2153", "spwm", 0, _ICN2053),
    "fm6363": ("icn2053", "FM6363", "spwm", 38, _ICN2053),
    "sm16380sc": ("sm16380sc", "SM16380SC", "spwm", 60, _ICN2053),
    "rz18": ("strip", "Strip", "strip", 0, _STRIP),
    "rz18-fast": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2811": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2812b": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2812": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2813": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2814": ("strip", "Strip", "strip", 0, _STRIP),
    "ws2815": ("strip", "Strip", "strip", 0, _STRIP),
    "sk6812-rgbw": ("strip", "Strip", "strip", 0, _STRIP),
    "sk6812": ("strip", "Strip", "strip", 0, _STRIP),
    "sm16703": ("strip", "Strip", "strip", 0, _STRIP),
    "ucs1903": ("strip", "Strip", "strip", 0, _STRIP),
    "ucs1903b": ("strip", "Strip", "strip", 0, _STRIP),
    "ucs2904": ("strip", "Strip", "strip", 0, _STRIP),
}
BOARDS = (
    "apollo_m1 electrodragon esp32_devkit feather_esp32_s3 feather_rp2040 feather_rp2350 huidu_wf2 huidu_wf2_x2 "
    "huidu_wf4 huidu_wf4_x2 huidu_wf4_x3 huidu_wf4_x4 interstate75 interstate75_w matrixportal_s3 moonhub75 pico "
    "pico2 pico2_w pico_w seengreat_v1_esp32 seengreat_v1_s3 seengreat_v2_esp32 seengreat_v2_s3 smartmatrix_forum "
    "trinity waveshare_pico waveshare_s3"
)

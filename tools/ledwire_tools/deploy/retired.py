"""Modules that earlier releases put in /lib/ledwire. mip and `cp` leave no record, so they are known by name."""

_NAMES = {
    "": "config",
    "boards/": "__init__",
    "core/": """__init__ check config_keys config_open config_text config_values dimmed display dp3246b_registers
        exposure geometry layouts levels limiter palette panel pins resend rows scan scan_panel setup spec spwm
        spwm_options strip_canvas strip_colour strip_fold strip_timing tidy timeline wiring""",
    "port/": """checksum_viper choose esp32_chip esp32_i2s esp32_lcd esp32_tape esp32_viper gamma_viper gpio_tape
        gpio_two_wire gpio_viper limiter_viper rp2_chain rp2_claim rp2_dma rp2_edge_pio rp2_feed rp2_hardware
        rp2_lists_viper rp2_pins rp2_scan rp2_scan_code rp2_scan_once rp2_scan_pio rp2_scan_setup rp2_show_viper
        rp2_spwm rp2_spwm_code rp2_spwm_pio rp2_spwm_setup rp2_strip rp2_strip_pio rp2_two_wire rp2_two_wire_pio
        slice_thumb slice_viper slicer spread_viper strip_bitstream strip_kernels strip_pixels_viper strip_port
        strip_thumb strip_viper tape tape_choose tape_pixels tape_scan tape_scan_once tape_scan_setup tape_spwm
        tape_spwm_setup tape_viper two_wire_stop two_wire_viper""",
}
RETIRED = [f"ledwire/{folder}{name}.py" for folder, names in _NAMES.items() for name in names.split()]

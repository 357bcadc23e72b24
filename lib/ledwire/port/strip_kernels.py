"""Picks the strip kernels for this CPU."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

if 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8:
    from ledwire.port.strip_thumb import encode_thumb, lane_thumb, repeat_thumb, sample_thumb

    strip_kernels: "Any" = encode_thumb, repeat_thumb, lane_thumb, sample_thumb
else:
    from ledwire.port.strip_viper import encode_viper, lane_viper, repeat_viper, sample_viper

    strip_kernels = encode_viper, repeat_viper, lane_viper, sample_viper

encode_pixels, repeat_pixel, spread_lane, sample_lane = strip_kernels

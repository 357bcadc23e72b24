"""Picks the strip kernels for this CPU."""

from micropython import const

from ledwire.port import ON_ARM

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

if ON_ARM:
    from ledwire.kernel.strip_thumb import encode_thumb, lane_thumb, repeat_thumb, sample_thumb

    strip_kernels: "Any" = encode_thumb, repeat_thumb, lane_thumb, sample_thumb
else:
    from ledwire.kernel.strip_viper import encode_viper, lane_viper, repeat_viper, sample_viper

    strip_kernels = encode_viper, repeat_viper, lane_viper, sample_viper

encode_pixels, repeat_pixel, spread_lane, sample_lane = strip_kernels

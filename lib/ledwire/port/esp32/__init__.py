"""The ESP32 and ESP32-S3: a parallel peripheral that DMA feeds from a tape."""

from micropython import const

PLL_NEEDS_HZ = 80_000_000

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    class Bus(Protocol):
        """A microcontroller's parallel output. It takes over the DMA channel and buffers of a `machine.I2S` object."""

        SWAP: int  # as a tape's
        RAM: tuple[int, int]  # the addresses that DMA reaches
        INPUTS: int  # the registers GPIO_IN and GPIO_IN1
        SELECTORS: int  # the address of the registers that select each pin's output signal
        PINS: int
        unit: int

        def __init__(self, dividers: Sequence[int]) -> None:
            """Keep the clock's dividers, which plan/esp32_clock.py chooses."""

        def free_unit(self, others: "Sequence[Bus]") -> int: ...
        def take_over(self) -> int: ...
        def data_signal(self) -> int: ...
        def clock_signal(self) -> int: ...
        def start(self, descriptor: int) -> None: ...
        def rewind(self) -> None:
            """Stop and empty the FIFO, for another `start`. Neither allocates."""

        def held(self) -> bool: ...
        def last_address(self) -> int: ...
        def stop(self, held: bool) -> None: ...

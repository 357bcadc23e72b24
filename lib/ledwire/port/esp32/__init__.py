"""On the ESP32 and ESP32-S3, DMA feeds a parallel peripheral from a tape. kernel/tape.py describes a tape."""

from micropython import const

PLL_NEEDS_HZ = 80_000_000  # Below this CPU clock, the PLL that clocks the peripheral is off.

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    class Bus(Protocol):
        """A microcontroller's parallel output. It takes over the DMA channel and buffers of a `machine.I2S` object."""

        SWAP: int  # 1 if the two words in every 32 bits leave in the wrong order
        RAM: tuple[int, int]  # the addresses that DMA reaches
        INPUTS: int  # the registers GPIO_IN and GPIO_IN1
        SELECTORS: int  # the address of the registers that select each pin's output signal
        PINS: int
        unit: int

        def __init__(self, dividers: Sequence[int]) -> None:
            """Keep the clock's dividers, which plan/esp32_clock.py chooses."""

        def free_unit(self, others: "Sequence[Bus]") -> int:
            """Choose an I2S unit that neither the `others` nor the program uses."""

        def take_over(self) -> int:
            """Stop the I2S object's audio, and return the address of ESP-IDF's first descriptor."""

        def data_signal(self) -> int:
            """Return the GPIO matrix's signal for bit 0 of a word. Those of the other bits follow it."""

        def clock_signal(self) -> int: ...
        def start(self, descriptor: int) -> None: ...
        def rewind(self) -> None:
            """Stop and empty the FIFO, for another `start`. Neither allocates."""

        def held(self) -> bool:
            """Tell whether the unit is still set up as `take_over` left it."""

        def last_address(self) -> int:
            """Return the address of the last marked descriptor that DMA has finished."""

        def stop(self, held: bool) -> None: ...

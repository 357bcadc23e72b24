"""The RP2040 and RP2350: PIO, DMA and GPIO at register level, clock by clock."""

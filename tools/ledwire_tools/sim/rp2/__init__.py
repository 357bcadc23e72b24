"""The RP2040 and RP2350: PIO, DMA and GPIO at register level, clock by clock."""

from ledwire_tools.sim.mcu import Mcu, System


def create(name: str, system: System, sys_hz: int | None) -> Mcu:
    from ledwire_tools.sim.rp2.port import Rp2

    return Rp2(name, system, sys_hz)

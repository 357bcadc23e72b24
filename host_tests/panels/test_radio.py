"""The radio of a Pico W needs a state machine, six instructions and two DMA channels, and may ask for them last."""

import pytest
from ledwire_tools.sim import Board
from support.ports import Port, desk

VERSIONS = [("rp2040", (1, 23, 0)), ("rp2040", (1, 27, 0)), ("rp2350", (1, 24, 1)), ("rp2350", (1, 27, 0))]
FILL_BLOCK_0 = "import rp2; rp2.PIO(0).add_program(rp2.asm_pio()(lambda: [nop() for _ in range(32)]))"


@pytest.mark.parametrize(("mcu", "version"), VERSIONS)
def test_a_panel_leaves_the_radio_its_block_and_the_lowest_channels(mcu, version):
    with desk(Port(mcu, "pico", version), "dp3246b", 16, 4, double_edge=True) as d:
        held = d.board.resources()
        assert max(held["state_machines"]) < 4
        assert held["dma_channels"] == list(range(16 if mcu == "rp2350" else 12))[-len(held["dma_channels"]) :]
        d.board.start_wifi()
        assert d.board.mcu.pio.wifi_machine == (8 if (mcu, version) == ("rp2350", (1, 27, 0)) else 4)
        d.try_noise()


@pytest.mark.parametrize(("mcu", "version"), VERSIONS)
def test_in_the_radios_block_its_machine_is_the_last_to_be_taken(mcu, version):
    """Claims last until a soft reset. Left only machine 3, which a panel runs unclaimed, the radio would take that."""
    with desk(Port(mcu, "pico", version), "hub75", 16, 4, start=False) as d:
        from ledwire.c8620 import C8620

        d.board.exec(FILL_BLOCK_0)
        for matrix in [C8620(pin, pin + 1) for pin in (15, 17, 19)]:
            matrix.deinit()
        d.start()
        d.board.start_wifi()
        d.try_noise()


@pytest.mark.parametrize(("version", "starts"), [((1, 24, 1), False), ((1, 25, 0), True)])
def test_the_older_sdk_gives_up_on_a_block_without_a_machine(version, starts):
    with Board(mcu="rp2350", version=version) as board:
        board.exec("import rp2\nfor n in (4, 5, 6, 7): rp2.StateMachine(n)")
        if starts:
            board.start_wifi()
            assert board.mcu.pio.wifi_machine == 8
        else:
            with pytest.raises(OSError, match="EPERM"):
                board.start_wifi()


def test_no_channel_from_before_a_soft_reset_stays_on_a_dreq():
    with Board({"chip": "ws2812b", "pin": 2, "length": 2, "gamma": 1}) as board:
        board.exec("from ledwire.strip import Strip; Strip(2, 2).show()")
        board.run_ms(1)
        board.soft_reset()
        board.exec("import rp2; held = [rp2.DMA() for _ in range(12)]; held[0].close()")
        board.exec("from ledwire.strip import Strip; strip = Strip(2, 2); strip.fill((255, 0, 255)); strip.show()")
        board.run_ms(1)
        assert (board.model.pixels == (255, 0, 255)).all() and board.violations == []

"""Large panels on the stock firmware of the Pico and the Pico W. Their figures are the benchmark's affair."""

import re

import pytest
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.emulator import DeviceError, FirmwareMissing
from ledwire_tools.emulator.firmware import find_pico_w_firmware
from support.ports import SLOW

LARGE = {"chip": "dp3246b", "width": 128, "height": 64, "pins": "pico_w"}
BY_CLASS = "from ledwire.dp3246b import DP3246B\npanel = DP3246B(128, 64, 'pico_w')"
BY_CONFIG = f"import ledwire\npanel = ledwire.open({LARGE})"


def pico_w(version):
    try:
        return find_pico_w_firmware(version)
    except FirmwareMissing as error:
        pytest.skip(str(error))


def assert_lit(pico):
    pico.exec("panel.fill(0xF800)\npanel.show()")
    pico.run_ms(4)
    light = pico.expose(4)
    assert light[..., 0].all() and not light[..., 1:].any() and not pico.violations


@pytest.mark.parametrize(
    ("version", "start"),
    [("1.23.0", BY_CONFIG), ("1.25.0", BY_CLASS), *[("1.23.0", BY_CLASS), ("1.25.0", BY_CONFIG)] * SLOW],
    ids=lambda value: value.split()[0],
)
def test_a_pico_w_has_a_block_for_tls_beside_128x64(make_pico, version, start):
    pico = make_pico(LARGE, uf2=pico_w(version), fast=True)
    pico.exec(start)  # this one plans, and keeps the planner's names until a reset
    block = 32 * 1024 if version == "1.25.0" else 20 * 1024  # firmware 1.23 has 14 kB less heap
    assert pico.exec(f"print(len(bytearray({block})))").strip() == str(block)
    assert_lit(pico)
    pico.exec("panel.deinit()")
    pico.soft_reset()
    pico.exec(start)
    assert pico.exec("print(len(bytearray(32 * 1024)))").strip() == "32768"
    assert_lit(pico)


def test_a_pico_w_plans_and_starts_an_s_pwm_panel_of_128x64(make_pico):
    pico = make_pico(uf2=pico_w("1.23.0"), fast=True)
    assert pico.exec("from ledwire.dp3365s import DP3365S\nprint(DP3365S(128, 64, 'pico_w').width)") == "128\n"


def test_a_compiled_bundle_starts_128x64_on_a_pico(make_pico):
    pico = make_pico(
        LARGE, lib=None, files={"leds.mpy": Bundle("dp3246b", Setup(LARGE, "pico_w")).compiled("leds.py")}, fast=True
    )
    pico.exec(BY_CLASS.replace("ledwire.dp3246b", "leds"))
    assert_lit(pico)


@pytest.mark.skipif(not SLOW, reason="it plans the panel several times; set LEDWIRE_SLOW=1")
def test_what_a_memory_error_says_would_fit_does(make_pico):
    pico = make_pico(LARGE, uf2=pico_w("1.25.0"), fast=True)
    with pytest.raises(DeviceError, match=r"MemoryError.*depth=\d would fit") as caught:
        pico.exec(f"mine = bytearray(60_000)\n{BY_CLASS}", limit_ms=60_000)  # each plan takes about 4 s
    for advice in re.findall(r"(\w+=\w+) would fit", str(caught.value)):
        pico.exec(f"panel = DP3246B(128, 64, 'pico_w', {advice})")
        assert_lit(pico)
        pico.exec("panel.deinit()\ndel panel")


def test_a_module_loads_into_a_heap_that_has_only_small_gaps(make_pico):
    pico = make_pico(fast=True)
    pico.exec("import gc, ledwire.check\nheld = [None] * 400")
    pico.exec("try:\n    for n in range(400): held[n] = bytearray(1200)\nexcept MemoryError:\n    held[0] = None")
    pico.exec("for n in range(0, 400, 2): held[n] = None\ngc.collect()")
    with pytest.raises(DeviceError, match="MemoryError"):
        pico.exec("bytearray(3000)")
    assert pico.exec("from ledwire.control.dp3246b import DP3246BControl as c\nprint(c.SETTINGS[-1])") == "rext_ohm\n"


def test_a_traceback_names_the_module_the_line_and_the_function(make_pico):
    pico = make_pico(fast=True)
    with pytest.raises(
        DeviceError, match=r'"ledwire.control.dp3246b", line \d{2,}, in load_settings\s+File "ledwire.check"'
    ):
        pico.exec("from ledwire.dp3246b import DP3246B\nDP3246B(64, 64, 'pico', rext_ohm=1)")

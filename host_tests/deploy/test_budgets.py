"""What a running display keeps loaded. CI has no firmware to measure the heap on, so this guards it."""

import re

import pytest
from ledwire_tools import build
from ledwire_tools.sim import Board

PANEL = "(16, 4, 'pico')"
# The bytes of .mpy files for a Cortex-M0+. With `make bench ONLY=start_up`, see what a higher budget costs in RAM.
BUDGETS = {
    "dp3246b.DP3246B" + PANEL: 7100,
    "c8135qp.C8135QP" + PANEL: 7000,
    "hub75.HUB75" + PANEL: 6900,
    "hub12.HUB08(16, 16, 'pico')": 6800,
    "dp3365s.DP3365S" + PANEL: 8800,
    "fm6373.FM6373" + PANEL: 8500,
    "icn2053.ICN2053" + PANEL: 8500,
    "strip.Strip(2, 8)": 7500,
    "neopixel.NeoPixel(2, 8)": 8800,
    "c8620.C8620(2, 3)": 6400,
}


def loaded_by(call, mcu):
    """Return the modules that a display's start has loaded, and those that are still there after a `show`."""
    with Board(mcu=mcu) as board:
        ever = set()
        board.on_import.append(lambda name, _: ever.add(name))
        board.exec(f"import ledwire.{call.partition('.')[0]}\nledwire.{call}.show()")
        ever = {name for name in ever if name.startswith("ledwire")}
        return ever, ever & board.module("sys").modules.keys()


@pytest.mark.parametrize("call", BUDGETS)
def test_resident_code_keeps_to_its_budget(call):
    sources, size = build.sources(), 0
    for module in loaded_by(call, "rp2040")[1]:
        on_arm = module.replace("_viper", "_thumb")  # the simulator runs the viper twins
        file = build.file_of(on_arm) if build.file_of(on_arm) in sources else build.file_of(module)
        size += len(build.compile_module(sources[file], module, "armv6m"))
        assert not module.startswith(("ledwire.start", "ledwire.plan", "ledwire.control", "ledwire.config"))
    assert size <= BUDGETS[call]


@pytest.mark.parametrize("backend", ["dma", "gpio"])
@pytest.mark.parametrize("chip", ["dp3246b.DP3246B", "dp3365s.DP3365S"])
def test_an_esp32_unloads_no_machine_code(chip, backend):
    """Its firmware never frees that, so every start would take more."""
    ever, resident = loaded_by(f"{chip}(16, 4, 'trinity', depth=4, backend={backend!r})", "esp32")
    sources = build.sources()
    assert len(ever - resident) > 10
    assert [name for name in ever - resident if "@micropython." in sources.get(build.file_of(name), "")] == []


@pytest.mark.parametrize("arch", ["armv6m", "xtensawin"])
def test_no_installed_module_keeps_its_neighbour_in_the_heap_alive(arch):
    modules = {path: build.read_mpy(data) for path, data in build.library(arch).items()}
    assert [path for path in modules if modules[path].points_past_its_tables] == []


def test_a_module_that_would_keep_its_neighbour_alive_gets_a_constant():
    source = "a = b = c = d = e = f = 1"  # with the file's and the module's own, that makes eight names
    assert build.read_mpy(build.compile_mpy(source, "m", "armv6m")).points_past_its_tables
    assert build.read_mpy(build.compile_module(source, "m", "armv6m")).constants == 1


@pytest.mark.parametrize("arch", ["armv6m", "xtensawin"])
def test_the_names_of_each_module_lie_in_the_bytes_that_are_read_for_them(arch):
    most = int(re.search(r"_LIST_BYTES = const\((\d+)\)", build.sources()["ledwire/start/names.py"])[1])
    for path, data in build.library(arch).items():
        assert len(data) - len(build.read_mpy(data).code) <= most or "/plan/" not in path


def test_the_kernels_copies_of_constants_are_true():
    with Board() as board:
        copies = vars(board.module("ledwire.kernel.tape_viper"))
        originals = vars(board.module("ledwire.kernel.tape")) | vars(board.module("ledwire.kernel.levels"))
        for name in ("FIVE_BITS", "SIX_BITS", "LEVELS_IN_SET", "PER_BLOCK", "STILL"):
            assert copies[f"_{name}"] == originals[name]

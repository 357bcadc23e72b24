"""Finds the emulators and the firmware for the tests that are marked `firmware` or `pico2`, or says why they skip."""

import os

import pytest
from ledwire_tools.emulator import FirmwareMissing, Pico, download_firmware, find_firmware
from ledwire_tools.emulator.pico2 import find_pico2, set_up_pico2
from ledwire_tools.errors import UserError

REASONS = pytest.StashKey[dict[str, str]]()  # why the tests with each marker are skipped
BOARDS = {"firmware": "Pico", "pico2": "Pico 2"}


def pytest_addoption(parser):
    parser.addoption("--download-firmware", action="store_true", help="fetch the Pico firmware if it is not at hand")
    parser.addoption("--pico2", action="store_true", help="set up the Pico 2 emulator, and run its tests")


def pytest_configure(config):
    reasons = config.stash[REASONS] = {}
    download = config.getoption("--download-firmware")
    try:
        download_firmware() if download else find_firmware()
    except UserError as error:
        if download or not isinstance(error, FirmwareMissing):
            raise pytest.UsageError(str(error)) from None
        reasons["firmware"] = str(error)
    try:
        if config.getoption("--pico2"):
            if not hasattr(config, "workerinput"):  # xdist's workers start after this has run
                set_up_pico2()
        elif not os.environ.get("LEDWIRE_SLOW"):
            raise UserError("they take some minutes, so 'make test-firmware' runs them")
        find_pico2()
    except UserError as error:
        reasons["pico2"] = str(error)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(config, items):
    for item in items:
        if "firmware_uf2" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.firmware)
        for marker, reason in config.stash[REASONS].items():
            if item.get_closest_marker(marker):
                item.add_marker(pytest.mark.skip(reason=reason))


def pytest_terminal_summary(terminalreporter, config):
    for marker, reason in config.stash[REASONS].items():
        if skipped := [report for report in terminalreporter.stats.get("skipped", []) if marker in report.keywords]:
            line = f"SKIPPED {len(skipped)} tests on stock {BOARDS[marker]} firmware; {reason}"
            terminalreporter.write_line(line, yellow=True, bold=True)


@pytest.fixture(scope="session")
def firmware_uf2():
    """The firmware's path. A test that uses this, or `make_pico`, is marked `firmware` by itself."""
    return find_firmware()


@pytest.fixture(scope="session")
def make_pico(firmware_uf2):
    """`make_pico(config, files={...}, fast=True)` boots a Pico with the library on it."""
    return Pico

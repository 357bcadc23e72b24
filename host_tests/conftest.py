"""Finds the Pico firmware for the tests that are marked `firmware`, or says that they were skipped."""

import pytest
from ledwire_tools.emulator import FirmwareMissing, Pico, download_firmware, find_firmware
from ledwire_tools.errors import UserError

MISSING = pytest.StashKey[str]()


def pytest_addoption(parser):
    parser.addoption("--download-firmware", action="store_true", help="fetch the Pico firmware if it is not at hand")


def pytest_configure(config):
    download = config.getoption("--download-firmware")
    try:
        download_firmware() if download else find_firmware()
    except UserError as error:
        if download or not isinstance(error, FirmwareMissing):
            raise pytest.UsageError(str(error)) from None
        config.stash[MISSING] = str(error)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(config, items):
    for item in items:
        if "firmware_uf2" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.firmware)
        if MISSING in config.stash and item.get_closest_marker("firmware"):
            item.add_marker(pytest.mark.skip(reason=config.stash[MISSING]))


def pytest_terminal_summary(terminalreporter, config):
    skipped = [report for report in terminalreporter.stats.get("skipped", []) if "firmware" in report.keywords]
    if skipped and MISSING in config.stash:
        line = f"SKIPPED {len(skipped)} tests on stock firmware; {config.stash[MISSING]}"
        terminalreporter.write_line(line, yellow=True, bold=True)


@pytest.fixture(scope="session")
def firmware_uf2():
    """The firmware's path. A test that uses this, or `make_pico`, is marked `firmware` by itself."""
    return find_firmware()


@pytest.fixture(scope="session")
def make_pico(firmware_uf2):
    """`make_pico(config, files={...}, fast=True)` boots a Pico with the library on it."""
    return Pico

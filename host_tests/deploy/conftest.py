"""Builds the library once for each CPU."""

from functools import cache

import pytest
from ledwire_tools import build

_library = cache(build.library)


@pytest.fixture(autouse=True)
def one_build(monkeypatch):
    def library(arch, port=None):
        only, *others = build.PORTS.get(arch, [None])
        return dict(_library(arch, port or (None if others else only)))

    monkeypatch.setattr(build, "library", library)

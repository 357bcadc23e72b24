"""Puts the board's library at the top of the wheel too, where an editor finds its names and types."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class EditorCopy(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "standard":  # in an editable install the copy would go stale
            build_data["force_include"]["lib/ledwire"] = "ledwire"

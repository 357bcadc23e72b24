"""Freezes ledwire into custom firmware. Put these lines in the manifest that you build with:

include("$(PORT_DIR)/boards/manifest.py")
include("path/to/ledwire/firmware/manifest.py")  # on an ESP32 or with RISC-V firmware, add arm=False

main.py is left out, because a frozen one would run in place of the board's own.
"""

# ruff: noqa: F821
# mypy: ignore-errors

import shutil
import tempfile
from pathlib import Path

options.defaults(arm=True)
metadata(description="LED driver chips from stock MicroPython", license="MIT")

library = Path("../lib/ledwire")  # a manifest runs in its own folder
files = sorted(path.relative_to(library).as_posix() for path in library.rglob("*.py"))
package("ledwire", [file for file in files if options.arm or not file.endswith("_thumb.py")], base_path="../lib")

# A frozen module is named after its path, and the boards belong in ledwire/boards.
staged = tempfile.mkdtemp(prefix="ledwire-")
shutil.copytree("../boards", Path(staged, "ledwire/boards"))
package("ledwire/boards", sorted(path.name for path in Path("../boards").glob("*.py")), base_path=staged)

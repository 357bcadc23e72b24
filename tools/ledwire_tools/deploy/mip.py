"""Makes the lists of files for `mpremote mip install`, which copies sources and cannot choose by board.

package.json has the whole library. Its sources would overfill a Pico W, so the folder mip/ has the library for an Arm
RP2040 or RP2350 in parts.
"""

import json
import os
import re
from importlib.metadata import version
from pathlib import Path

from ledwire_tools import build, paths

# Only other ports, other CPUs, plain-pin panels and an RP2350B's high pins need these files.
_IN_NO_PART = r"tape|start/gpio_|gpio/play|esp32_clock|fall_back|(slice|strip|lanes|words)_viper|rp2_high"
# A file belongs to the parts beside the first pattern that its name matches.
_PARTS_OF = (
    (r"^picture_file", "draw network"),
    (r"^draw/|^app/effects", "draw"),
    (r"^fx/", "fx"),
    (r"^app/finder|^selftest", "diagnosis"),
    (r"^app/(?!__init__|repl|retry|card|canvas|status)", "network"),
    (r"^plan/(__init__|chains)|^display/(frames|palette|colour)|^kernel/(__init__|formats)", "panels spwm strips"),
    (r"strip|neopixel|/line|fold|pixel_map|pulses|c8620|two_wire|feed|^port/(gpio|mcu)", "strips"),
    (r"spwm|dp3365s|fm6373|icn2053|sm16380sc|registers|resend|segments|checksum", "spwm"),
    (r"scan|hub75|hub12|dp3246b|c8135qp|latched|rp2_probe|rp2[_/]chains", "panels"),
    (r"^plan/|^kernel/|panel|limiter|plan(ning)?\.py|shortage", "panels spwm"),
    (r"", "panels spwm strips"),
)


def package_files() -> dict[str, str]:
    """Return the text of each package by its path below the project's root."""
    sources = build.sources()
    packages = {"package.json": list(sources)}
    for name in sources:
        if build.port_of_file(name, sources[name]) != "esp32" and not re.search(_IN_NO_PART, name):
            parts = next(parts for pattern, parts in _PARTS_OF if re.search(pattern, name.removeprefix("ledwire/")))
            for part in parts.split():
                packages.setdefault(f"mip/{part}.json", []).append(name)
    return {file: _package(names, (paths.LIB.parent / file).parent) for file, names in packages.items()}


def _package(names: list[str], folder: Path) -> str:
    """Return the JSON of a package that lies in `folder`, to which its sources' paths are relative."""
    where = build.source_paths()
    pairs = ([name, Path(os.path.relpath(where[name], folder)).as_posix()] for name in names)
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in pairs)
    return f'{{\n  "version": "{version("ledwire")}",\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    for file, text in package_files().items():
        (paths.LIB.parent / file).write_text(text, encoding="utf-8")

"""Makes the lists of files for `mpremote mip install`, which copies sources and cannot choose by board."""

import json
import re
from importlib.metadata import version

from ledwire_tools import build, paths

# The sources of the whole library would overfill a Pico W, as each takes whole blocks of 4 kB. So its package has no
# kernels for RISC-V, plain-pin panels, self-test, search for open LEDs, high pins, parallel chains, strip maps, drawing
# or effects. It keeps only those of the REPL's helpers that work without these.
_NOT_FOR_PICO_W = re.compile(
    r"tape|start/gpio_|gpio/play|esp32_clock|selftest|rp2_probe|fall_back|(slice|strip|lanes|words)_viper|/draw/|/fx/|picture_file"
    r"|rp2_high|rp2[_/]chains|strip_map|mapped_fold|pixel_map"
    r"|app/(?!__init__|repl|card|canvas|status)"
)


def package_files() -> dict[str, str]:
    """Return the text of each package by its name in the project's root. Sources are relative to that."""
    sources = build.sources()
    for_rp2 = [name for name in sources if build.port_of_file(name, sources[name]) != "esp32"]
    return {
        "package.json": _package(list(sources)),
        "package-pico-w.json": _package([name for name in for_rp2 if not _NOT_FOR_PICO_W.search(name)]),
    }


def _package(names: list[str]) -> str:
    where = build.source_paths()
    pairs = ([name, where[name].relative_to(paths.LIB.parent).as_posix()] for name in names)
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in pairs)
    return f'{{\n  "version": "{version("ledwire")}",\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    for file, text in package_files().items():
        (paths.LIB.parent / file).write_text(text, encoding="utf-8")

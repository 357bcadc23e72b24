"""Makes package.json, the list of files for `mpremote mip install`."""

import json
from importlib.metadata import version

from ledwire_tools import build, paths


def package_json() -> str:
    """mip cannot choose by board, so this lists every port. Sources are relative to the file."""
    pairs = ([name, path.relative_to(paths.LIB.parent).as_posix()] for name, path in build.source_paths().items())
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in pairs)
    return f'{{\n  "version": "{version("ledwire")}",\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    print(package_json(), end="")

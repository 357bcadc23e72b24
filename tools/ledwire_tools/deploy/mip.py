"""Makes package.json, the list of files for `mpremote mip install`."""

import json
from importlib.metadata import version

from ledwire_tools import build


def package_json() -> str:
    """mip cannot choose by board, so this lists every port. Sources are relative to the file."""
    urls = ",\n".join(f"    {json.dumps([name, f'lib/{name}'])}" for name in build.sources())
    return f'{{\n  "version": "{version("ledwire")}",\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    print(package_json(), end="")

"""The folders of the board's code, which lie in different places in a checkout and in an installed wheel."""

from pathlib import Path

_HERE = Path(__file__).resolve().parent
_ROOT = _HERE / "payload" if (_HERE / "payload").is_dir() else _HERE.parents[1]

LIB = _ROOT / "lib"
FIRMWARE = _ROOT / "firmware"
LICENSE = _ROOT / "LICENSE"
BOARDS = _ROOT / "boards"

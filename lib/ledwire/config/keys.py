"""The keys that a config may have for each chip. They are its constructor's arguments, as the catalog lists them."""

from ledwire.catalog import CHIPS


def kinds_of(chip: str) -> "dict[str, str]":
    """Return what each key takes: "int", "float", "bool", "str", or "own" for a type of its own."""
    return {key.rstrip("!"): kind for key, kind in _entries(chip)}


def keys_of(chip: str) -> "list[str]":
    """Return a chip's keys, in the order in which a file is saved."""
    return [key.rstrip("!") for key, _ in _entries(chip)]


def required_keys(chip: str) -> "list[str]":
    """Return the keys that a config must have for this chip. The catalog marks them with "!"."""
    return [key[:-1] for key, _ in _entries(chip) if key[-1] == "!"]


def _entries(chip: str) -> "list[list[str]]":
    return [entry.split(":") for entry in CHIPS[chip][4].split()]


def nearest(word: str, known: "list[str]") -> str:
    """Return the known word that the fewest edits turn `word` into."""
    return min((_edits(word[:24], each), each) for each in known)[1]


def _edits(one: str, other: str) -> int:
    """Count the edits between two words. Only insertions and deletions count, so a shortened word is near the whole."""
    row = list(range(len(other) + 1))
    for letter in one:
        corner, row[0] = row[0], row[0] + 1
        for at, wanted in enumerate(other):
            corner, row[at + 1] = row[at + 1], corner if letter == wanted else min(row[at], row[at + 1]) + 1
    return row[-1]

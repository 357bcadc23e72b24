"""Reads the file of a strip's `pixel_map`."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable


def map_rows(lines: "Iterable[bytes]", path: str) -> "list[list[int]]":
    """Return a row of LED numbers for each line, with -1 for a gap. Commas, or else spaces, separate the cells."""
    rows = []
    for number, line in enumerate(lines, 1):
        # Spreadsheets write byte order marks and semicolons.
        line = line.replace(b"\xef\xbb\xbf", b"").replace(b";", b",").strip()
        row = []
        for cell in line.split(b"," if b"," in line else None):
            cell = cell.strip()
            if not cell.isdigit() and cell not in (b"", b".", b"-", b"-1"):
                raise ValueError("%s: line %d: %r is neither an LED's number nor a gap" % (path, number, cell[:12]))
            row.append(int(cell.decode()) if cell.isdigit() else -1)
        if row:
            rows.append(row)
    return rows

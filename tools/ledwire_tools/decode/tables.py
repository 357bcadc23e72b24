"""The known register tables of each S-PWM chip. Siblings take the same commands, so only these tell them apart."""

from ledwire_tools.decode.listing import Word

# These are red's values, from controller makers' libraries and from drivers that have worked. "n:" jumps to register n.
# The scan register is left out. Within a family, the commoner chips come first.
_SHARED_DP_TABLE = "03: 3F 3F 04 42 00 BF 60 BE 8B 08 12 11: 00"
_TABLES = {
    "dp3365s": ["03: 3F 1F 04 42 00 BF 68 BE 28 54 08 28 20 11: 80 00 00 00 00 00 00"],
    "dp3364s": [
        "03: 3F 1F 04 42 00 BF 68 BE 28 98 08 08 20 00 00 00 00 00 00",
        "03: 3F 1A 04 39 00 7F 68 BE 28 58 08 08 20 15: 00",
        _SHARED_DP_TABLE,
    ],
    "dp3265s": ["03: 3F 1F 05 42 00 BF 60 BF 88 98 48 11: 00", _SHARED_DP_TABLE],
    "dp3264s": [
        "03: 3F 1F 04 42 08 BF 60 BE 28 98 08 11: 00",
        "03: 3F 1F 05 42 00 BF 60 BE 28 8C 08 11: 00",
        _SHARED_DP_TABLE,
    ],
    "fm6373": [
        "00: 00 00 03: 3F 02 08 02 20 20 00 00 00 01 01 04 01 C2 21 01 00 00 00 00 F0 1F 00 1F 10 D0 0A 42 04 08 01 1C"
        " 00 70: 00 00 00 00 00 F0: 00 00 00 00 00 00",
        "03: 3F 02 07 03 20 20 00 00 00 01 01 04 01 C2 21 01 17: F0 1F 00 1F 10 C1 0A 42 04 08 01 1C",
    ],
    "sm16380sh": [
        "03: 00 00 00 00 2C 00 00 02 0C 08 00 05 00 00 00 00 08 14 00 30 00 01 04 03 14 12 00 00 0C 00 22: 00"
    ],
    "icnd1065l": [
        "00: 00 03: 22 12 00 01 12 0C: 10 02 84 01 40 27 18: 00 26 1C: 60 02 71 20: 40 01 23: 80 74: A0",
        "00: 00 03: 35 12 00 01 20 0C: 18 01 86 01 40 27 18: 00 06 1C: 60 CA 73 20: 00 00 23: 00 74: A0",
    ],
    "icnd2055": [
        "03: 3F 00 07 03 20 20 08 08 00 08 01 04 01 82 21 01 17: F0 1F 50 1F 10 CF 0A 4C 20 08 01 1C",
        "00: 55 55 03: 1F 03 0C 02 20 20 08 08 00 01 01 04 01 82 21 01 00 00 00 00 F0 1F 00 1F 10 D0 0A 42 04 08 01 1C"
        " 00 70: 00 00 00 00 00 F0: 00 00 00 00 00 00",
    ],
    "icn2053": ["02: 7DDB 4047 0E40 0008", "02: FFFF 40F3 0000 0000", "02: 7F9C 40F7 0040 0008"],
    "icnd2153": ["02: 6707 40F7 0040 0008", "02: 7DFE 4207 0040 0008", "02: 7F9C 40F7 0040 0008"],
    "fm6353": ["02: 6707 40F7 0040 0008", "02: 7F9C 40F7 0040 0008", "02: 739C 68B6 0A00"],
    "fm6363": [
        "02: E6FC 60B6 5A70 7E08",
        "02: F39C 20B6 1A00 7E08",
        "02: F39C 60B6 1A00 7E08",
        "02: FF9B 4007 0040 0000",
    ],
    "sm16380sc": ["02: 0001 10A3 0000 0000 0005 0000"],
}


def _parsed(text: str) -> dict[int, int]:
    table, number = {}, 0
    for word in text.split():
        if word.endswith(":"):
            number = int(word[:-1], 16)
        else:
            table[number] = int(word, 16)
            number += 1
    return table


def likeness(chip: str, registers: dict[int, Word]) -> int:
    """Score the registers against the chip's closest table: +1 for an equal value, -1 for a register it lacks."""
    return max(
        sum(table[number] in word if number in table else -1 for number, word in registers.items())
        for table in map(_parsed, _TABLES[chip])
    )


def unseen(chip: str, registers: dict[int, Word]) -> list[int]:
    """Return the registers that every known table of this chip has, and that `registers` lacks."""
    return sorted(set.intersection(*(set(_parsed(table)) for table in _TABLES[chip])) - registers.keys())

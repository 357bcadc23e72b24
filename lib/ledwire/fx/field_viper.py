"""The loops over a field of one byte a pixel. `share` is how much of the new level a pixel takes, in 256ths.

Viper keeps only the first two arguments in registers. So each loop's busiest variables are its first arguments, and the
caller passes 0 for those that are not inputs.
"""

import micropython


@micropython.viper
def wave(at: int, phase: int, field: ptr8, shape: ptr8, width: int, height: int, across: int, down: int, share: int):
    """Fill the field with repeats of `shape`. `phase` and its steps `across` and `down` are in 65536ths of a period."""
    for _ in range(height):
        end = at + width
        while at != end:
            old = field[at]
            field[at] = ((shape[phase >> 8 & 255] - old) * share >> 8) + old
            phase += across
            at += 1
        phase += down - across * width


@micropython.viper
def noise(
    at: int, x: int, y: int, z: int, field: ptr8, ease: ptr8,
    width: int, height: int, across: int, down: int, share: int,
):  # fmt: skip
    """Fill the field with gradient noise, whose lattice repeats after 256 cells. Positions are in 65536ths of a cell.

    Along a row, the four corners on each side of a cell add up to one level and one slope. So the corners are visited
    once for each cell, and a pixel only has to blend two straight lines.
    """
    left = x
    level = 0
    slope = 0
    in_z = z >> 8 & 255
    keep = 256 - share
    for _ in range(height):
        in_y = y >> 8 & 255
        column = (left >> 16) - 1
        x = (left & 0xFFFF) + 0x20000  # Starting two cells ahead makes the loop work out both sides of the first cell.
        row_end = at + width
        while at < row_end:
            x -= 0x10000
            column += 1
            left_level = level
            left_slope = slope
            level = 0
            slope = 0
            corner = 4
            while corner:
                corner -= 1
                # A hash of the corner's position gives its gradient, as three signed bytes.
                bits = ((z >> 16) + (corner >> 1) & 255) << 8 | (y >> 16) + (corner & 1) & 255
                bits = ((bits << 8 | column & 255) + 0x1234567) * 0x2C1B3C6D
                bits = (bits >> 15 ^ bits) * 0x297A2D39
                weight = ease[in_y] if corner & 1 else 256 - ease[in_y]
                weight = weight * (ease[in_z] if corner & 2 else 256 - ease[in_z]) >> 8
                rise = (bits << 8 >> 24) * (in_y - (corner << 8 & 256))
                level += ((bits << 16 >> 24) * (in_z - (corner << 7 & 256)) + rise) * weight >> 8
                slope += (bits >> 24) * weight >> 8
            if x >> 16:
                continue
            end = (0xFFFF - x) // across + 1 + at
            if end > row_end:
                end = row_end
            gap = level - (slope << 8) - left_level  # This is the right line minus the left one.
            gap_slope = slope - left_slope
            base = left_level + (128 << 7) << 8
            while at != end:
                new = ((gap_slope * x >> 8) + gap) * ease[x >> 8] + left_slope * x + base >> 15
                if new >> 8:
                    new = 0 if new < 0 else 255
                if keep:
                    new += (field[at] - new) * keep >> 8
                field[at] = new
                x += across
                at += 1
        y += down


@micropython.viper
def rescale(count: int, level: int, field: ptr8, low: int, gain: int):
    """Subtract `low` from each level and multiply it by `gain` 256ths, limiting the result to 0 to 255."""
    while count:
        count -= 1
        level = (field[count] - low) * gain >> 8
        if level >> 8:
            level = level >> 31 ^ 255  # The low byte becomes 0 for a negative level, and otherwise 255.
        field[count] = level


@micropython.viper
def life(field: ptr8, before: ptr8, width: int, height: int) -> int:
    """Run one generation of the Game of Life, with wrapping edges, and return the births. A live cell is 255."""
    count = width * height
    for at in range(count):
        before[at] = field[at] + 1 >> 8
    born = 0
    for y in range(height):
        row = y * width
        above = (row if y else count) - width
        below = row + width if y + 1 < height else 0
        x = width - 1
        right = before[above] + before[row] + before[below]
        middle = before[above + x] + before[row + x] + before[below + x]
        first = right
        x = 0
        while x < width:
            at = row + x
            x += 1
            block = middle + right
            middle = right
            right = before[above + x] + before[at + 1] + before[below + x] if x < width else first
            block += right  # the live cells of the 3x3 block
            if before[at]:
                if block - 3 >> 1:  # The cell dies unless the block has 3 or 4 live cells, counting itself.
                    field[at] = 160
            elif block == 3:
                field[at] = 255
                born += 1
            else:
                field[at] = field[at] * 5 >> 3
    return born

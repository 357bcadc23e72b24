"""Arranges a bundle's sections so that a board can compile them.

MicroPython parses a whole file before it compiles any of it, which takes over twice the file's size in RAM. It also
refuses a whole file for one function in another CPU's assembly language. A string escapes the second, but stays
in RAM until the file is parsed. A comment escapes both.
"""

from dataclasses import dataclass

_MOST_AT_ONCE = 60_000  # characters
_ON_ARM = '4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8'
_LOADER = f'''def _compile_sections():
    """Compiling this file in one go would take more RAM than a Pico has.

    So the sections below stand behind #>, and are read back from the file one at a time.
    For freezing, or for a board with more RAM, `ledwire bundle --plain` leaves those marks out.
    """

    def lines(file, rest=b""):  # readline would read byte by byte
        while more := file.read(1024):
            *whole, rest = (rest + more).split(b"\\n")
            yield from whole

    on_arm = {_ON_ARM}
    sections, compiled, at, start = [], {{}}, 0, 0
    with open(__file__, "rb") as file:
        for number, line in enumerate(lines(file)):
            if line.startswith(b"#>"):
                if not start:
                    first, start = number, at
            else:
                if start and wanted:
                    gc.collect()  # or these entries lie all over the heap, and no section fits between them
                    sections.append((at - start, start, first))
                start, wanted = 0, on_arm or not line.startswith(b"# Arm only")
            at += len(line) + 1
        for size, start, first in sorted(sections, reverse=True):  # the largest while the heap is empty
            gc.collect()
            file.seek(start - 1)
            code = file.read(size + 1).replace(b"\\n#> ", b"\\n")
            code = b"\\n" * (first - 1) + code  # so tracebacks have this file's line numbers
            gc.collect()
            compiled[start] = compile(code, __file__, "exec")
            del code
    for start in sorted(compiled):
        gc.collect()
        exec(compiled.pop(start), globals())


_compile_sections()'''


@dataclass(frozen=True)
class Section:
    heading: str
    code: str
    arm_only: bool

    def plain(self) -> str:
        return f"{self.heading}\n\n{self.code}"

    def quoted(self) -> str:
        if "'''" in self.code:
            raise ValueError(f"{self.heading.split()[2]} has ''' in it, which a bundle cannot quote")
        return f"r'''\n{self.code}\n'''"

    def commented(self) -> str:
        lines = (f"#> {line}".rstrip() for line in self.code.split("\n"))
        return "\n".join([self.heading, *["# Arm only"] * self.arm_only, *lines])


def arrange(sections: list[Section], plain: bool) -> list[str]:
    """The last section, which holds the chip's class, is always plain."""
    if plain:
        return [section.plain() for section in sections]
    if sum(len(section.plain()) for section in sections) > _MOST_AT_ONCE:
        return [_LOADER, *(each.commented() for each in sections[:-1]), sections[-1].plain()]
    return [
        f"{each.heading}\n\nif {_ON_ARM}:  # no other CPU could compile this\n    exec({each.quoted()})"
        if each.arm_only
        else each.plain()
        for each in sections
    ]

"""Arranges a bundle's sections so that a board can compile them.

MicroPython parses a whole file before it compiles any of it, which takes over twice the file's size in RAM. It also
refuses a whole file for one function in another CPU's assembly language. Code inside a string escapes both.
"""

from dataclasses import dataclass

_MOST_AT_ONCE = 60_000  # characters
_ON_ARM = '4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8'
_LOADER = f'''def _compile_sections():
    """Compiling this file in one go would take more RAM than a Pico has.

    So the sections below stand in quotes, and are read back from the file one at a time.
    For freezing, or for a board with more RAM, `ledwire bundle --plain` leaves the quotes out.
    """
    opening, closing = b"\\nr\'\'\'", b"\\n\'\'\'"
    on_arm = {_ON_ARM}
    text, line = b"", 0
    with open(__file__, "rb") as file:
        while more := file.read(2048):
            text += more
            while closing in text:
                code, text = text.split(closing, 1)
                before, code = code.split(opening)
                # The blank lines give tracebacks this file's line numbers.
                code = b"\\n" * (line + before.count(b"\\n") + 1) + code
                line = code.count(b"\\n") + 1
                gc.collect()  # or what lasts is strewn among the garbage
                if on_arm or not before.rstrip().endswith(b"# Arm only"):
                    exec(compile(code, __file__, "exec"), globals())
                code = b""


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


def arrange(sections: list[Section], plain: bool) -> list[str]:
    """The last section, which holds the chip's class, is never quoted."""
    if plain:
        return [section.plain() for section in sections]
    if sum(len(section.plain()) for section in sections) > _MOST_AT_ONCE:
        quoted = [each.heading + "\n# Arm only" * each.arm_only + "\n" + each.quoted() for each in sections[:-1]]
        return [_LOADER, *quoted, sections[-1].plain()]
    return [
        f"{each.heading}\n\nif {_ON_ARM}:  # no other CPU could compile this\n    exec({each.quoted()})"
        if each.arm_only
        else each.plain()
        for each in sections
    ]

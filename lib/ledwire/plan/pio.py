"""A small assembler for PIO programs. The firmware's own is not at hand on a PC, and cannot count cycles."""

from micropython import const

# Operands of `out`, `mov` and `set_`.
PINS = const(0)
X = const(1)
Y = const(2)
NULL = const(3)
ISR = const(6)
# Conditions of a jump.
X_DEC = const(2)
NOT_Y = const(3)
Y_DEC = const(4)
# Whole instructions.
NOP = const(0xA042)
EXEC_ISR = const(0xA086)  # runs the instruction that the ISR holds
EXEC_Y = const(0xA082)  # and the one that Y holds
EXEC_OUT = const(0x60F0)  # runs the next 16 bits from the FIFO as an instruction
# Whether a program drives a side-set pin.
NO_SIDE = const(0)
SIDE_ALWAYS = const(1)
SIDE_OPTIONAL = const(2)


def out(destination: int, bits: int) -> int:
    return 0x6000 | destination << 5 | bits % 32


def mov(destination: int, source: int) -> int:
    return 0xA000 | destination << 5 | source


def set_(destination: int, value: int) -> int:
    return 0xE000 | destination << 5 | value


def raise_flag(flag: int) -> int:
    return 0xC000 | flag


def clear_flag(flag: int) -> int:
    return 0xC040 | flag


def await_flag(flag: int) -> int:
    return 0x20C0 | flag


class Program:
    """A program that pulls from its FIFO by itself, after `pull_bits` bits, and takes the lowest bits first.

    Without `autopull` it has to pull. `jump_pin` is the GPIO that a jump may test.
    It runs from the label "wrap_target", or else its start, to just before the label "wrap", or else its end.
    """

    def __init__(
        self, side_bits: int, pull_bits: int = 32, long_fifo: bool = False, jump_pin: int = 0, autopull: bool = True
    ) -> None:
        self.side_bits = side_bits
        self.longest_delay = 31 >> side_bits
        self.labels: dict[str, int] = {}
        self._shiftctrl = long_fifo << 30 | pull_bits % 32 << 25 | 1 << 19 | autopull << 17
        self._execctrl = (side_bits == SIDE_OPTIONAL) << 30 | jump_pin << 24
        self._code: list[int] = []
        self._targets: dict[int, str] = {}

    def label(self, name: str) -> None:
        self.labels[name] = len(self._code)

    def encode(self, instruction: int, side: "int | None" = None, delay: int = 0) -> int:
        """Return an instruction with its side-set and delay, as this program's state machine reads them."""
        assert 0 <= delay <= self.longest_delay
        if side is not None and self.side_bits:
            instruction |= (2 | side) << 11 if self.side_bits == SIDE_OPTIONAL else side << 12
        return instruction | delay << 8

    def add(self, instruction: int, side: "int | None" = None, delay: int = 0) -> None:
        self._code.append(self.encode(instruction, side, delay))

    def jump(self, target: str, condition: int = 0, side: "int | None" = None, delay: int = 0) -> None:
        self._targets[len(self._code)] = target
        self.add(condition << 5, side, delay)

    def cycles(self, first: str, end: str) -> int:
        """Return the cycles from one label to another, if no jump is taken and nothing has to wait."""
        code = self._code[self.labels[first] : self.labels[end]]
        return sum(
            1 + (each >> 8 & self.longest_delay) + (each & 0xE0FF in (EXEC_ISR, EXEC_Y, EXEC_OUT)) for each in code
        )

    def assembled(self) -> "list[object]":
        """Return the instructions, and the values of EXECCTRL and SHIFTCTRL for a program at address 0."""
        code = [each | self.labels.get(self._targets.get(at, ""), 0) for at, each in enumerate(self._code)]
        top, bottom = self.labels.get("wrap", len(code)) - 1, self.labels.get("wrap_target", 0)
        return [code, self._execctrl | top << 12 | bottom << 7, self._shiftctrl]

"""A small assembler for PIO programs. MicroPython's own does not run on a PC, and cannot count cycles."""

from micropython import const

# These are the operands of `out`, `mov` and `set_`.
PINS = const(0)
X = const(1)
Y = const(2)
NULL = const(3)
ISR = const(6)
# These are the conditions of a jump: `x--`, `!y` and `y--`.
X_DEC = const(2)
NOT_Y = const(3)
Y_DEC = const(4)
# These are whole instructions.
NOP = const(0xA042)  # mov y, y
EXEC_ISR = const(0xA086)  # mov exec, isr
EXEC_Y = const(0xA082)  # mov exec, y
EXEC_OUT = const(0x60F0)  # out exec, 16
# These say whether a program drives a side-set pin. Each is also the number of bits that side-set takes from the delay.
NO_SIDE = const(0)
SIDE_ALWAYS = const(1)
SIDE_OPTIONAL = const(2)


def out(destination: int, bits: int) -> int:
    """Encode `out destination, bits`, for 1 to 32 bits."""
    return 0x6000 | destination << 5 | bits % 32


def mov(destination: int, source: int) -> int:
    """Encode `mov destination, source`."""
    return 0xA000 | destination << 5 | source


def set_(destination: int, value: int) -> int:
    """Encode `set destination, value`, for a value from 0 to 31."""
    return 0xE000 | destination << 5 | value


def raise_flag(flag: int) -> int:
    """Encode `irq set flag`."""
    return 0xC000 | flag


def clear_flag(flag: int) -> int:
    """Encode `irq clear flag`."""
    return 0xC040 | flag


def await_flag(flag: int) -> int:
    """Encode `wait 1 irq flag`, which also clears the flag."""
    return 0x20C0 | flag


class Program:
    """A PIO program, with the settings of the state machine that runs it.

    `side_bits` is NO_SIDE, SIDE_ALWAYS or SIDE_OPTIONAL.
    The state machine shifts out the lowest bits first. With `autopull` it refills from its FIFO after `pull_bits` bits.
    `long_fifo` joins the two FIFOs into a TX FIFO of eight words. `jump_pin` is the GPIO that a jump may test.

    The program loops from the label "wrap_target", or else its start, to just before the label "wrap", or else its end.
    """

    def __init__(
        self, side_bits: int, pull_bits: int = 32, long_fifo: bool = False, jump_pin: int = 0, autopull: bool = True
    ) -> None:
        self.side_bits = side_bits
        self.longest_delay = 31 >> side_bits
        self.labels: dict[str, int] = {}
        # From the left, these fields are FJOIN_TX, PULL_THRESH, OUT_SHIFTDIR (to the right) and AUTOPULL.
        self._shiftctrl = long_fifo << 30 | pull_bits % 32 << 25 | 1 << 19 | autopull << 17
        self._execctrl = (side_bits == SIDE_OPTIONAL) << 30 | jump_pin << 24  # These are SIDE_EN and JMP_PIN.
        self._code: list[int] = []
        self._targets: dict[int, str] = {}  # This maps the index of each jump to the label that it goes to.

    def label(self, name: str) -> None:
        """Give a name to the place of the next instruction."""
        self.labels[name] = len(self._code)

    def encode(self, instruction: int, side: "int | None" = None, delay: int = 0) -> int:
        """Return an instruction with its side-set and delay, as this program's state machine reads them."""
        assert 0 <= delay <= self.longest_delay
        if side is not None and self.side_bits:
            instruction |= (2 | side) << 11 if self.side_bits == SIDE_OPTIONAL else side << 12
        return instruction | delay << 8

    def add(self, instruction: int, side: "int | None" = None, delay: int = 0) -> None:
        """Append an instruction, with a side-set level and `delay` extra cycles."""
        self._code.append(self.encode(instruction, side, delay))

    def jump(self, target: str, condition: int = 0, side: "int | None" = None, delay: int = 0) -> None:
        """Append a jump to the label `target`, which may be defined later."""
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

"""The patterns that the finder shows. Each function draws on a dark panel and shows the result."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.display.panel import Panel

_WHITE = 0xFFFF


def plain(panel: "Panel", red: int, green: int, blue: int) -> None:
    """Show one colour all over."""
    panel.fill(panel.rgb(red, green, blue))
    panel.show()


def second_address(panel: "Panel") -> None:
    """Light the rows of address 1. Address 0 would prove nothing, as a decoder selects it when its lines are idle."""
    for y in (1, 1 + panel.height // 2):
        panel.hline(0, y, panel.width, panel.rgb(0, 255, 0))
    panel.show()


def diagonal(panel: "Panel") -> None:
    """Show a line from corner to corner, which a wrong layout breaks up."""
    panel.line(0, 0, panel.width - 1, panel.height - 1, _WHITE)
    panel.show()


def ramp(panel: "Panel") -> None:
    """Show a bar that runs from black to white."""
    for x in range(panel.width):
        grey = 255 * x // (panel.width - 1)
        panel.vline(x, 0, 2, panel.rgb(grey, grey, grey))
    panel.show()


def corner(panel: "Panel") -> None:
    """Show a square at the first pixel, with a tail along the first row."""
    panel.fill(0)
    panel.fill_rect(0, 0, 3, 3, _WHITE)
    panel.hline(0, 0, panel.width // 2, _WHITE)
    panel.show()


def one_led(panel: "Panel", x: int, y: int) -> None:
    """Light one pixel only."""
    panel.fill(0)
    panel.pixel(x, y, _WHITE)
    panel.show()


def stripes(panel: "Panel") -> None:
    """Show columns in a cycle of seven colours, so that an LED in the wrong column stands out."""
    for x in range(panel.width):
        panel.vline(x, 0, panel.height, panel.rgb(*(255 * (x % 7 + 1 >> bit & 1) for bit in range(3))))
    panel.show()

"""Asks at the REPL, and takes answers as people type them."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

# What else people say for an answer.
_SAYINGS = {
    "yes": "yeah yep yup ok okay sure",
    "no": "nope nah",
    "1": "one single",
    "2": "two",
    "4": "four",
    "8": "eight",
    "pairs": "pair",
    "other": "zero three five six seven nine ten many several all none nothing no dark",
    "none": "no nothing nowhere dark",
    "several": "many two more",
    "top": "upper",
    "bottom": "lower",
    "across": "horizontal horizontally sideways left right",
    "down": "vertical vertically downwards",
    "up": "upwards",
}
_SHORT = {"tl": "top left", "tr": "top right", "bl": "bottom left", "br": "bottom right"}


def ask(question: str, answers: "tuple[str, ...]", default: "str | None" = None) -> str:
    """One of `answers`, typed in full, in other words or by its first letters. Enter gives the default."""
    while True:
        typed = input("%s (%s) " % (question, "/".join(answers))).strip()
        words = _pieces(typed.lower(), str.isalpha, str.isdigit)
        if not typed and default:
            return default
        fitting = _fitting(" ".join(_SHORT.get(word, word) for word in words).split(), answers)
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            print("%r could mean %s. Please type just one." % (typed, " or ".join(fitting)))
        else:
            problem = "%r is not one of the answers" % typed if typed else "This needs an answer"
            print("%s. Please type one of: %s." % (problem, ", ".join(answers)))


def yes(question: str) -> bool:
    return ask(question, ("yes", "no"), "no") == "yes"


def ask_size() -> "list[int]":
    """The longer side first."""
    while True:
        typed = input("How many LEDs has it along each side, as in 64x32? ")
        numbers = [int(each) for each in _pieces(typed, str.isdigit)]
        if len(numbers) == 2 and 4 <= min(numbers) <= max(numbers) <= 512:
            return sorted(numbers, reverse=True)
        print("Please type two numbers from 4 to 512, with an x between them.")


def ask_place(question: str, most: int) -> "tuple[int, int] | str":
    """A column and a row, typed from 1 and returned from 0; or "none", "several" or "stop"."""
    while True:
        typed = input("%s (column row/none/several/stop) " % question).lower()
        numbers = [int(each) for each in _pieces(typed, str.isdigit)]
        if len(numbers) == 2 and 1 <= min(numbers) <= max(numbers) <= most:
            x, y = reversed(numbers) if 0 <= typed.find("row") < typed.find("col") else numbers
            return x - 1, y - 1
        fitting = _fitting(_pieces(typed, str.isalpha), ("none", "several", "stop"))
        if len(fitting) == 1 and not numbers:
            return fitting[0]
        print("Please type two numbers from 1 to %d, as in 12 3, or one of: none, several, stop." % most)


def _pieces(text: str, *kinds: "Callable[[str], bool]") -> "list[str]":
    return "".join(letter if any(kind(letter) for kind in kinds) else " " for letter in text).split()


def _fitting(words: "list[str]", answers: "tuple[str, ...]") -> "list[str]":
    def said(part: str) -> bool:
        if part == "other" and any(word.isdigit() and word not in answers for word in words):
            return True
        return any(word in words for word in [part] + _SAYINGS.get(part, "").split())

    if not words or "not" in words:
        return []
    whole = [answer for answer in answers if all(map(said, answer.split()))]
    return whole or [answer for answer in answers if any(each.startswith("".join(words)) for each in _forms(answer))]


def _forms(answer: str) -> "list[str]":
    """Each word of an answer, and all run together."""
    return answer.split() + [answer.replace(" ", "")]

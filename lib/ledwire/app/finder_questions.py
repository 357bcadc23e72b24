"""Asks the finder's questions at the REPL, and understands answers as people type them."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

# These are the other words that people use for each answer.
_SYNONYMS = {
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
    """Ask until the user picks one of `answers`: in full, by a synonym or by its first letters.

    An empty reply gives `default`, if there is one.
    """
    while True:
        typed = input("%s (%s) " % (question, "/".join(answers))).strip()
        words = _split_words(typed.lower(), str.isalpha, str.isdigit)
        if not typed and default:
            return default
        fitting = _matching_answers(" ".join(_SHORT.get(word, word) for word in words).split(), answers)
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            print("%r could mean %s. Please type just one." % (typed, " or ".join(fitting)))
        else:
            problem = "%r is not one of the answers" % typed if typed else "This needs an answer"
            print("%s. Please type one of: %s." % (problem, ", ".join(answers)))


def yes(question: str) -> bool:
    """Ask a question whose answer is yes or no. An empty reply means no."""
    return ask(question, ("yes", "no"), "no") == "yes"


def ask_size() -> "list[int]":
    """Ask for the panel's size in LEDs, and return it with the longer side first."""
    while True:
        typed = input("How many LEDs has it along each side, as in 64x32? ")
        numbers = [int(each) for each in _split_words(typed, str.isdigit)]
        if len(numbers) == 2 and 4 <= min(numbers) <= max(numbers) <= 512:
            return sorted(numbers, reverse=True)
        print("Please type two numbers from 4 to 512, with an x between them.")


def ask_place(question: str, most: int) -> "tuple[int, int] | str":
    """Ask where an LED is. Return its (column, row) counted from 0, or "none", "several" or "stop".

    The user counts from 1 to `most`.
    """
    while True:
        typed = input("%s (column row/none/several/stop) " % question).lower()
        numbers = [int(each) for each in _split_words(typed, str.isdigit)]
        if len(numbers) == 2 and 1 <= min(numbers) <= max(numbers) <= most:
            x, y = reversed(numbers) if 0 <= typed.find("row") < typed.find("col") else numbers
            return x - 1, y - 1
        fitting = _matching_answers(_split_words(typed, str.isalpha), ("none", "several", "stop"))
        if len(fitting) == 1 and not numbers:
            return fitting[0]
        print("Please type two numbers from 1 to %d, as in 12 3, or one of: none, several, stop." % most)


def _split_words(text: str, *kinds: "Callable[[str], bool]") -> "list[str]":
    """Split `text` at every character that passes none of the tests in `kinds`."""
    return "".join(letter if any(kind(letter) for kind in kinds) else " " for letter in text).split()


def _matching_answers(words: "list[str]", answers: "tuple[str, ...]") -> "list[str]":
    """Return the answers that `words` could mean. Whole words and synonyms win over first letters."""

    def said(part: str) -> bool:
        if part == "other" and any(word.isdigit() and word not in answers for word in words):
            return True
        return any(word in words for word in [part] + _SYNONYMS.get(part, "").split())

    if not words or "not" in words:
        return []
    whole = [answer for answer in answers if all(map(said, answer.split()))]
    return whole or [answer for answer in answers if any(each.startswith("".join(words)) for each in _forms(answer))]


def _forms(answer: str) -> "list[str]":
    """Return each word of an answer, and all its words run together."""
    return answer.split() + [answer.replace(" ", "")]

"""Parses a config file's JSON. MicroPython's parser names no line, and silently accepts `[1 2]` or `{"a", 1}`."""

import json

from micropython import const

from ledwire.config.values import parse_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_WORDS = {"true": True, "false": False, "null": None}
_DEEPEST = 4


def decode(data: bytes) -> str:
    """Decode UTF-8 or UTF-16. A board's firmware has no codec for UTF-16, so that is done by hand."""
    if 0 in tuple(data[:4]):  # Only UTF-16 has a zero byte this early.
        low = data[0] in (0, 0xFE)  # the index of the low byte in each pair
        units = (data[at + low] | data[at + 1 - low] << 8 for at in range(0, len(data) - 1, 2))
        text = "".join(chr(unit) for unit in units if unit)
    else:
        lines = []
        for line in data.split(b"\n"):
            try:
                lines.append(line.decode())
            except UnicodeError:
                raise ValueError("line %d: this is not UTF-8 or UTF-16 text; save it as UTF-8" % (len(lines) + 1))
        text = "\n".join(lines)
    return text


class Parser:
    """A JSON parser whose errors name the line. After `parse`, `lines` has the line of each top-level key."""

    def __init__(self, text: str) -> None:
        self.lines: dict[str, int] = {}
        text = text.replace("\ufeff", "").replace("\u00a0", " ").replace("\r\n", "\n").replace("\r", "\n")
        self._text = text.encode() + b"\0"  # Bytes are faster, as MicroPython indexes a str by walking it.
        self._at = self._start = 0
        self._line = 1

    def parse(self) -> "dict[str, Any]":
        """Return the object that the text holds, or raise a ValueError."""
        if self._next() != "{":
            raise self._expected("'{' to begin the config")
        config = self._items("}", 1)
        if self._next():
            raise self._expected("nothing after the closing '}'")
        return config

    def _next(self) -> str:
        """Return the next bracket, comma, colon, string or bare word, or "" at the end."""
        text, at = self._text, self._at
        end = len(text) - 1
        while at < end and text[at] in (32, 10, 9):  # These are space, newline and tab.
            self._line += text[at] == 10
            at += 1
        self._start = at
        if text[at] == 34:  # A double quote begins a string.
            at += 1
            while at < end and text[at] not in (34, 10):
                at += 2 if text[at] == 92 else 1  # A backslash escapes the next byte.
            if at >= end or text[at] != 34:
                raise ValueError("line %d: a closing '\"' is missing" % self._line)
            at += 1
        elif at < end:
            at += 1
            if chr(text[at - 1]) not in "{}[],:":
                while at < end and chr(text[at]) not in '{}[],:" \n\t':
                    at += 1
        self._at = at
        return text[self._start : at].decode()

    def _expected(self, what: str) -> ValueError:
        found = self._text[self._start : self._at].decode()
        hint = ""
        if found and found[0] in "/#":
            hint = "; JSON has no comments"
        elif found and found[0] in "'\u2018\u2019\u201c\u201d\u201e":
            hint = '; JSON takes only straight double quotes (")'
        found = repr(found[:24]) if found else "the end of the file"
        return ValueError("line %d: expected %s, but found %s%s" % (self._line, what, found, hint))

    def _value(self, token: str, depth: int) -> "Any":
        if token in ("{", "["):
            if depth == _DEEPEST:
                raise self._expected("no more than %d levels of brackets" % _DEEPEST)
            return self._items("}" if token == "{" else "]", depth + 1)
        if token[:1] == '"':
            try:
                return json.loads(token.replace("\t", " ")) if "\\" in token else token[1:-1]
            except ValueError:
                raise self._expected("a valid escape after the backslash")
        if token.lower() in _WORDS:
            return _WORDS[token.lower()]
        number = parse_number(token)
        if number is None:
            raise self._expected("a number, or a word in double quotes")
        return number

    def _items(self, closing: str, depth: int) -> "Any":
        """Parse the rest of an object or a list, up to its `closing` bracket."""
        items: Any = {} if closing == "}" else []
        token = self._next()
        while token != closing:
            if closing == "]":
                items.append(self._value(token, depth))
            else:
                if token[:1] != '"':
                    raise self._expected("a key in double quotes")
                key = self._value(token, depth)
                if key in items:
                    raise ValueError("line %d: the key %r is there twice" % (self._line, key))
                if depth == 1:
                    self.lines[key] = self._line
                if self._next() != ":":
                    raise self._expected("':' after %r" % key)
                items[key] = self._value(self._next(), depth)
            token = self._next()
            if token == ",":
                token = self._next()
            elif token != closing:
                raise self._expected("',' or %r" % closing)
        return items

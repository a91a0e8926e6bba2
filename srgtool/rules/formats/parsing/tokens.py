"""The words and signs of typed rules."""

import json
import re
from dataclasses import dataclass
from typing import Literal

from srgtool.errors import InputError, quoted
from srgtool.rules.formats.words import KEYWORDS

# Each sign, and the one spelling that the parser knows it by.
_SIGNS = {
    "=>": "then", "⇒": "then", "→": "then", "->": "then", "&&": "and", "&": "and", "∧": "and",
    "||": "or", "|": "or", "∨": "or", "==": "=", "!=": "!=", "<>": "!=", "≠": "!=", "<=": "<=",
    "≤": "<=", "⩽": "<=", ">=": ">=", "≥": ">=", "⩾": ">=", "!": "not", "¬": "not", "∈": "in",
    "∉": "not in", **{sign: sign for sign in "=<>(){}[],:"},
}  # fmt: skip
_SIGN_CHARACTERS = re.escape("".join(sorted(set("".join(_SIGNS)) - {"-"})))
_TOKEN = re.compile(
    rf"""(?:\s|\#[^\n]*)*+(?:
      (?P<json>"(?:[^"\\\n]|\\.)*+")
    | (?P<quoted>'[^'\n]*'(?!\w)|[“„][^“”\n]*[”“]|‘[^‘’\n]*’)
    | (?P<sign>{"|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))})
    | (?P<word>(?:[^\s"{_SIGN_CHARACTERS}-]|-(?!>)|(?<=\d):(?=\d))++)
    | (?P<end>\Z)
    | (?P<open>.))""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Token:
    kind: Literal["word", "quoted", "sign", "end"]
    text: str
    start: int
    end: int
    line: int
    key: str = ""  # what a sign or a keyword stands for; nothing for a name


class Scanner:
    """Reads tokens on demand, so that the first mistake in a large file stops the reading."""

    def __init__(self, text: str, source: str, then: str = "then", lines: bool = True) -> None:
        """`then` is a further word that ends a condition, as ADD does on a scorecard.

        An option's value has no `lines` to name in an error.
        """
        self._lines = lines
        self._keys = {word: word for word in KEYWORDS} | {then: "then"}
        self.text = text
        self.source = source
        self.last = Token("end", "", 0, 0, 1)
        self.next = self.after(self.last)

    def after(self, token: Token) -> Token:
        found = _TOKEN.match(self.text, token.end)
        assert found and found.lastgroup
        group = found.lastgroup
        text, start, end = found[group], found.start(group), found.end()
        line = token.line + self.text.count("\n", token.end, start)
        if group == "open":
            raise InputError(f"{self._place(line)}: a quote is not closed on its line.")
        if group == "json":
            try:
                return Token("quoted", json.loads(text, strict=False), start, end, line)
            except ValueError:
                raise InputError(
                    f"{self._place(line)}: a backslash in quotes starts no known escape.",
                    "Write \\\\ for a backslash.",
                ) from None
        if group == "quoted":
            return Token("quoted", text[1:-1], start, end, line)
        if group == "end":
            return Token("end", "", start, end, token.line)
        if group == "word":
            return Token("word", text, start, end, line, self._keys.get(text.lower(), ""))
        return Token("sign", text, start, end, line, _SIGNS[text])

    def take(self) -> Token:
        self.last, self.next = self.next, self.after(self.next)
        return self.last

    def accept(self, *keys: str) -> str:
        """Take the next token if it is one of these signs or keywords."""
        return self.take().key if self.next.key in keys else ""

    def expect(self, key: str, wanted: str) -> None:
        if not self.accept(key):
            raise self.unexpected(wanted)

    @property
    def on_same_line(self) -> bool:
        return self.next.kind != "end" and self.next.line == self.last.line

    def phrase(self, wanted: str, stops: frozenset[str] = KEYWORDS) -> str:
        """A name in quotes, or bare words up to a sign, one of `stops` or the end of the line."""
        if self.next.kind == "quoted":
            return self.take().text
        words: list[str] = []
        while self.next.kind == "word" and self.next.key not in stops:
            if words and not self.on_same_line:
                break
            words.append(self.take().text)
        if not words:
            raise self.unexpected(wanted)
        return " ".join(words)

    def place(self, token: Token) -> str:
        return self._place(token.line)

    def _place(self, line: int) -> str:
        return f"{self.source}, line {line}" if self._lines else self.source

    def unexpected(self, wanted: str, cure: str = "") -> InputError:
        token = self.next
        if self.last.kind != "end" and not self.on_same_line:
            cause = f"the line ends where {wanted} should follow {quoted(self.last.text)}."
            return InputError(f"{self.place(self.last)}: {cause}", cure)
        return InputError(
            f"{self.place(token)}: expected {wanted}, but found {quoted(token.text)}.",
            cure or "Put a name or value in double quotes if it holds a sign or a keyword.",
        )

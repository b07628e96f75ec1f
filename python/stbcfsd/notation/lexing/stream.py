"""The tokens found so far, which brackets are open, and names that later tokens complete."""

from __future__ import annotations

import functools
import re

from stbcfsd.notation import names
from stbcfsd.notation.prose.mathematics import Mathematics
from stbcfsd.notation.source import MAX_DEPTH, MAX_NAME_LENGTH, MAX_TOKENS
from stbcfsd.notation.tree import CLOSERS, Gap, Meaning, Token

_CLOSING = frozenset(CLOSERS.values())
_LABEL = re.compile(  # the subscript of a name that is being defined
    r"(_ ?\{(?:[^{}]|\{[^{}]{0,40}\}){1,60}\})(?:\^\S{1,20})? ?(?:\([^()=]{0,200}\))?"
    r"[\s&]{0,20}(?::?=|\\triangleq)"
)


class Stream:
    """A lexer's state: `text` is read up to `position`, which has given `tokens`."""

    def __init__(self, mathematics: Mathematics) -> None:
        self.source, self.text = mathematics.source, mathematics.text
        self.dialect, self.defined = mathematics.dialect, mathematics.defined
        self.position = 0
        self.tokens: list[Token] = []
        self.gap = Gap.NONE  # before the next token
        self._open: list[Token] = []

    @property
    def inside(self) -> str | None:
        """The kind of the innermost open bracket."""
        return self._open[-1].kind if self._open else None

    @property
    def last(self) -> str | None:
        """The kind of the last token."""
        return self.tokens[-1].kind if self.tokens else None

    def skip(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Passes over `pattern` if it is next in the text."""
        if match := pattern.match(self.text, self.position):
            self.position = match.end()
        return match

    def space(self, gap: Gap = Gap.SPACE) -> None:
        """Notes white space."""
        self.gap = max(self.gap, gap)

    def emit(self, meaning: Meaning, start: int, end: int) -> None:
        """Adds the tokens that one command or character stands for."""
        for kind, value in meaning:
            self.push(kind, value, start, end)

    def push(self, kind: str, value: object, start: int, end: int) -> None:
        r"""Adds a token. `{s}` becomes the name `s`, and `\bar s` the name `bar_s`."""
        if len(self.tokens) > MAX_TOKENS:
            raise self.source.over_limit("tokens", start)
        token = Token(kind, value, start, end, self.gap)
        self.gap = Gap.NONE
        if kind in CLOSERS:
            self._open.append(token)
            if len(self._open) > MAX_DEPTH:
                raise self.source.over_limit("depth", start)
        elif kind in _CLOSING:
            token = self._closed(token)
        if token.kind == "name" and self.last == "accent":
            accent = self.tokens.pop()
            token = accent._replace(kind="name", value=f"{accent.value}_{token.value}", end=end)
        self.tokens.append(token)

    def subscript(self, text: str, start: int, end: int) -> None:
        """Joins a subscript to its name, which a superscript may precede: `s^*_1`."""
        tail = self.tokens[-3:]
        kinds = [token.kind for token in tail]
        base = tail[1:2] if kinds == ["{", "number", "}"] else tail[-1:]
        if any(token.kind == "number" and token.value == 0 for token in base):
            return  # the size of a zero block
        if self.last in ("finish", "]", ")") and "\\times" in text:
            return  # the size of a matrix
        is_marked = kinds == ["name", "^", "name"] and tail[2].value in "HTIQR"
        is_starred = kinds == ["name", "^", "*"]
        back = 3 if is_marked or is_starred else 2 if kinds[-2:] == ["name", "'"] else 1
        if not tail or tail[-back].kind != "name":
            raise self.source.error(start, "a subscript must follow a name")
        name = names.spelled(tail[-back].value + text.replace("\\times", "x"))
        # Only a name that the text defines may have a subscript such as `3,3/4` or `k+1`.
        is_label = re.search(r"[-+/.]", text)
        plain = len(name) <= MAX_NAME_LENGTH and name.isascii() and name.isidentifier()
        if not plain or (is_label and text not in self._labels):
            quote = self.source.excerpt(start, end)
            message = f"the subscript {quote} is not letters and digits: write it as in s_1"
            raise self.source.error(start, message)
        self.tokens[-back] = tail[-back]._replace(value=name)
        self.tokens[-1] = self.tokens[-1]._replace(end=end)

    @functools.cached_property
    def _labels(self) -> set[str]:
        return set(_LABEL.findall(self.text))

    def finished(self) -> list[Token]:
        """All the tokens, with "end" after them."""
        if self._open:
            opener = self._open[-1]
            raise self.source.error(opener, f"{self.source.quote(opener)} is never closed")
        self.push("end", None, len(self.text), len(self.text))
        return self.tokens

    def _closed(self, closer: Token) -> Token:
        opener = self._open.pop() if self._open else None
        if opener is None or CLOSERS[opener.kind] != closer.kind:
            opened = self.source.quote(opener) if opener and opener.kind != "table" else "anything"
            closing = self.source.quote(closer) if closer.end > closer.start else "the last row"
            raise self.source.error(closer, f"{closing} does not close {opened}")
        if closer.kind != "}" or self.last not in ("name", "*") or self.tokens[-2] is not opener:
            return closer
        # Outside LaTeX, braces are a list unless they are plainly an argument.
        before = self.tokens[-3].kind if len(self.tokens) > 2 else None
        if not (self.dialect.latex or opener.value == "argument" or before in ("^", "accent")):
            return closer
        name, _ = self.tokens.pop(), self.tokens.pop()
        return name._replace(start=opener.start, end=closer.end, gap=opener.gap)

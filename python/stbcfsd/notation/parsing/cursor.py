"""A position in the tokens, with what a parser needs to know of the brackets ahead."""

from __future__ import annotations

from stbcfsd.notation.source import Dialect, NotationError, Source
from stbcfsd.notation.tree import CLOSERS, Gap, Node, Token


class Cursor:
    """The tokens' brackets are balanced, and the last token is "end"."""

    def __init__(self, source: Source, tokens: list[Token], dialect: Dialect) -> None:
        self.source, self.tokens, self.dialect = source, tokens, dialect
        self.index = 0
        # For the index of each opening bracket:
        self.closer: dict[int, int] = {}
        self.parent: dict[int, int | None] = {}
        self.separators: dict[int, set[str]] = {}
        opened: list[int] = []
        for index, token in enumerate(tokens):
            if token.kind in CLOSERS:
                self.parent[index], self.separators[index] = opened[-1] if opened else None, set()
                opened.append(index)
            elif token.kind in CLOSERS.values():
                self.closer[opened.pop()] = index
            elif opened and token.kind in (",", ";"):
                self.separators[opened[-1]].add(token.kind)

    def peek(self, ahead: int = 0) -> Token:
        """A token that has not been taken yet."""
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        """The next token; "end" is never used up."""
        token = self.tokens[self.index]
        self.index += token.kind != "end"
        return token

    def accept(self, *kinds: str) -> Token | None:
        """Takes the next token if it is of one of these kinds."""
        return self.take() if self.tokens[self.index].kind in kinds else None

    def expect(self, kind: str) -> None:
        """Takes the next token, which must be of this kind."""
        if not self.accept(kind):
            raise self.unexpected()

    def touches(self, *kinds: str) -> bool:
        """Whether the next token is of one of these kinds, with no space before it."""
        return self.peek().kind in kinds and self.peek().gap == Gap.NONE

    def at_equation_number(self) -> bool:
        """Whether `(3)` follows a matrix, or its punctuation, and ends the statement."""
        if self.peek().kind != "(" or self.peek(1).kind != "number" or self.peek(2).kind != ")":
            return False
        before = {token.kind for token in self.tokens[max(self.index - 2, 0) : self.index]}
        closed = "finish" in before or (before & {"]", "}", "array"} and self.peek().gap > Gap.NONE)
        return bool(closed) and (
            self.peek(3).kind in ("end", "break") or self.peek(3).gap == Gap.LINE
        )

    def unexpected(self) -> NotationError:
        """The error for a next token that cannot stand here."""
        token = self.peek()
        if token.kind == "dots":
            message = "dots stand for entries that are missing: the matrix must be written in full"
        elif token.kind == "=" and self.peek(-1).kind in ("+", "-", "*", "/", "@"):
            message = f"write `X = X {self.peek(-1).kind} (...)` for `X {self.peek(-1).kind}= ...`"
        elif token.start == token.end:
            message = "the expression ends too early"
        else:
            message = f"unexpected {self.source.quote(token)}"
        return self.source.error(token, message)

    def node(self, kind: str, value: object, children: list[Node], start: int) -> Node:
        """A node that ends with the last token taken."""
        return Node(kind, value, tuple(children), start, self.tokens[self.index - 1].end)

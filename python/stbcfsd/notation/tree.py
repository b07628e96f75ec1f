"""Tokens, and the syntax tree that the parser makes of them."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]
CLOSERS = {"(": ")", "[": "]", "{": "}", "begin": "finish", "table": "finish"}
OPERANDS = frozenset(
    ("number", "array", "name", "(", "[", "{", "begin", "table", "frac", "root", "accent")
)
Meaning = tuple[tuple[str, object], ...]  # the kind and value of each of a few tokens


class Gap(IntEnum):
    """The white space before a token, which ends an entry, a row or a statement in places."""

    NONE = 0
    SPACE = 1
    LINE = 2


class Token(NamedTuple):
    """`kind` is a word such as "number", "name" or "end", or the operator or bracket itself."""

    kind: str
    value: Any
    start: int
    end: int
    gap: Gap = Gap.NONE


class Node(NamedTuple):
    """An expression.

    | kind     | value                       | children                  |
    | number   | a number or an array        |                           |
    | name     | its one spelling            |                           |
    | sum      |                             | the terms                 |
    | chain    | the operators between       | the factors               |
    | operator | a key of `OPERATORS`        | the operands              |
    | bar      |                             | what is under it          |
    | either   |                             | two readings of the text  |
    | call     | the function's name         | the arguments             |
    | index    | 1, or 0 in Python           | a name, then the indices  |
    | colon    |                             |                           |
    | list     |                             | the items                 |
    | matrix   |                             | a "list" for each row     |
    """

    kind: str
    value: Any
    children: tuple[Node, ...]
    start: int
    end: int


class Statement(NamedTuple):
    """An expression, and what it defines."""

    value: Node
    name: str | None = None
    parameters: tuple[str, ...] | None = None  # of `f(a, b) = ...`
    target: Node | None = None  # the left side of `A(:,:,1) = ...`
    component: tuple[int, int] | None = None  # (k, n) for the k-th name of `[z1, ..., zn] = ...`
    start: int = 0

    @property
    def end(self) -> int:
        return self.value.end


Span = Token | Node | Statement  # what has a place in the text

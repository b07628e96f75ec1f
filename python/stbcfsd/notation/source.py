"""The text being read, the limits on it, and errors that point into it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from stbcfsd.notation.tree import Span

MAX_DEPTH = 50  # of brackets, arguments and powers
MAX_CHARACTERS = 16 * 2**20
MAX_TOKENS = 200_000  # a bracket of plain numbers counts as one
MAX_STATEMENTS = 10_000
MAX_NUMBERS = 2**20  # inside such brackets
MAX_NAME_LENGTH = 100
_LIMITS = {
    "depth": f"nesting is over the limit of {MAX_DEPTH} levels",
    "tokens": f"the text is over the limit of {MAX_TOKENS} tokens: use a .npz or .mat file",
    "statements": f"the text is over the limit of {MAX_STATEMENTS} definitions and matrices",
    "numbers": f"the text is over the limit of {MAX_NUMBERS} numbers: use a .npz or .mat file",
    "name": f"a name is over the limit of {MAX_NAME_LENGTH} characters",
    "work": "the formula is over the limit of computation",
}


def plain_newlines(text: str) -> str:
    r"""`text` with `\n` for each line end, and with no byte-order or end-of-file mark."""
    # A mark may stand in mid-text where files were joined.
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")


def blank(text: str) -> str:
    """As many spaces, with the newlines kept."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


def braces_end(text: str, start: int) -> int:
    """The offset after the brace that closes the one at `start`; 0 if none does."""
    depth = 0
    for brace in re.compile(r"\\.|[{}]").finditer(text, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return brace.end()
    return 0


class NotationError(ValueError):
    """The text cannot be read in the way that was tried."""


class LimitError(NotationError):
    """The text is past a limit, however it is read."""


@dataclass(frozen=True)
class Dialect:
    """The few things that the notations read differently."""

    latex: bool = False  # letters are separate names, braces group, and spaces mean nothing
    python: bool = False  # square brackets are always lists, and only commas separate
    numpy: bool = False  # `zeros(2)` is a vector
    semicolon_rows: bool = False  # a matrix has `;` between its rows, as in MATLAB
    nested: bool = False  # `[[1, 0], [0, 1]]` is a list of rows, and not one long row
    mathematica: bool = False  # `A[1]` is the first of its kind
    entrywise: bool = False  # `A * B` is not the matrix product
    starred: bool = False  # `s1*` is a conjugate
    pdf: bool = False  # a matrix in parentheses has nothing between its entries
    commas_only: bool = False  # spaces do not separate the entries of a bracket that has commas


class Source:
    """Text as the user gave it. Every later copy keeps its length, so offsets stay valid."""

    def __init__(self, text: str, label: str = "") -> None:
        if len(text) > MAX_CHARACTERS:
            raise LimitError(f"the text is over the limit of {MAX_CHARACTERS >> 20} MiB")
        self.text, self.label = plain_newlines(text), label

    def error(
        self, at: int | Span, message: str, kind: type[NotationError] = NotationError
    ) -> NotationError:
        """An error at a 1-based line and column."""
        offset = at if isinstance(at, int) else at.start
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        return kind(f"{self.label}line {line}, column {column}: {message}")

    def over_limit(self, what: str, at: int | Span) -> NotationError:
        """The refusal of a text past one of `_LIMITS`."""
        return self.error(at, _LIMITS[what], LimitError)

    def excerpt(self, start: int, end: int) -> str:
        """A piece of the text, on one line and cut short if long."""
        words = " ".join(self.text[start : min(end, start + 400)].split())
        return f"`{words}`" if len(words) <= 70 else f"`{words[:67]}...`"

    def quote(self, first: Span, last: Span | None = None) -> str:
        """The excerpt that gave a token, a node or a statement, or a run of them."""
        return self.excerpt(first.start, (last or first).end)

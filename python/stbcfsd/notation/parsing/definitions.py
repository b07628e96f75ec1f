"""What must be known of a text's definitions before its expressions can be parsed."""

from __future__ import annotations

from stbcfsd.notation.functions import CONSTANTS
from stbcfsd.notation.parsing.cursor import Cursor
from stbcfsd.notation.tree import Gap, Token

SEPARATORS = ("break", ";", ",", ".", ":")
_MAX_LOOKAHEAD = 10_000  # tokens, in a list of names


def without_asides(cursor: Cursor) -> list[Token]:
    r"""The tokens without the list in `X(a, ..., z) =`, and without the braces of
    `\{ X : a, b \in C \}`, `{X = ...}` and `{\text{and}}`."""
    tokens, dropped = cursor.tokens, set()
    for first, last in cursor.closer.items():
        if cursor.parent[first] is not None or tokens[first].kind not in "({":
            continue
        kinds = {token.kind for token in tokens[first:last]}
        if tokens[first].kind == "{":
            dropped |= {first, last} if "=" in kinds or kinds == {"{", "break"} else set()
        elif ":" in kinds and cursor.source.text[tokens[first].start] == "\\":
            dropped |= {first, last}
        elif "dots" in kinds and tokens[last + 1].kind == "=":
            dropped |= set(range(first, last + 1))
    return [token for index, token in enumerate(tokens) if index not in dropped]


def left_sides(cursor: Cursor) -> tuple[set[str], set[str], set[int]]:
    """The functions and the values that the text defines, and where its definitions start."""
    tokens, opener = cursor.tokens, {close: start for start, close in cursor.closer.items()}
    functions, values, starts = set[str](), set[str](), set[int]()
    for index, token in enumerate(tokens[1:], 1):
        if token.kind not in ("=", "about"):
            continue
        last = index - 1
        if tokens[last].kind == "name" and last > 1 and tokens[last - 1].kind == "^":
            last -= 2
        first = opener.get(last, last)
        inside = tokens[first + 1 : min(last, first + _MAX_LOOKAHEAD)]
        if first == last:
            if tokens[first].kind == "name" and (first == 0 or _may_start(tokens, first)):
                anonymous = tokens[index + 1].kind == "@" or (
                    tokens[index + 1].kind == "name" == cursor.tokens[index + 2].kind
                    and tokens[index + 1].value == "lambda"
                    and cursor.source.text[tokens[index + 1].start] == "l"
                )
                (functions if anonymous else values).add(tokens[first].value)
                starts.add(first)
        elif first and tokens[first - 1].kind == "name" and tokens[first].gap == Gap.NONE:
            name = tokens[first - 1].value
            if _may_start(tokens, first - 1) and name not in CONSTANTS:
                plain = all(item.kind in ("name", ",") for item in inside)
                (functions if plain else values).add(name)
                starts.add(first - 1)
        elif _may_start(tokens, first):
            starts.add(first)
            values.update(item.value for item in inside if item.kind == "name")
    return functions, values, starts


def _may_start(tokens: list[Token], index: int) -> bool:
    """False in the middle of a chain of equalities, such as `a = 1 + b = 2`."""
    before = tokens[index - 1].kind if index else "break"
    ended = tokens[index].gap > Gap.NONE and before not in ("+", "-", "*", "/", "^")
    return ended or before in (*SEPARATORS, "=")

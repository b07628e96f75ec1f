"""Counts characters in bulk, so that a text past a limit is refused before it is read."""

from __future__ import annotations

import numpy as np

from stbcfsd.notation.source import MAX_NUMBERS, MAX_STATEMENTS, MAX_TOKENS, Source

_LETTERS = b"abcdfghklmnopqrstuvwxyzABCDFGHJKLMNOPQRSTUVWXYZ_"
_DIGITS = b"0123456789."
_PLAIN = b" \t\n+-*^eEijI,;"  # these occur in brackets of plain numbers, which are one token


def check_counts(source: Source, text: str) -> None:
    """Refuses `text`, which has no comments, if it surely has too many tokens or numbers."""
    data = text.encode("ascii", "replace")
    # Each of the other characters is a token, but for the two brackets around plain numbers.
    marks = data.translate(None, _LETTERS + _DIGITS + _PLAIN)
    brackets = [sum(map(marks.count, side)) for side in (b"([{", b")]}")]
    # A word falls into at most a few runs.
    if max(_runs(data, _LETTERS) // 2, *brackets, len(marks) - sum(brackets)) > MAX_TOKENS:
        raise source.over_limit("tokens", 0)
    if text.count("=") > MAX_STATEMENTS:
        raise source.over_limit("statements", 0)
    # An exponent or an imaginary part is one more run of digits. Tokens and titles have some too.
    numbers = _runs(data, _DIGITS) - sum(map(text.count, "eE^ijI")) - 2 * MAX_TOKENS
    if max(numbers, text.count(",") + text.count(";")) > MAX_NUMBERS:
        raise source.over_limit("numbers", 0)


def _runs(data: bytes, characters: bytes) -> int:
    inside = np.frombuffer(data.translate(bytes(c in characters for c in range(256))), bool)
    return int(np.count_nonzero(inside[1:] > inside[:-1]))

"""Brackets and tables of plain numbers, read whole: several times faster than by the parser.

The text is first cut into cells, so that they can be counted before they are converted. Whatever is
not plainly numbers is left to the parser and its messages.
"""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from stbcfsd.notation.source import MAX_NUMBERS, MAX_TOKENS
from stbcfsd.notation.tree import Array

# Mathematica follows a number with its precision after a backtick, and writes 1*^-3 for 1e-3.
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:`+[0-9.]*)?(?:(?:[eE]|\*\^)[+-]?[0-9]+)?"
PLAIN_BRACKET = re.compile(r"\[([-+0-9.,;\s*^eEijI]*)\]|\{([-+0-9.,\s*^eEijI]*)\}")
PLAIN_TABLE = re.compile(r"[-+0-9.,;\s*^eEijI]*")

_REAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_IMAGINARY = rf"(?:{_REAL}(?: ?\*)? ?)?[ijI]"
_ENTRY = re.compile(rf" ?[+-]? ?(?:{_REAL}(?: ?[+-] ?{_IMAGINARY})?|{_IMAGINARY}) ?")
_TO_PYTHON = str.maketrans({" ": None, "*": None, "i": "j", "I": "j"})
_POINTED = r"[0-9]+\.[0-9]*(?:e[+-][0-9]+)?"
_PRINTED = re.compile(rf"(-?{_POINTED}) ?([+-]{_POINTED}j)(?: |$)")
_SPLITS_IN_MATLAB = re.compile(r"[0-9.ijI] (?:[+-][^ ]|[ijI])")


def number(text: str) -> float:
    """The value of text that matches `UNSIGNED`."""
    return float(re.sub(r"\*\^", "e", re.sub(r"`+[0-9.]*", "", text)))


def list_cells(text: str, spaces: bool) -> list[list[str]]:
    """One row, in which a newline means nothing. With `spaces`, commas may be missing."""
    row = _squeezed(text)
    # NumPy pads inside a complex number, as in `1.  -0.5j`, where MATLAB would see two.
    if spaces and _PRINTED.match(row) and not _PRINTED.sub("", row):
        row = _PRINTED.sub(r"\1\2 ", row)
    return [_cells(row, spaces)]


def matrix_cells(text: str) -> list[list[str]]:
    """Rows that end at a semicolon or newline. It stops once they are past the limit."""
    rows, count = [], 0
    if text.count(";") > MAX_TOKENS:
        return []
    for line in text.replace(";", "\n").split("\n"):
        row = _squeezed(line).removesuffix(",")
        if "," in row and _SPLITS_IN_MATLAB.search(row):
            return []
        if row and count <= MAX_NUMBERS:
            rows.append(_cells(row, spaces=True))
            count += len(rows[-1])
    return rows


def table_cells(text: str) -> list[list[str]]:
    """Rows with no brackets around them. If they differ in length, they make one flat list."""
    rows = matrix_cells(text.replace(";", ",") if _is_spreadsheet(text) else text)
    return [list(chain(*rows))] if len(set(map(len, rows))) > 1 else rows


def as_array(rows: list[list[str]]) -> Array | None:
    """A vector for one row, and a matrix for more; None unless all cells are plain numbers."""
    if len(set(map(len, rows))) != 1 or not all(map(_ENTRY.fullmatch, chain(*rows))):
        return None
    array = np.array([complex(cell.translate(_TO_PYTHON)) for cell in chain(*rows)])
    # One number in brackets is an argument or an index as often as a matrix.
    if array.size < 2 or not np.isfinite(array).all():
        return None
    return array.reshape(len(rows), -1) if len(rows) > 1 else array


def has_decimal_commas(text: str) -> bool:
    """Whether a table has commas between digits, and another separator within its rows too."""
    if not re.search(r",(?<=[0-9],)[0-9]", text):
        return False
    return _is_spreadsheet(text) or bool(re.search(r"[0-9ij][ \t]+[-+]?[0-9]", text))


def _is_spreadsheet(text: str) -> bool:
    """Whether semicolons separate entries and not rows: each line has one in its middle."""
    lines = text.split("\n", 2)[:2]
    return len(lines) > 1 and all(";" in line.rstrip("; \t") for line in lines)


def _squeezed(text: str) -> str:
    return " ".join(text.split()).replace("*^", "e")


def _cells(row: str, spaces: bool) -> list[str]:
    if "," in row or not spaces:
        return row.split(",", MAX_NUMBERS)
    return row.replace(" + ", "+").replace(" - ", "-").split(maxsplit=MAX_NUMBERS)

"""What outputs call things, with users' text made harmless."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from stbcfsd._support.terminal import printable
from stbcfsd.code import Code
from stbcfsd.constellation import PAM, PSK, QAM, Constellation

_MAX_NAME_LENGTH = 60


def plain(text: str) -> str:
    """A user's name for something, on one short line with no control characters."""
    line = printable(text).replace("\n", " ")
    return line if len(line) <= _MAX_NAME_LENGTH else line[: _MAX_NAME_LENGTH - 3] + "..."


def one_line(label: str) -> str:
    """A user's label with its control characters, newlines too, written as escapes."""
    return printable(label).replace("\n", "\\n")


def constellation_name(constellation: Constellation | Sequence[Constellation] | None) -> str:
    """A name such as "16-QAM"; for a list, its distinct names."""
    if not isinstance(constellation, Constellation):
        return plain(", ".join(dict.fromkeys(map(constellation_name, constellation or ()))))
    size = len(constellation.points)
    if isinstance(constellation, QAM) and constellation.is_complex:
        return f"{size}-QAM (3GPP)"
    for family, order in ((QAM, size**2), (PAM, size), (PSK, size)):
        if isinstance(constellation, family):
            return f"{order}-{family.__name__}"
    return f"{size} {'complex points' if constellation.is_complex else 'real levels'}"


def rate_text(code: Code) -> str:
    """The rate as a fraction, such as "3/4"."""
    return str(Fraction(code.num_variables, 2 * code.num_slots))


def determinant_text(value: float, digits: int = 6) -> str:
    """A decimal, or `1/5` for one over a whole number."""
    if 1e-5 < value < 0.9 and math.isclose(1 / value, round(1 / value), rel_tol=1e-8):
        return f"1/{round(1 / value)}"
    return f"{value:.{digits}g}"


def counted(number: int, noun: str) -> str:
    """The number with its noun, as in "1 slot" and "2 slots"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"

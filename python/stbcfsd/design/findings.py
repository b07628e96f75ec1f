"""What a search for weights finds, as plain data, and which of its codes are worth listing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stbcfsd.code import Code
from stbcfsd.constellation import Constellation
from stbcfsd.design.rounds import TIE
from stbcfsd.design.sequence import CodeSequence


class Figures(NamedTuple):
    """An exponent and a normalised minimum determinant, which is an upper bound unless exact."""

    exponent: int
    min_determinant: float
    exact: bool


class Candidate(NamedTuple):
    """A code with its coding gain, which is an upper bound unless `exact`."""

    code: Code
    exponent: int
    gain: float
    exact: bool
    given: bool = False

    @property
    def trusted(self) -> bool:
        """A bound may hide a determinant of zero, so it never displaces the user's own code."""
        return self.gain > 0 and (self.exact or self.given)

    @property
    def figures(self) -> Figures:
        """With the digits that are rounding dropped, so that 1/5 reads 0.2."""
        determinant = float(f"{self.gain**self.code.num_antennas:.10g}")
        return Figures(self.exponent, determinant, self.exact)


def best_of(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that no other matches in both exponent and gain: the trusted, then by gain.

    Of equals, the earlier stays.
    """

    def matches(a: Candidate, b: Candidate) -> bool:
        as_sure = a.trusted or not b.trusted
        return as_sure and a.exponent <= b.exponent and a.gain >= b.gain * (1 - TIE)

    kept: list[Candidate] = []
    for each in candidates:
        if not any(matches(other, each) for other in kept):
            kept = [other for other in kept if not matches(each, other)] + [each]
    return sorted(kept, key=lambda each: (not each.trusted, -each.gain))


@dataclass(frozen=True, eq=False, repr=False)
class Findings(CodeSequence):
    """The contents of `Designs`, which documents them. Each renderer takes these."""

    codes: tuple[Code, ...]
    exponents: NDArray[np.int64]
    min_determinants: NDArray[np.float64]
    exact: NDArray[np.bool_]
    constellation: Constellation
    given: Figures | None
    seconds: float
    interrupted: bool

    @property
    def full_diversity(self) -> NDArray[np.bool_]:
        """(n,): true where every difference was tried, and has full rank."""
        return np.asarray(self.exact & (self.min_determinants > 0))


def figures_of(found: Findings) -> list[Figures]:
    """The figures of each code, in plain types."""
    columns = (found.exponents.tolist(), found.min_determinants.tolist(), found.exact.tolist())
    return [Figures(*row) for row in zip(*columns, strict=True)]

"""Two ways in which the exponent can be that of another code than the one meant."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stbcfsd._core.pattern import hrqf_matrix
from stbcfsd._support.weight_checks import unit_weights
from stbcfsd.code import LAYOUTS, Code
from stbcfsd.ordering.search import Ordering, order_hrqf
from stbcfsd.pattern import Pattern, fsd_exponent, zero_pattern

# Weights printed to two decimals leave relative couplings up to about this size.
_LARGEST_RESIDUE = 0.03
# Real couplings must be this many times the largest residue.
_GAP = 10
# Rounding touches all the weights alike, so this many of a larger code will show it.
_SAMPLE = 512
# Small couplings are called rounding only if random weights would have them this seldom. The second
# figure holds where the entries have few digits, and the couplings are within a few of their steps.
_CHANCE, _CHANCE_IF_PRINTED = 1e-4, 0.05
_RESIDUE_STEPS = 8
_MOST_STEPS = 10**5
# Every search but the main one is a side question, and gets no more than this many seconds.
SIDE_SECONDS = 1.0

Search = Callable[[Pattern], Ordering]


class ReadingWarning(UserWarning):
    """Another tolerance or layout would give the weights another exponent."""


@dataclass(frozen=True)
class Rereading:
    """The exponents that the weights have when read with another `layout` or `tol`."""

    layout: str
    tol: float
    given_exponent: int
    exponent: int
    message: str


def reading_warnings(code: Code, *, per_slot: bool = False) -> list[str]:
    """The warnings that `analyze` would give, for the commands that need no report."""

    def search(pattern: Pattern) -> Ordering:
        return order_hrqf(pattern, time_limit=SIDE_SECONDS)

    tol = code.tol
    best = functools.cache(lambda: search(zero_pattern(code, tol, per_slot=per_slot)))
    found = (doubt(code, tol, per_slot, best, search) for doubt in (wider_tolerance, other_layout))
    return [rereading.message for rereading in found if rereading]


def warn_of_reading(code: Code, *, per_slot: bool = False) -> None:
    """Gives each of `reading_warnings` as a `ReadingWarning`, after the name of the code."""
    for message in reading_warnings(code, per_slot=per_slot):
        warnings.warn(f"{code.name or 'unnamed code'}: {message}", ReadingWarning, stacklevel=2)


def wider_tolerance(
    code: Code, tol: float, per_slot: bool, find_best: Callable[[], Ordering], search: Search
) -> Rereading | None:
    """The reading that drops couplings which look like rounding, if that lowers the exponent."""
    sample = np.random.default_rng(0).permutation(code.num_variables)[:_SAMPLE]
    weights = code.weights[sample]
    couplings = np.sqrt(hrqf_matrix(unit_weights(weights), per_slot))
    # The diagonal is real by definition. It closes the gap when every coupling is a residue.
    sizes = np.unique(couplings[couplings > tol])
    gaps = np.flatnonzero((sizes[:-1] <= _LARGEST_RESIDUE) & (sizes[1:] >= _GAP * sizes[:-1]))
    if not gaps.size:
        return None
    residue, real = sizes[gaps[-1]], sizes[gaps[-1] + 1]
    printed = residue <= _RESIDUE_STEPS * _printing_step(weights)
    if _chance(weights, couplings, tol, residue) > (_CHANCE_IF_PRINTED if printed else _CHANCE):
        return None
    wider = _round_number_between(residue, real)
    pattern, best = zero_pattern(code, wider, per_slot=per_slot), find_best()
    exponent = min(search(pattern).exponent, fsd_exponent(pattern, best))
    if exponent >= best.exponent:
        return None
    message = (
        f"The weights look rounded: some couplings are at most {residue:.0e}, and the rest at "
        f"least {real:.2g}. With tol={wider:g} (analyze --tol {wider:g}) the exponent is "
        f"{exponent}, not {best.exponent}. The decoder keeps every coupling, so give it the "
        "weights in full."
    )
    return Rereading(code.layout, wider, fsd_exponent(pattern), exponent, message)


def other_layout(
    code: Code, tol: float, per_slot: bool, find_best: Callable[[], Ordering], search: Search
) -> Rereading | None:
    """The reading with time in rows, if no layout was named and an exponent depends on it."""
    if code.layout_given:
        return None
    layout = LAYOUTS[1]
    pattern = zero_pattern(code, tol, per_slot=per_slot)
    other = zero_pattern(Code(code.weights, layout), tol, per_slot=per_slot)
    if other == pattern:
        return None
    best = find_best()
    given, other_given, found = fsd_exponent(pattern), fsd_exponent(other), search(other)
    # A short search that merely failed to match the exponent shows no difference.
    differs = found.exponent < best.exponent or found.lower_bound > best.exponent
    if not differs and other_given == given:
        return None
    least = f"{found.exponent} at best" if found.optimal else f"{found.exponent} or less at best"
    message = (
        f'No layout was named, so rows were read as antennas. With layout="{layout}" (--layout '
        f"{layout}) the exponent is {other_given} as given and {least}, against {given} and "
        f"{best.exponent}. Name the layout to settle it."
    )
    return Rereading(layout, tol, other_given, found.exponent, message)


def _chance(
    weights: NDArray[np.complex128], couplings: NDArray[np.float64], tol: float, residue: float
) -> float:
    """A bound on the chance that random weights have as many couplings no larger than `residue`.

    A coupling is the norm of a matrix with at least one free number for each antenna that the two
    weights use. With one antenna it is a single inner product, which is often small by accident.
    """
    pairs = np.triu(couplings > tol, 1)
    small = pairs & (couplings <= residue)
    first, second = np.nonzero(small)
    active = np.count_nonzero(weights, axis=2) > 0
    freedom = int((active[first[:1000]] | active[second[:1000]]).sum(axis=1).min())
    # Couplings that a symmetry makes equal are one accident.
    found, tries = (len(np.unique(np.log(couplings[at]).round(6))) for at in (small, pairs))
    log_one = freedom * math.log(residue / math.sqrt(2 / weights.shape[2]))
    return math.exp(min(0, math.log(math.comb(tries, found)) + found * log_one))


def _printing_step(weights: NDArray[np.complex128]) -> float:
    """The step of the coarsest grid that holds the entries, over the largest entry; or else 0."""
    parts = np.unique(np.abs(weights.view(np.float64)))
    steps = np.arange(1, _MOST_STEPS + 1)
    for part in parts[:: len(parts) // 64 + 1] / parts[-1]:
        # Wide enough for decimals that were stored in single precision.
        steps = steps[np.abs(part * steps - np.rint(part * steps)) <= 2e-7 * part * steps]
    return 1 / int(steps[0]) if steps.size else 0.0


def _round_number_between(low: float, high: float) -> float:
    """A power of ten, or failing that one digit, from the middle of a gap of a decade or more."""
    middle = math.sqrt(low * high)
    power = float(f"1e{math.floor(math.log10(middle))}")
    return power if power > 1.5 * low else float(f"{middle:.0e}")

"""Runs each part of the analysis, and gathers the results in a report."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from stbcfsd._support import checks
from stbcfsd._support.weight_checks import MAX_SIDE
from stbcfsd.analysis import cautions, channel
from stbcfsd.analysis.differences import unit_steps
from stbcfsd.analysis.diversity import find_diversity
from stbcfsd.analysis.report import Report
from stbcfsd.analysis.tree import decodability, roots, tree_of
from stbcfsd.code import Code, as_code
from stbcfsd.constellation import QAM
from stbcfsd.decoding.units import Constellations, Unit, make_units, split_grids, unit_pattern
from stbcfsd.ordering.search import Ordering, order_hrqf
from stbcfsd.pattern import Pattern, fsd_exponent, zero_pattern


def analyze(
    code: Code,
    constellation: Constellations | None = None,
    *,
    tol: float | None = None,
    per_slot: bool = False,
    rx: int | None = None,
    method: str = "auto",
    time_limit: float | None = 10.0,
    max_differences: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int, float], object] | None = None,
) -> Report:
    """A code's best ordering, what decoding then costs and why, and its diversity.

    A `UserWarning` is given, and kept in the report, if the weights look rounded and a wider
    `tol` lowers the exponent, or if no layout was named and the other one changes an exponent.

    Args:
        code: the code.
        constellation: as for `Decoder`. With one, the report has diversity and minimum determinant.
        tol: as for `zero_pattern`.
        per_slot: whether each slot has a channel of its own, as for a space-frequency code. The
            exponent is then that of `zero_pattern(code, per_slot=True)`, and the diversity and
            product distance are those under independent fades.
        rx: the receive antennas with which R is measured; by default the fewest that will do.
        method, time_limit, threads, seed, progress: as for `order_hrqf`. The seed also draws the
            channels.
        max_differences: about how many codeword differences to try. With too few for all, the
            figures are upper bounds. The default keeps the search to a few seconds.

    Returns:
        A `Report`, which prints as text.

    Raises:
        ValueError: for an argument out of range, or an `rx` too small for the code.

    >>> from stbcfsd import QAM, codes
    >>> report = analyze(codes.get("golden"), QAM(4))
    >>> report.given_exponent, report.exponent, report.optimal, report.decodability
    (7, 6, True, 'fast')
    >>> report.diversity.rank, report.diversity.min_determinant
    (2, 0.2)
    >>> analyze(codes.get("alamouti"), per_slot=True).exponent
    3
    """
    code = as_code(code)
    units = None if constellation is None else _units(code, constellation)
    tol = code.tol if tol is None else checks.number(tol, "tol", 0)
    per_slot = checks.flag(per_slot, "per_slot")
    threads = checks.thread_count(threads)
    if rx is not None:
        rx = checks.integer(rx, "rx", 1, MAX_SIDE)
    if max_differences is not None:
        max_differences = checks.integer(max_differences, "max_differences", 1)

    pattern = zero_pattern(code, tol, per_slot=per_slot)
    best = order_hrqf(pattern, method, time_limit, threads, seed, progress=progress)
    ordering = best.ordering.tolist()
    tree = tree_of(pattern, ordering)
    measurement = channel.measure(code.reordered(best), tol, per_slot, rx, int(seed))

    def search(other: Pattern) -> Ordering:
        seconds = min(cautions.SIDE_SECONDS, checks.seconds_allowed(time_limit))
        return order_hrqf(other, method, seconds, threads, seed)

    diversity = symbol_exponent = None
    if units is not None:
        if len(units) < code.num_variables:
            symbol_exponent = search(unit_pattern(pattern, units)).exponent
        component = np.empty(len(ordering), dtype=np.int64)
        for label, group in enumerate(roots(tree)):
            component[ordering[group.start : group.stop]] = label
        diversity = find_diversity(
            code, unit_steps(units), component, max_differences, threads, per_slot
        )

    report = Report(
        code=code,
        tol=tol,
        per_slot=per_slot,
        pattern=pattern,
        given_exponent=fsd_exponent(pattern),
        best=best,
        decodability=decodability(pattern, ordering, tree),
        min_rx=measurement.min_rx,
        constellation=constellation,
        symbol_exponent=symbol_exponent,
        diversity=diversity,
        _tree=tree,
        _measurement=measurement,
        _wider_tolerance=cautions.wider_tolerance(code, tol, per_slot, lambda: best, search),
        _other_layout=cautions.other_layout(code, tol, per_slot, lambda: best, search),
    )
    for message in report.warnings:
        warnings.warn(message, cautions.ReadingWarning, stacklevel=2)
    return report


def _units(code: Code, constellation: Constellations) -> list[Unit]:
    """What is searched in one step. The parts of a QAM symbol are apart, whatever its labels."""
    units = make_units(code, constellation)
    parts, _ = split_grids([unit for unit in units if isinstance(unit.constellation, QAM)])
    others = [unit for unit in units if not isinstance(unit.constellation, QAM)]
    return sorted(parts + others, key=lambda unit: min(unit.variables))

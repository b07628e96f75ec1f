"""The search for the ordering that makes fast sphere decoding cheapest."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stbcfsd._core import ordering as _kernels
from stbcfsd._support import checks
from stbcfsd.pattern import PatternLike, as_pattern

METHODS = ("auto", "exact", "heuristic", "paper")
DEFAULT_MEMORY_LIMIT = 2 * 2**30
MIN_MEMORY_LIMIT = 2**20


@dataclass(frozen=True, eq=False)
class Ordering:
    """An ordering of K variables, its decoding tree, and how far it can be from the best.

    Attributes:
        ordering: (K,), read-only. Entry p is the variable at position p; the last is conditioned
            first.
        exponent: `fsd_exponent(source, ordering)`.
        lower_bound: no ordering has an exponent below this.
        optimal: whether `exponent` meets `lower_bound`.
        parent: (K,), read-only. The variable conditioned just above each variable; -1 at a root.

    >>> best = order_hrqf([[1, 1, 1], [1, 1, 0], [1, 0, 1]])
    >>> best.exponent, best.optimal, best.parent
    (2, True, array([-1,  0,  0]))
    """

    ordering: NDArray[np.int64]
    exponent: int
    lower_bound: int
    optimal: bool
    parent: NDArray[np.int64]

    def _key(self) -> tuple[object, ...]:
        return (*self.ordering.tolist(), *self.parent.tolist(), self.exponent, self.lower_bound)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Ordering) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())


def order_hrqf(
    source: PatternLike,
    method: str = "auto",
    time_limit: float | None = 10.0,
    threads: int | None = None,
    seed: int = 0,
    *,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
    progress: Callable[[int, int, float], object] | None = None,
) -> Ordering:
    """An ordering of least `fsd_exponent`, with proof, or the best found within the limits.

    The least exponent is the treedepth of the pattern. A search that ends before its time limit
    gives the same ordering for the same input and seed, whatever the threads.

    Args:
        source: a `Code`, a `Pattern`, or a square array or sparse matrix.
        method: "exact" spends its time on proof, "heuristic" on better orderings until it stops
            gaining, and "auto" on both. These keep the given order unless they find a better one.
            "paper" is the paper's Algorithm 1, which can miss the optimum.
        time_limit: seconds; None for no limit.
        threads: by default, one for each core.
        seed: of the heuristics' random choices.
        memory_limit: bytes for the search's tables, 1 MiB at least. A search that needs more is
            dropped, and the others go on.
        progress: called as `progress(lower_bound, exponent, seconds)`, on the calling thread, about
            ten times a second and once at the end. An exception from it ends the search.

    Returns:
        An `Ordering`. Its `optimal` is false if a limit ended the search before the proof.

    Raises:
        ValueError: for a matrix that is not a pattern, or an argument out of range.

    >>> from stbcfsd import codes
    >>> best = order_hrqf(codes.get("silver"))
    >>> best.exponent, best.lower_bound, best.optimal
    (5, 5, True)
    """
    start = time.perf_counter()
    method = checks.choice(method, "method", METHODS)
    seconds = checks.seconds_allowed(time_limit)
    threads = checks.thread_count(threads)
    seed = checks.random_seed(seed)
    memory_limit = checks.integer(memory_limit, "memory_limit (in bytes)", MIN_MEMORY_LIMIT)
    checks.check_progress(progress)
    pattern = as_pattern(source)

    def report(lower_bound: int, exponent: int) -> None:
        if progress is not None:
            progress(lower_bound, exponent, time.perf_counter() - start)

    ordering, exponent, lower_bound, parent = _kernels.order(
        pattern._bits,
        method,
        seconds - (time.perf_counter() - start),
        threads,
        seed,
        min(memory_limit, sys.maxsize),
        None if progress is None else report,
    )
    report(lower_bound, exponent)
    ordering.flags.writeable = parent.flags.writeable = False
    return Ordering(ordering, exponent, lower_bound, exponent == lower_bound, parent)

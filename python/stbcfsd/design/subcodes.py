"""The cheapest codes that can be made from a pool of weights."""

from __future__ import annotations

import numbers
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stbcfsd import codes
from stbcfsd._core import design as _kernels
from stbcfsd._support import checks
from stbcfsd.code import Code
from stbcfsd.design.sequence import CodeSequence
from stbcfsd.pattern import zero_pattern

MAX_COUNT = 1000
_PROGRESS_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Subcodes(CodeSequence):
    """A sequence of codes, cheapest first, each with its variables in the best ordering found.

    Attributes:
        codes: the codes themselves.
        exponents: (n,), read-only: `fsd_exponent` of each code.
        indices: (n, size), read-only: each code's variables, by their index in the pool.
        lower_bound: no choice from the pool has an exponent below this.
        optimal: whether the first code meets `lower_bound`.

    >>> found = search_subcodes(2, 4, count=2)
    >>> found[0].rate, found.exponents, found.optimal
    (1.0, array([1, 1]), True)
    """

    codes: tuple[Code, ...]
    exponents: NDArray[np.int64]
    indices: NDArray[np.int64]
    lower_bound: int
    optimal: bool


def search_subcodes(
    pool: Code | int | ArrayLike,
    size: int,
    *,
    count: int = 5,
    time_limit: float | None = 10.0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int, float], object] | None = None,
) -> Subcodes:
    """Chooses `size` weights from a pool so that their least exponent is as low as it can be.

    Only the cost of decoding is minimised. **Nothing is promised of diversity or coding gain**:
    `design` and `improve` find codes that have both.

    Args:
        pool: a `Code`; weights of shape (K, n_t, T); or a number of antennas 2^a, for the Pauli
            basis (each product of Pauli matrices, and j times it).
        size: the real variables of each result, whose rate is then `size / (2 T)`.
        count: how many distinct choices to return, if the pool has so many.
        time_limit: seconds. With None, the search ends at a proof or when it has long gained
            nothing.
        threads: by default, one for each core.
        seed: of the random choices.
        progress: as in `order_hrqf`.

    Returns:
        `Subcodes`, cheapest first. Its `optimal` is false if the time ran out before a proof.

    Raises:
        ValueError: if `size` is more than the pool holds, or another argument is out of range.
        TypeError: if `pool` is a string.

    >>> found = search_subcodes(4, 16)
    >>> found[0].rate, int(found.exponents[0]), found.optimal
    (2.0, 10, True)
    """
    start = time.perf_counter()
    size = checks.integer(size, "size", 1)
    count = checks.integer(count, "count", 1, MAX_COUNT)
    seconds = checks.seconds_allowed(time_limit)
    threads = checks.thread_count(threads)
    seed = checks.random_seed(seed)
    checks.check_progress(progress)
    source = _as_pool(pool)
    if size > source.num_variables:
        raise ValueError(f"size is {size}, but the pool has only {source.num_variables} weights")
    pattern = zero_pattern(source)
    next_report = 0.0

    def report(lower_bound: int, exponent: int) -> None:
        nonlocal next_report
        if progress is not None and (now := time.perf_counter() - start) >= next_report:
            next_report = now + _PROGRESS_SECONDS
            progress(lower_bound, exponent, now)

    remaining = seconds - (time.perf_counter() - start)
    orderings, found, lower_bound = _kernels.subcodes(
        pattern._bits, size, count, remaining, threads, seed, report
    )
    next_report = 0.0
    report(lower_bound, found[0])
    exponents, indices = np.array(found, np.int64), np.array(orderings, np.int64)
    exponents.flags.writeable = indices.flags.writeable = False
    chosen = tuple(_subcode(source, ordering, rank) for rank, ordering in enumerate(orderings, 1))
    return Subcodes(chosen, exponents, indices, lower_bound, found[0] == lower_bound)


def _as_pool(pool: Code | int | ArrayLike) -> Code:
    if isinstance(pool, Code):
        return pool
    if isinstance(pool, str):
        raise TypeError("the pool must be a Code, not a string: use codes.get(name) or load(path)")
    if isinstance(pool, numbers.Real):
        return codes.get("pauli", num_antennas=checks.integer(pool, "the number of antennas", 1))
    return Code(pool)


def _subcode(pool: Code, variables: list[int], rank: int) -> Code:
    position = {variable: p for p, variable in enumerate(variables)}
    pairs = [(position[re], position[im]) for re, im in pool.pairs if {re, im} <= position.keys()]
    # The pool's complex symbols stay whole where they can; the other variables pair up in turn.
    single = sorted(set(position.values()).difference(*pairs))
    return Code(
        pool.weights[variables],
        "antenna-rows",
        names=[pool.names[variable] for variable in variables],
        name=f"{pool.name or 'pool'}_k{len(variables)}_{rank}",
        pairs=[*pairs, *zip(single[::2], single[1::2], strict=False)],
        tol=pool.tol,
    )

"""Ordering many patterns in one call."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stbcfsd._core import batch as _kernels
from stbcfsd._core.pattern import MAX_VARIABLES
from stbcfsd._support import checks
from stbcfsd._support.executors import check_executor, map_in_order
from stbcfsd.code import Code
from stbcfsd.ordering.search import DEFAULT_MEMORY_LIMIT, METHODS, MIN_MEMORY_LIMIT, Ordering
from stbcfsd.pattern import Pattern, PatternLike, as_pattern

# The patterns in one task for an executor, by the largest K: about a tenth of a second of work.
_TASK_SIZES = {16: 16384, 24: 1024, 32: 256, 64: 8, MAX_VARIABLES: 1}
_TASK_BYTES = 4 * 2**20  # Dask warns of a task over 10 MB
_FEWEST_TASKS = 64

_Fields = Sequence[NDArray[np.int64]]


@dataclass(frozen=True, eq=False)
class Orderings:
    """The fields of `Ordering` for N patterns, as read-only arrays; `[n]` gives one `Ordering`.

    Attributes:
        ordering: (N, K).
        exponent: (N,).
        lower_bound: (N,).
        optimal: (N,), boolean.
        parent: (N, K).

    A stack with several leading axes gives those in place of N.

    >>> best = order_hrqf_batch([np.eye(3), np.ones((3, 3))])
    >>> len(best), best.exponent, best[1].parent
    (2, array([1, 3]), array([ 1,  2, -1]))
    """

    ordering: NDArray[np.int64]
    exponent: NDArray[np.int64]
    lower_bound: NDArray[np.int64]
    optimal: NDArray[np.bool_]
    parent: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.exponent)

    def __getitem__(self, index: int | tuple[int, ...]) -> Ordering:
        at = tuple(map(operator.index, index if isinstance(index, tuple) else (index,)))
        if len(at) != self.exponent.ndim:
            raise TypeError(f"a batch of shape {self.exponent.shape} needs an index for each axis")
        exponent, bound = int(self.exponent[at]), int(self.lower_bound[at])
        return Ordering(self.ordering[at], exponent, bound, exponent == bound, self.parent[at])

    def __iter__(self) -> Iterator[Ordering]:
        return (self[at] for at in np.ndindex(self.exponent.shape))


def order_hrqf_batch(
    stack: ArrayLike | Sequence[PatternLike],
    threads: int | None = None,
    *,
    method: str = "auto",
    time_limit: float | None = 10.0,
    seed: int = 0,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
    executor: Any = None,
) -> Orderings:
    """`order_hrqf` for each pattern of a stack, with no Python work for each.

    Where no search meets its time limit, the result is the same for any threads or executor. Among
    equally good orderings, it may choose another than `order_hrqf` does.

    Args:
        stack: (N, K, K) or (..., K, K), of any numeric type and strides, and read where it lies.
            Each matrix is read as by `Pattern`. A list of codes or patterns of one size works too.
        threads: by default, one for each core; with an executor, one for each task.
        method: as in `order_hrqf`.
        time_limit: seconds for each pattern; None for no limit.
        seed: as in `order_hrqf`, and the same for each pattern.
        memory_limit: bytes, shared by the searches that run at once; with an executor, for a task.
        executor: a `concurrent.futures` executor or a Dask client to spread the stack over.

    Returns:
        `Orderings`, whose arrays have a row for each pattern.

    Raises:
        ValueError: for a matrix that is not a pattern, named by its index; for an argument out of
            range; or for Dask workers that have another version of stbcfsd.

    >>> from stbcfsd import codes, hrqf
    >>> best = order_hrqf_batch(np.stack([hrqf(codes.get(name)) for name in ("silver", "golden")]))
    >>> best.exponent, best.optimal
    (array([5, 6]), array([ True,  True]))
    """
    order = partial(
        _order,
        method=checks.choice(method, "method", METHODS),
        seconds=checks.seconds_allowed(time_limit),
        threads=1 if threads is None and executor is not None else checks.thread_count(threads),
        seed=checks.random_seed(seed),
        memory_limit=checks.integer(memory_limit, "memory_limit (in bytes)", MIN_MEMORY_LIMIT),
    )
    array = _as_stack(stack)
    fields = order(array) if executor is None else _order_on(executor, order, array)
    ordering, exponent, lower_bound, parent = (
        field.reshape(array.shape[: array.ndim - 3 + field.ndim]) for field in fields
    )
    optimal = exponent == lower_bound
    for field in (ordering, exponent, lower_bound, optimal, parent):
        field.flags.writeable = False
    return Orderings(ordering, exponent, lower_bound, optimal, parent)


def _as_stack(stack: Any) -> NDArray[Any]:
    if isinstance(stack, (list, tuple)):
        if not stack:
            return np.zeros((0, 0, 0), dtype=np.bool_)
        # Sparse matrices are known by their method, so that SciPy need not be imported.
        if any(isinstance(item, (Code, Pattern)) or hasattr(item, "toarray") for item in stack):
            stack = [np.asarray(as_pattern(item)) for item in stack]
    array = checks.numeric_array(stack, "the stack of patterns")
    if array.ndim < 3 or array.shape[-1] != array.shape[-2]:
        hint = "; for one pattern, use order_hrqf" if array.ndim == 2 else ""
        raise ValueError(f"the stack must have shape (N, K, K), not {array.shape}{hint}")
    if array.shape[-1] > MAX_VARIABLES:
        raise ValueError(f"K = {array.shape[-1]} variables is over the limit of {MAX_VARIABLES}")
    if array.real.itemsize > 8 and not array.dtype.isnative:
        return array.astype(array.dtype.newbyteorder("="))
    return array


def _number_bits(array: NDArray[Any]) -> tuple[int, int]:
    """The bits that make an entry nonzero and those that mark it not finite, as C++ loads them."""
    part = array.real.dtype
    every_bit = 2 ** (8 * min(part.itemsize, 8)) - 1
    if part.kind != "f" or part.itemsize > 8:
        return every_bit, 0
    sign, infinity = np.array([-0.0, np.inf], part).view(f"u{part.itemsize}").tolist()
    return every_bit ^ sign, infinity


def _order(
    array: NDArray[Any], method: str, seconds: float, threads: int, seed: int, memory_limit: int
) -> _Fields:
    memory_limit = min(memory_limit, sys.maxsize)
    return _kernels.order(array, *_number_bits(array), method, seconds, threads, seed, memory_limit)


def _order_on(executor: Any, order: partial[_Fields], array: NDArray[Any]) -> _Fields:
    check_executor(executor)
    # Checked here, a bad matrix is named by its place in the whole stack, and before any work.
    _kernels.check(array, *_number_bits(array), checks.thread_count(None))
    leading, size = array.shape[:-2], array.shape[-1]
    count = math.prod(leading)
    step = min(
        next(patterns for largest, patterns in _TASK_SIZES.items() if size <= largest),
        _TASK_BYTES // max(1, size * size * array.itemsize),
        count // _FEWEST_TASKS,
    )
    step = max(step, 1)
    tasks = (
        array[np.unravel_index(np.arange(start, min(start + step, count)), leading)]
        for start in range(0, count, step)
    )
    fields = [np.empty(shape, np.int64) for shape in ((count, size), count, count, (count, size))]
    with closing(map_in_order(executor, order, tasks)) as results:
        for number, (_, parts) in enumerate(results):
            for field, part in zip(fields, parts, strict=True):
                field[number * step : (number + 1) * step] = part
    return fields

"""The least rank and determinant over the differences of two codewords."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stbcfsd._core.diversity import weakest_sum
from stbcfsd._core.product_distance import weakest_sum_by_slot
from stbcfsd.analysis.differences import (
    UnitSteps,
    count_choices,
    count_differences,
    shortest,
    uncoupled_groups,
    up_to_sign,
    variables_of,
)
from stbcfsd.code import Code

# Entries of the matrices of one half of a search: 128 MiB.
_HALF_ENTRIES = 2**23
# Larger matrices would not fit the kernel's lanes in cache, and go to LAPACK.
_KERNEL_ENTRIES = 2**14
# By default, the complex products that a complete search may take, and one that gives a bound.
COMPLETE_PRODUCTS = 2**34
_PARTIAL_PRODUCTS = 2**30

_Matrices = NDArray[np.complex128]
_Steps = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Diversity:
    """The weakest difference `D` of two codewords that was found.

    With a channel for each slot, the nonzero columns of `D` take the place of its singular values:
    `rank` counts the slots in which the codewords differ, and is full at T.

    Attributes:
        rank: the least rank of `D`, the transmit diversity. The diversity order is `n_r` times it.
        min_determinant: the least `det(D D^H)`, with the nearest points of the constellation 1
            apart, and the weights scaled to `sum ||A_i||^2 = 2 n_t T`. It is 0 without full rank.
        min_determinant_as_given: the same, with the weights and points as they are.
        coding_gain: `min_determinant ** (1 / n_t)`, which fits a float even where that does not.
        rank_exact, determinant_exact: if False, the figure is an upper bound.
        difference: (K,), the difference of the variables that gives `D`.
        searched: how many differences the figures hold for, counting `D` and `-D` as one.
        product_distance: with a channel for each slot, the least product of the lengths of the
            nonzero columns of `D`, among those of the least `rank`. It is normalised as
            `min_determinant` is, which at full rank is its square. Otherwise None.
        product_distance_as_given: the same, with the weights and points as they are.
    """

    rank: int
    min_determinant: float
    min_determinant_as_given: float
    coding_gain: float
    rank_exact: bool
    determinant_exact: bool
    difference: NDArray[np.float64]
    searched: int
    product_distance: float | None = None
    product_distance_as_given: float | None = None


def find_diversity(
    code: Code,
    units: Sequence[UnitSteps],
    component: NDArray[np.int64],
    max_differences: int | None,
    threads: int,
    per_slot: bool = False,
) -> Diversity:
    """Searches the differences within each of the `uncoupled_groups` that `component` gives."""
    spacing = min(float(np.linalg.norm(unit.steps[1])) for unit in units)
    mean_energy = np.linalg.norm(code.weights) ** 2 / (2 * code.num_antennas * code.num_slots)
    scale = spacing * math.sqrt(mean_energy)
    weights = code.weights / scale
    if code.num_antennas > code.num_slots and not per_slot:
        weights = weights.swapaxes(1, 2)
    # Large codes of full diversity have singular values near 1e-10, so the rank's tolerance is
    # only as wide as the precision of the weights demands.
    tol = 1e-12 if code.tol <= 1e-9 else min(code.tol, 1e-6)
    search = (_SlotSearch if per_slot else _Search)(weights, tol, threads)
    full = code.num_slots if per_slot else code.num_antennas

    groups = sorted(map(_worth_trying, uncoupled_groups(units, component)), key=count_differences)
    budget = max_differences or _default_budget(search.cost(), sum(map(count_differences, groups)))
    complete = True
    for done, group in enumerate(groups):
        complete &= search.run(group, max(1, (budget - search.searched) // (len(groups) - done)))
        if search.rank == 1 < full and not per_slot:
            break

    full_rank = search.rank == full
    log_determinant = search.log_volume if full_rank else -math.inf
    scales = np.array([0, 2 * search.rank * math.log(scale)])
    with np.errstate(over="ignore", under="ignore"):
        determinants = np.exp(log_determinant + scales)
        distances = np.exp((search.log_volume + scales) / 2)
    search.difference.flags.writeable = False
    return Diversity(
        rank=search.rank,
        min_determinant=_tidy(determinants[0]),
        min_determinant_as_given=_tidy(determinants[1]),
        coding_gain=_tidy(math.exp(log_determinant / full)),
        rank_exact=complete or search.rank == 1,
        determinant_exact=complete or not (full_rank or per_slot),
        difference=search.difference,
        searched=search.searched,
        product_distance=_tidy(distances[0]) if per_slot else None,
        product_distance_as_given=_tidy(distances[1]) if per_slot else None,
    )


class _Search:
    """The weakest difference so far, for weights that are no taller than wide."""

    def __init__(self, weights: _Matrices, tol: float, threads: int) -> None:
        self._weights, self._tol, self._threads = weights, tol, threads
        self.rank = max(weights.shape[1:]) + 1
        self.log_volume = math.inf
        self.difference: _Steps = np.zeros(len(weights))
        self.searched = 0

    def cost(self) -> int:
        """About how many vectorised complex products one difference takes."""
        return determinant_cost(*self._weights.shape[1:])

    def run(self, group: Sequence[UnitSteps], budget: int) -> bool:
        """Tries about `budget` of a group's shortest differences; True if those were all."""
        sizes = np.cumsum([math.log(len(unit.steps)) for unit in group])
        cut = 1 + int(np.abs(sizes - sizes[-1] / 2).argmin())
        left, right = group[:cut], group[cut:]
        most = max(3, _HALF_ENTRIES // self._weights[0].size)
        left_count, right_count = count_choices(left), count_choices(right)
        complete = count_differences(group) <= budget and max(left_count, right_count) <= most
        if not complete:
            self._try_each_unit_alone(group)
            right_count = min(right_count, most, math.isqrt(2 * budget))
            left_count = min(left_count, most, max(3, 2 * budget // right_count))
        if complete or left_count > 3:
            self._try_sums(
                (variables_of(left), up_to_sign(shortest(left, left_count))),
                (variables_of(right), shortest(right, right_count)),
            )
        if complete:
            # The left half's zero meets both signs of the right half, which count once.
            self.searched -= right_count // 2
        return complete

    def _try_each_unit_alone(self, group: Sequence[UnitSteps]) -> None:
        """Where few differences can be tried, these are the ones that must not be missed."""
        steps = [
            (list(unit.variables), step)
            for unit in group
            for step in unit.steps[1::2][: 1 if len(unit.variables) == 1 else 4]
        ]
        matrices = np.array([self._encode(*step) for step in steps])
        _, index = self._weakest(np.zeros_like(matrices[:1]), matrices)
        self.searched += len(steps)
        self._offer(*steps[index])

    def _try_sums(self, left: tuple[list[int], _Steps], right: tuple[list[int], _Steps]) -> None:
        i, j = self._weakest(self._encode(*left), self._encode(*right))
        self.searched += len(left[1]) * len(right[1]) - 1
        self._offer(left[0] + right[0], np.concatenate([left[1][i], right[1][j]]))

    def _encode(self, variables: list[int], steps: _Steps) -> _Matrices:
        return np.tensordot(steps, self._weights[variables], axes=1)

    def _weakest(self, left: _Matrices, right: _Matrices) -> tuple[int, int]:
        """The indices of the weakest nonzero sum of a matrix from each half."""
        if left[0].size > _KERNEL_ENTRIES:
            pairs = (
                ij for ij in np.ndindex(len(left), len(right)) if (left[ij[0]] + right[ij[1]]).any()
            )
            i, j = min(pairs, key=lambda ij: self._measure(left[ij[0]] + right[ij[1]]))
        elif len(left) > len(right):  # the kernel's lanes run along its second half
            j, i = weakest_sum(right, left, self._tol, self._threads)
        else:
            i, j = weakest_sum(left, right, self._tol, self._threads)
        return i, j

    def _gains(self, matrix: _Matrices) -> _Steps:
        """The amplitudes with which independent fades carry a difference."""
        return np.asarray(np.linalg.svd(matrix, compute_uv=False))

    def _measure(self, matrix: _Matrices) -> tuple[int, float]:
        """The rank, and the logarithm of the product of the nonzero squared gains."""
        values = self._gains(matrix)
        values = values[values > self._tol * np.linalg.norm(values)]
        return len(values), 2 * float(np.log(values).sum())

    def _offer(self, variables: list[int], steps: _Steps) -> None:
        measured = self._measure(self._encode(variables, steps))
        if measured < (self.rank, self.log_volume - 1e-12):
            self.rank, self.log_volume = measured
            self.difference = np.zeros(len(self._weights))
            self.difference[variables] += steps


class _SlotSearch(_Search):
    """The same for a channel that fades independently in each slot, and weights of any shape."""

    def cost(self) -> int:
        return int(8 * self._weights[0].size + 64)

    def _gains(self, matrix: _Matrices) -> _Steps:
        return np.asarray(np.linalg.norm(matrix, axis=0))

    def _weakest(self, left: _Matrices, right: _Matrices) -> tuple[int, int]:
        return weakest_sum_by_slot(left, right, self._tol, self._threads)


def determinant_cost(rows: int, columns: int) -> int:
    """About how many vectorised complex products the determinant of one difference takes."""
    return rows * rows * columns + 4


def _worth_trying(group: list[UnitSteps]) -> list[UnitSteps]:
    """A lone variable's longer steps only scale its shortest."""
    alone = len(variables_of(group)) == 1
    return [UnitSteps(group[0].variables, group[0].steps[:3])] if alone else group


def _default_budget(products: int, total: int) -> int:
    return total if total * products <= COMPLETE_PRODUCTS else _PARTIAL_PRODUCTS // products


def _tidy(value: float) -> float:
    """Drops the digits that are rounding, so that 1/5 reads 0.2."""
    return float(f"{value:.11g}")

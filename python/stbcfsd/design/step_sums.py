"""The differences on which a search judges its candidates, in the form that the kernel takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stbcfsd.analysis.differences import (
    UnitSteps,
    count_choices,
    count_differences,
    shortest,
    uncoupled_groups,
    up_to_sign,
    variables_of,
)
from stbcfsd.analysis.diversity import determinant_cost

Steps = NDArray[np.float64]
Half = tuple[list[int], Steps]

# Complex products that a scan may take if it gives only a bound.
_PARTIAL_PRODUCTS = 2**29
_HALF_ENTRIES = 2**21
_FIRST_LISTED = 256


@dataclass(eq=False)
class StepSums:
    """The differences within each uncoupled group, each the sum of a step from two halves.

    Attributes:
        units: the steps of each unit, with the nearest points 1 apart.
        related: (K, K), true where two variables may be coupled. They are in the order of a
            decoding tree, so each comes before the root above it.
        shape: (n_t, T).
        max_products: the most that a complete scan may take. If it would take more, only the
            shortest differences are scanned.
    """

    units: Sequence[UnitSteps]
    related: NDArray[np.bool_]
    shape: tuple[int, int]
    max_products: float

    @property
    def component(self) -> NDArray[np.int64]:
        """(K,): the root above each variable, which is the last of its relatives."""
        return np.array([np.flatnonzero(row)[-1] for row in self.related], dtype=np.int64)

    @cached_property
    def _groups(self) -> list[list[UnitSteps]]:
        return uncoupled_groups(self.units, self.component)

    @property
    def _largest_half(self) -> int:
        return _HALF_ENTRIES // math.prod(self.shape)

    @cached_property
    def complete(self) -> bool:
        """Whether a scan meets every difference."""
        products = sum(map(count_differences, self._groups)) * determinant_cost(*self.shape)
        largest = max(count_choices(half) for group in self._groups for half in _halves(group))
        return products <= self.max_products and largest <= self._largest_half

    @property
    def count(self) -> int:
        """About how many differences a scan meets."""
        if self.complete:
            return sum(map(count_differences, self._groups))
        return int(min(self.max_products, _PARTIAL_PRODUCTS)) // determinant_cost(*self.shape)

    @property
    def products(self) -> int:
        """The complex products of a scan."""
        return self.count * determinant_cost(*self.shape)

    @cached_property
    def halves(self) -> list[tuple[Half, Half]]:
        """The two halves of each group, shortest steps first."""
        most = self._largest_half
        if not self.complete:
            most = min(most, math.isqrt(2 * self.count // len(self._groups)))
        result = []
        for group in self._groups:
            left, right = ((variables_of(half), shortest(half, most)) for half in _halves(group))
            result.append(((left[0], up_to_sign(left[1])), right))
        return result

    @cached_property
    def first_list(self) -> Steps:
        """(count, K): the shortest differences, and the shortest step of each unit alone."""
        count = 2 * _FIRST_LISTED // len(self._groups) + 1
        parts = [(variables_of(group), shortest(group, count)) for group in self._groups]
        parts += [(list(unit.variables), unit.steps[:3]) for unit in self.units]
        rows = []
        for variables, steps in parts:
            placed = np.zeros((len(steps) - 1, len(self.related)))
            placed[:, variables] = steps[1:]
            rows.append(up_to_sign(placed))
        listed = np.unique(np.concatenate(rows), axis=0)
        return listed[np.argsort((listed**2).sum(axis=1), kind="stable")]


def _halves(group: Sequence[UnitSteps]) -> tuple[Sequence[UnitSteps], Sequence[UnitSteps]]:
    middle = (len(group) + 1) // 2
    return group[:middle], group[middle:]

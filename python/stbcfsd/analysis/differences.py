"""The differences between two choices of the variables, shortest first."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stbcfsd.decoding.units import Unit


@dataclass(frozen=True, eq=False)
class UnitSteps:
    """One variable, or a pair, and the (count, 1 or 2) steps between its points.

    The steps start with zero, grow in length, and each is followed by its negative.
    """

    variables: tuple[int, ...]
    steps: NDArray[np.float64]


def unit_steps(units: Sequence[Unit]) -> list[UnitSteps]:
    """The steps of each unit; those that share a constellation share the array."""
    distinct = {id(unit.constellation): unit.constellation for unit in units}
    steps = {key: steps_between(constellation.points) for key, constellation in distinct.items()}
    return [UnitSteps(unit.variables, steps[id(unit.constellation)]) for unit in units]


def steps_between(points: NDArray[Any]) -> NDArray[np.float64]:
    """The distinct differences of real or complex points, laid out as in `UnitSteps`."""
    is_complex = np.iscomplexobj(points)
    gaps = np.diff(np.sort(points))
    if not is_complex and np.allclose(gaps, gaps[:1], rtol=1e-11, atol=0):
        half = np.cumsum(gaps)[:, None]
    else:
        first, second = np.triu_indices(len(points), 1)
        half = np.asarray(points[first] - points[second], dtype=np.complex128)
        # Differences that agree but for rounding, or but for sign, are one.
        keys = np.round(half / np.abs(half).min(), 9)
        sign = np.where(keys.real != 0, np.sign(keys.real), np.sign(keys.imag))
        half = half[np.unique(keys * sign, return_index=True)[1]]
        half = half[np.argsort(np.abs(half), kind="stable")]
        half = np.stack([half.real, half.imag], axis=1)[:, : 1 + is_complex]
    both = np.stack([half, -half], axis=1).reshape(-1, half.shape[1])
    return np.concatenate([np.zeros_like(both[:1]), both])


def uncoupled_groups(
    units: Sequence[UnitSteps], component: NDArray[np.int64]
) -> list[list[UnitSteps]]:
    """The units, grouped by the `component` labels of their variables.

    Variables with different labels must be uncoupled. Over such groups `D D^H` is the sum of the
    groups' own, and a positive semidefinite term lowers neither rank nor determinant. So the
    weakest difference lies within one group.
    """
    labels = component.copy()
    for unit in units:
        first, last = labels[[unit.variables[0], unit.variables[-1]]]
        if first != last:  # the two parts of a complex point cannot step apart
            labels[labels == last] = first
    groups: dict[int, list[UnitSteps]] = {}
    for unit in units:
        groups.setdefault(labels[unit.variables[0]], []).append(unit)
    return list(groups.values())


def variables_of(units: Sequence[UnitSteps]) -> list[int]:
    """The variables, in the order of the columns of `shortest`."""
    return [variable for unit in units for variable in unit.variables]


def count_choices(units: Sequence[UnitSteps]) -> int:
    """The ways to take a step in each unit, which may be the step of zero."""
    return math.prod(len(unit.steps) for unit in units)


def count_differences(units: Sequence[UnitSteps]) -> int:
    """The nonzero differences, up to sign."""
    return count_choices(units) // 2


def shortest(units: Sequence[UnitSteps], count: int) -> NDArray[np.float64]:
    """The `count` shortest ways to take a step in each unit, one column a variable."""
    lengths = np.zeros(1)
    choices = []
    for unit in units:
        # Both lists are sorted, so their entries i and j (from 1) can make the cut only if
        # i * j <= count.
        reach = np.minimum(count // np.arange(1, len(unit.steps) + 1), len(lengths))
        step = np.repeat(np.arange(len(reach)), reach)
        earlier = np.arange(len(step)) - np.repeat(np.cumsum(reach) - reach, reach)
        lengths = lengths[earlier] + (unit.steps**2).sum(axis=1)[step]
        kept = np.argsort(lengths, kind="stable")[:count]
        lengths = lengths[kept]
        choices.append((earlier[kept], step[kept]))

    rows = np.arange(len(lengths))
    columns = [np.zeros((len(rows), 0))]
    for unit, (earlier, step) in zip(units[::-1], choices[::-1], strict=True):
        columns.append(unit.steps[step[rows]])
        rows = earlier[rows]
    return np.concatenate(columns[::-1], axis=1)


def up_to_sign(differences: NDArray[np.float64]) -> NDArray[np.float64]:
    """Drops each row whose first nonzero entry is negative."""
    leading = differences[np.arange(len(differences)), (differences != 0).argmax(axis=1)]
    return np.compress(leading >= 0, differences, axis=0)

"""Finds the weights among the named variables of a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

import numpy as np

from stbcfsd.formats.contents import Array, Stored
from stbcfsd.formats.options import listed, option
from stbcfsd.formats.stack import Stacker


class Variables:
    """Weights are a 3-D array, a cell array or list of matrices, or matrices A1, A2, ..."""

    def __init__(self, values: Mapping[str, Stored], matlab: bool, stacker: Stacker) -> None:
        self._values, self._matlab, self._stacker = values, matlab, stacker
        self._tables = [name for name, value in values.items() if _axes(value) in (1, 2)]
        self._families = {
            stem: members
            for stem, members in families(self._tables).items()
            if len(members) > 1 and not self._is_stack(stem)
        }

    def weights(self, name: str | None = None, dispersion: bool = False) -> Array:
        """(K, rows, columns) from the variable `name`, or from the only one that could be meant."""
        name = self._only_candidate() if name is None else name
        value = self._values.get(name)
        if name in self._families:
            value = [self._values[member] for member in self._families[name]]
        if isinstance(value, np.ndarray):
            return self._stacker.from_array(value, self._matlab, 1 + dispersion)
        if isinstance(value, list):
            items = [item for item in value if isinstance(item, np.ndarray) and item.size]
            if len(items) < len(value):
                odd = next(k for k, item in enumerate(value) if _axes(item) is None)
                raise ValueError(f"item {odd + 1} of {name!r} is empty, or is not a matrix")
            return self._stacker.from_items(items, self._matlab)
        if name in self._values:
            raise ValueError(f"variable {name!r} is not an array of numbers")
        known = f": there are {listed(list(self._values))}" if self._values else ""
        raise ValueError(f"there is no variable {name!r}{known}")

    def _is_stack(self, name: str) -> bool:
        value = self._values.get(name)
        if isinstance(value, list):
            return any(_axes(item) for item in value)
        return (_axes(value) or 0) >= 3

    def _only_candidate(self) -> str:
        stacks = [name for name in self._values if self._is_stack(name)] + list(self._families)
        candidates = stacks or self._tables
        if "weights" in stacks + self._tables:
            return "weights"
        if not candidates:
            found = f"; its variables are {listed(list(self._values))}" if self._values else ""
            if any(value is None for value in self._values.values()):
                found += " (objects are not read, and nothing is unpickled)"
            raise ValueError(f"it holds no array of weights{found}")
        return choose(candidates, "the weights")


def natural_key(name: str) -> list[tuple[str, int, str]]:
    """Sorts `s2` before `s10`."""
    parts = re.findall(r"([^0-9]*)0*([0-9]*)", name)
    return [(letters, len(digits), digits) for letters, digits in parts]


def families(names: Iterable[str]) -> dict[str, list[str]]:
    """Numbered names by their stem, in natural order.

    >>> families(["A10", "A2", "U"])
    {'A': ['A2', 'A10']}
    """
    found: dict[str, list[str]] = {}
    for name in sorted(names, key=natural_key):
        if name[-1:].isdigit():
            found.setdefault(name.rstrip("0123456789_"), []).append(name)
    return found


def choose(candidates: list[str], what: str) -> str:
    """The only one of `candidates`."""
    if len(candidates) == 1:
        return candidates[0]
    message = (
        f"several variables could be {what} ({listed(candidates)}): name one, as in "
        f"{option('variable', candidates[0])}"
    )
    if what == "the weights" and len(candidates) == 2:
        message += f"; for dispersion matrices give {option('dispersion', tuple(candidates))}"
    raise ValueError(message)


def _axes(value: Stored) -> int | None:
    """The number of axes: 0 for a single number, which MATLAB keeps as a 1 x 1 matrix."""
    if not isinstance(value, np.ndarray) or value.size == 0:
        return None
    return 0 if value.size == 1 and value.ndim < 3 else value.ndim

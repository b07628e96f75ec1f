"""From arrays as a file holds them to a stack of matrices (K, rows, columns)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from stbcfsd._support import checks, weight_checks
from stbcfsd.formats.contents import Array
from stbcfsd.formats.options import option


class Stacker:
    """Arranges weights with the user's `shape` and `axis`, and asks for them rather than guess."""

    def __init__(self, shape: Iterable[int] | None = None, axis: int | None = None) -> None:
        self._axis = None if axis is None else checks.integer(axis, "axis", -3, 2)
        self._count: int | None = None
        self._sides: tuple[int, ...] | None = None
        if shape is None:
            return
        expected = "shape must be (rows, columns) or (K, rows, columns)"
        if isinstance(shape, (str, bytes)) or not isinstance(shape, Iterable):
            raise TypeError(f"{expected}, not {type(shape).__name__}")
        lengths = tuple(shape)
        if len(lengths) not in (2, 3):
            raise ValueError(f"{expected}, not {lengths}")
        if len(lengths) == 3 and lengths[0] != -1:
            self._count = checks.integer(lengths[0], "K in shape", 1)
        self._sides = tuple(checks.integer(n, "a length in shape", 1) for n in lengths[-2:])
        weight_checks.check_size(self._count or 1, *self._sides)

    @property
    def has_axis(self) -> bool:
        """Whether the user named the axis of K."""
        return self._axis is not None

    def from_array(self, array: Array, matlab: bool, per_matrix: int = 1) -> Array:
        """The weights in one array: K first by NumPy's custom, and last by MATLAB's.

        `per_matrix` is 2 for dispersion matrices, of which each stands for a complex symbol.
        """
        if array.size == 0:
            raise ValueError(f"the array of shape {array.shape} is empty")
        if array.ndim > 3:
            raise ValueError(f"the array has shape {array.shape}, but weights have three axes")
        if array.ndim == 3:
            axis = self._weight_axis(array.shape, matlab, per_matrix)
            return self.checked(np.moveaxis(array, axis, 0))
        return self.checked(self._from_table(array, matlab))

    def from_items(self, items: Sequence[Array], matlab: bool = False) -> Array:
        """The weights in a list, whose items may be matrices, rows or single numbers."""
        if not items:
            raise ValueError("the list of weights is empty")
        shapes = {item.shape for item in items}
        if len(shapes) == 1 and items[0].ndim == 2:
            flat = min(items[0].shape) == 1 and self._sides not in (None, items[0].shape)
            if not flat:
                weight_checks.check_size(len(items), *items[0].shape)
                return self.checked(np.stack(items))
        # A stray blank line may have cut a table in the wrong place.
        recut = self._sides and all(item.shape[-1:] == self._sides[1:] for item in items)
        if not recut and all(item.ndim == 2 and min(item.shape) > 1 for item in items):
            odd = next(k for k, item in enumerate(items) if item.shape != items[0].shape)
            hint = ""
            if self._sides is None and len({item.shape[1] for item in items}) == 1:
                hint = f"; to cut their rows anew, give one's size, as in {option('shape', (2, 2))}"
            raise ValueError(
                f"the matrices differ in shape: matrix 1 is {_by(items[0].shape)}, "
                f"and matrix {odd + 1} is {_by(items[odd].shape)}{hint}"
            )
        numbers = np.concatenate([item.ravel() for item in items])
        return self.checked(
            self._from_numbers(numbers, "F" if matlab and len(shapes) == 1 else "C")
        )

    def checked(self, stack: Array) -> Array:
        """`stack`, which must agree with `shape`."""
        if self._sides not in (None, stack.shape[1:]) or self._count not in (None, len(stack)):
            raise ValueError(
                f"{self._asked()} does not fit the {len(stack)} matrices of {_by(stack.shape[1:])}"
            )
        return stack

    def _asked(self) -> str:
        sides = self._sides or ()
        return f"shape {sides if self._count is None else (self._count, *sides)}"

    def _weight_axis(self, shape: tuple[int, ...], matlab: bool, per_matrix: int) -> int:
        if self._axis is not None:
            return self._axis
        usual, other = (2, 0) if matlab else (0, 2)
        if self._sides is not None:
            for axis in (usual, other, 1):
                if shape[:axis] + shape[axis + 1 :] == self._sides:
                    return axis
            raise ValueError(f"{self._asked()} does not fit an array of shape {shape}")
        # Most codes have more variables than antennas or slots, so a longer axis at the other end
        # suggests a file in the other custom. Large square designs are the common exception.
        if per_matrix * shape[usual] >= shape[other] or (not matlab and shape[1] == shape[2]):
            return usual
        raise ValueError(
            f"which axis of the {_by(shape)} array is K? For {shape[0]} matrices of "
            f"{_by(shape[1:])} give {option('axis', 0)}; for {shape[2]} of {_by(shape[:2])} give "
            f"{option('axis', 2)}. The shape of one matrix settles it too: "
            f"{option('shape', shape[:2] if other else shape[1:])}"
        )

    def _from_table(self, table: Array, matlab: bool) -> Array:
        """A matrix holds weights above each other, side by side, or flattened in a line each."""
        order = "F" if matlab else "C"
        if self._sides is None or table.ndim < 2 or min(table.shape) == 1:
            return self._from_numbers(table.ravel(), order, table.shape)
        # Down the table and across it; the second is the first for the transposed table.
        down = _along_rows(table, self._sides, order)
        across = _along_rows(table.T, self._sides[::-1], "C" if matlab else "F")
        readings = [down, None if across is None else across.swapaxes(1, 2)]
        axis = int(matlab) if self._axis is None else self._axis % 2
        if (stack := readings[axis]) is not None:
            return stack
        if readings[1 - axis] is not None and self._axis is None:
            raise ValueError(
                f"which axis of the {_by(table.shape)} table is K? If the weights run down it give "
                f"{option('axis', 0)}, and if across it {option('axis', 1)}"
            )
        return self._from_numbers(table.ravel("F" if axis else "C"), order)

    def _from_numbers(self, numbers: Array, order: str, shape: tuple[int, ...] = ()) -> Array:
        if self._sides is None:
            found = f"one {_by(shape)} table" if len(shape) == 2 else "a flat list"
            raise ValueError(
                f"{found} of {len(numbers)} numbers does not tell the size of a weight: give "
                f"the rows and columns of one, as in {option('shape', (2, 2))}"
            )
        if len(numbers) % math.prod(self._sides) or not len(numbers):
            raise ValueError(f"{self._asked()} does not fit {len(numbers)} numbers")
        return _unflattened(numbers.reshape(-1, math.prod(self._sides)), self._sides, order)


def _along_rows(table: Array, sides: tuple[int, ...], order: str) -> Array | None:
    """The weights if they stand above each other, or each row is one; otherwise None."""
    if table.shape[1] == sides[1] and len(table) % sides[0] == 0:
        return table.reshape(-1, *sides)
    return _unflattened(table, sides, order) if table.shape[1] == math.prod(sides) else None


def _unflattened(lines: Array, sides: tuple[int, ...], order: str) -> Array:
    if order == "F":
        return lines.reshape(-1, sides[1], sides[0]).swapaxes(1, 2)
    return lines.reshape(-1, *sides)


def _by(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape))

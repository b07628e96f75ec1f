"""Arrays whose entries are linear in real variables, and what can be done with them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stbcfsd._support.weight_checks import MAX_ENTRIES
from stbcfsd.notation.source import LimitError
from stbcfsd.notation.tree import Array, Node

Shape = tuple[int, ...]
Index = tuple[int | slice, ...]
Variable = tuple[str, int]  # a symbol, and 0 for its real part or 1 for its imaginary part
MAX_AXES = 4
_MAX_PRODUCT = 2**31  # multiplications


class NotLinearError(ValueError):
    """An operation needs a constant, and has a value with these symbols in it."""

    def __init__(self, *values: Linear) -> None:
        super().__init__("not linear")
        self.symbols = [sorted({symbol for symbol, _ in value.terms}) for value in values]


class Linear(NamedTuple):
    """`constant + sum(x * terms[x])`. All arrays are complex, of one shape, and never changed.

    `offset` is the term that first put a nonzero constant beside variables, for the message.
    """

    constant: Array
    terms: dict[Variable, Array]
    offset: Node | None = None

    @property
    def shape(self) -> Shape:
        return tuple(self.constant.shape)

    @property
    def ndim(self) -> int:
        return int(self.constant.ndim)

    @property
    def is_scalar(self) -> bool:
        return bool(self.constant.size == 1)

    @property
    def is_zero(self) -> bool:
        return not self.terms and not self.constant.any()

    def map(self, function: Callable[[Array], Array], shape: Shape | None = None) -> Linear:
        """Applies a function that is linear over the reals. Give `shape` if the result grows."""
        if shape is not None:
            check_size(shape, len(self.terms))
        terms = {variable: function(array) for variable, array in self.terms.items()}
        return Linear(function(self.constant), terms, self.offset)

    def fixed(self) -> Array:
        """The value of a constant."""
        if self.terms:
            raise NotLinearError(self)
        # Adding zero clears a negative zero, which would put -1 on the far side of a branch cut.
        return np.asarray(self.constant + 0j)

    def integer(self) -> int:
        """The value of a whole number."""
        value = complex(self.fixed().flat[0]) if self.is_scalar else 0.5
        if value.imag or not value.real.is_integer():
            raise ValueError("expected a whole number")
        return int(value.real)


def constant(value: object) -> Linear:
    """A number or an array of numbers."""
    return Linear(np.asarray(value, np.complex128), {})


def check_size(shape: Sequence[int], terms: int) -> None:
    """Refuses a value larger than any code, before it is built."""
    if len(shape) > MAX_AXES:
        raise ValueError(f"lists are nested {len(shape)} deep, and a list of matrices only 3")
    if math.prod(shape) * max(terms, 1) > MAX_ENTRIES:
        raise LimitError(f"the value is over the limit of {MAX_ENTRIES} entries")


def size_text(shape: Shape) -> str:
    """How messages give a shape."""
    if len(shape) == 1:
        return f"a row of {shape[0]}"
    return " x ".join(map(str, shape)) if shape else "a number"


def added(values: Sequence[Linear]) -> Linear:
    """The sum. A number is not spread over a matrix: on paper, `1 + A` means `I + A`."""
    shape = max((value.shape for value in values), key=lambda s: (math.prod(s), len(s)))
    check_size(shape, len({variable for value in values for variable in value.terms}))
    total = np.zeros(shape, np.complex128)
    terms: dict[Variable, Array] = {}
    for value in values:
        if value.shape != shape:
            if value.is_scalar and value.is_zero:
                continue
            if as_matrix(value).shape != (1, 1, *shape)[-2:] or len(shape) > 2:
                raise ValueError(f"cannot add {size_text(value.shape)} and {size_text(shape)}")
            value = reshaped(value, shape)
        total = total + value.constant
        for variable, array in value.terms.items():
            terms[variable] = terms[variable] + array if variable in terms else array
    return Linear(total, terms)


def bilinear(
    function: Callable[[Array, Array], Array], left: Linear, right: Linear, shape: Shape
) -> Linear:
    """A product of any kind, of which one side must be constant."""
    if left.terms and right.terms:
        raise NotLinearError(left, right)
    if right.terms:
        return right.map(lambda array: function(left.constant, array), shape)
    return left.map(lambda array: function(array, right.constant), shape)


def entrywise(left: Linear, right: Linear) -> Linear:
    """The product entry by entry, with NumPy's and MATLAB's broadcasting."""
    if not left.ndim or not right.ndim:
        return bilinear(np.multiply, left, right, left.shape or right.shape)
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        raise _mismatch(left, right) from None
    return bilinear(np.multiply, left, right, shape)


def product(left: Linear, right: Linear) -> Linear:
    """The matrix product, or scaling if one side is a number."""
    if left.is_scalar or right.is_scalar:
        return entrywise(left, right)
    if right.ndim == 1 and left.ndim == 2 and left.shape[1] == 1:  # a column times a row
        right = as_matrix(right)
    if max(left.ndim, right.ndim) > 2 or left.shape[-1] != right.shape[0]:
        raise _mismatch(left, right)
    shape = left.shape[:-1] + right.shape[1:]
    if math.prod(shape) * right.shape[0] * (1 + len(left.terms) + len(right.terms)) > _MAX_PRODUCT:
        raise LimitError("the product is over the limit of computation")
    return bilinear(np.matmul, left, right, shape)


def kronecker(left: Linear, right: Linear) -> Linear:
    """The Kronecker product."""
    if left.ndim != 1 or right.ndim != 1:
        left, right = as_matrix(left), as_matrix(right)
    shape = tuple(m * n for m, n in zip(left.shape, right.shape, strict=True))
    return bilinear(np.kron, left, right, shape)


def reciprocal(value: Linear) -> Linear:
    """One over each entry."""
    if not value.fixed().all():
        raise ValueError("division by zero")
    return constant(1 / value.constant)


def power(base: Linear, exponent: Linear, each: bool = False) -> Linear:
    """A power of numbers, or a whole power of a square matrix unless `each`."""
    if exponent.is_scalar and exponent.fixed().flat[0] == 1:
        return base
    if base.is_scalar or each:
        if not each:
            check_exponent(exponent)
        check_size(np.broadcast_shapes(base.shape, exponent.shape), 0)
        return constant(np.power(base.fixed(), exponent.fixed()))
    count, matrix = exponent.integer(), base.fixed()
    if matrix.ndim != 2 or len(matrix) != len(matrix.T):
        raise ValueError(f"{size_text(base.shape)} has no matrix powers")
    if len(matrix) ** 3 * abs(count).bit_length() > MAX_ENTRIES // 4:
        raise LimitError("the matrix power is over the limit of computation")
    return constant(np.linalg.matrix_power(matrix, count))


def check_exponent(exponent: Linear) -> None:
    """Refuses a square matrix, which would make a matrix exponential."""
    if exponent.ndim == 2 and exponent.shape[0] == exponent.shape[1] > 1:
        raise ValueError("matrix exponentials are not supported: write `.^` for entry by entry")


def same(first: Linear, second: Linear) -> bool:
    """Whether two values are equal but for rounding."""
    pairs = [(first.terms[key], second.terms.get(key, 0)) for key in first.terms]
    pairs.append((first.constant, second.constant))
    alike = first.shape == second.shape and first.terms.keys() == second.terms.keys()
    return alike and all(np.allclose(a, b, 1e-12, 1e-300) for a, b in pairs)


def reshaped(value: Linear, shape: Shape) -> Linear:
    """The same entries, read row by row."""
    return value.map(lambda array: array.reshape(shape))


def as_matrix(value: Linear) -> Linear:
    """A number as a 1 x 1 matrix, and a vector as a row."""
    if value.ndim > 2:
        raise ValueError(f"expected a matrix, not an array of {size_text(value.shape)}")
    return value if value.ndim == 2 else reshaped(value, (1, value.constant.size))


def transposed(value: Linear) -> Linear:
    """The transpose. A vector is a row, as in MATLAB."""
    return as_matrix(value).map(np.transpose) if value.ndim else value


def placed(shape: Shape, pieces: Sequence[tuple[Index, Linear]]) -> Linear:
    """Zeros, with each value put at its index."""
    variables = {variable for _, value in pieces for variable in value.terms}
    check_size(shape, len(variables))
    terms = {variable: np.zeros(shape, np.complex128) for variable in sorted(variables)}
    fixed = np.zeros(shape, np.complex128)
    for index, value in pieces:
        fixed[index] = value.constant
        for variable, array in value.terms.items():
            terms[variable][index] = array
    return Linear(fixed, terms)


def stacked(values: Sequence[Linear]) -> Linear:
    """A list of values of one shape, along a new first axis. A plain 0 takes any shape."""
    sized = [(k, value) for k, value in enumerate(values) if value.ndim or not value.is_zero]
    shape = sized[0][1].shape if sized else ()
    for k, value in sized:
        if value.shape != shape:
            raise ValueError(
                f"the items of this list differ in size: item {sized[0][0] + 1} is "
                f"{size_text(shape)}, and item {k + 1} is {size_text(value.shape)}"
            )
    if len(shape) == 1 and len(sized) < len(values):
        raise ValueError("this list mixes rows and single numbers")
    return placed((len(values), *shape), [((k,), value) for k, value in sized])


def joined(rows: Sequence[Sequence[Linear]]) -> Linear:
    """A matrix of numbers or blocks. A plain 0 fills its block, as on paper."""
    blocks = [[as_matrix(value) for value in row] for row in rows]
    # A zero takes its width from its column, if the blocks do form columns.
    widths: dict[int, int] = {}
    if len({len(row) for row in rows}) == 1:
        for row in blocks:
            widths |= {k: block.shape[1] for k, block in enumerate(row) if min(block.shape) > 1}
    pieces: list[tuple[Index, Linear]] = []
    top, first_width = 0, 0
    for number, row in enumerate(blocks, 1):
        height, left = max(block.shape[0] for block in row), 0
        for k, block in enumerate(row):
            if block.is_scalar and block.is_zero:
                left += widths.get(k, 1)
                continue
            if block.shape[0] != height:
                raise ValueError(f"the blocks in row {number} differ in height")
            pieces.append(((slice(top, top + height), slice(left, left + block.shape[1])), block))
            left += block.shape[1]
        first_width = first_width or left
        if left != first_width:
            raise ValueError(
                f"the rows differ in length: row 1 has {first_width} entries, "
                f"and row {number} has {left}"
            )
        top += height
    return placed((top, first_width), pieces)


def _mismatch(left: Linear, right: Linear) -> ValueError:
    return ValueError(f"cannot multiply {size_text(left.shape)} by {size_text(right.shape)}")

"""Reading and assigning by index: `z(1)`, `A(:,:,2)`, `A{2}`, `s[0]`."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from stbcfsd.notation import values
from stbcfsd.notation.tree import Node
from stbcfsd.notation.values import Index, Linear, size_text

_VIEWS = ("transpose", "real", "imag", "asarray")


def numbers(node: Node) -> list[int]:
    """The indices as written, without the colons."""
    return [int(child.value) for child in node.children[1:] if child.kind == "number"]


def is_entry(node: Node) -> bool:
    """Whether the indices are all whole numbers."""
    return all(child.kind == "number" and child.value.is_integer() for child in node.children[1:])


def alike(first: Node, second: Node) -> bool:
    """Whether two indices have their numbers and colons in the same places."""
    return [child.kind for child in first.children] == [child.kind for child in second.children]


def viewed(node: Node, numpy: bool) -> str | None:
    """The name whose array Python may give for an expression, or a part of it, with no copy."""
    is_view = node.kind == "index" or (numpy and node.kind == "call" and node.value in _VIEWS)
    if is_view and node.children:
        return viewed(node.children[0], numpy)
    return node.value if node.kind == "name" else None


def selected(value: Linear, node: Node) -> Linear:
    """The part of `value` at an index."""
    index = _index(node)
    if value.ndim == 2 and len(index) == 1 and node.value == 1:
        if min(value.shape) > 1:
            raise ValueError("give both the row and the column of a matrix")
        value = values.reshaped(value, (value.constant.size,))
    if value.ndim == 1 and len(index) == 2:
        value = values.as_matrix(value)
    inside = all(isinstance(i, slice) or i < n for i, n in zip(index, value.shape, strict=False))
    if len(index) > value.ndim or not inside:
        raise ValueError(f"the index is outside {size_text(value.shape)}")
    # In MATLAB, `A(:, 1)` and `v(:)` are columns.
    column = node.value == 1 and value.ndim < 3 and index[0] == slice(None) not in index[1:]
    return value.map(lambda array: np.array(array[index][:, None] if column else array[index]))


def component(value: Linear, position: int, count: int) -> Linear:
    """One entry of a vector that must have `count` of them."""
    if value.constant.size != count or max(value.shape, default=1) != count:
        raise ValueError(f"{count} names are given the value of {size_text(value.shape)}")
    return value.map(lambda array: np.asarray(array.flat[position]))


def assembled(parts: Sequence[tuple[Node | None, Linear]]) -> Linear:
    """The array after assignments to its parts. The first may be to the whole, with no target."""
    pieces: dict[str, tuple[Index, Linear]] = {}
    shapes = []
    start = parts[0][1] if parts[0][0] is None else None
    for target, value in parts:
        if target is None:
            continue
        index = _index(target)
        if start and start.ndim == 2 and len(index) == 1 and value.is_scalar:
            if min(start.shape) > 1:
                raise ValueError("give both the row and the column of a matrix")
            index = (index[0], 0) if start.shape[1] == 1 else (0, index[0])
        if sum(isinstance(i, slice) for i in index) == 1 and min(value.shape, default=1) == 1:
            value = values.reshaped(value, (value.constant.size,))
        lengths = list(value.shape)
        shapes.append(
            [i + 1 if isinstance(i, int) else lengths.pop(0) if lengths else 1 for i in index]
            + lengths
        )
        pieces[repr(index)] = (index, value)  # a later assignment replaces an earlier one
    if len({tuple(isinstance(i, int) for i in index) for index, _ in pieces.values()}) > 1 or (
        len({value.shape for _, value in pieces.values()}) > 1
    ):
        raise ValueError("the parts that are assigned differ in size")
    shape = tuple(map(max, zip(*shapes, strict=True)))
    # Zeros only reserve room, and MATLAB's zeros(2, 2, K) has its axes in another order.
    if start is None or (start.is_zero and (len(shape) > 2 or start.ndim != len(shape))):
        return values.placed(shape, list(pieces.values()))
    if start.ndim != len(shape):
        raise ValueError(f"the index does not fit {size_text(start.shape)}")
    shape = tuple(map(max, shape, start.shape))
    values.check_size(shape, len(start.terms))
    kept = np.ones(shape)
    for index, _ in pieces.values():
        kept[index] = 0
    before = values.placed(shape, [(tuple(slice(0, n) for n in start.shape), start)])
    after = values.placed(shape, list(pieces.values()))
    return values.added([values.entrywise(before, values.constant(kept)), after])


def _index(node: Node) -> Index:
    """From zero, and with MATLAB's third axis first, where lists of matrices have it."""
    index: list[int | slice] = []
    for child in node.children[1:]:
        if child.kind == "colon":
            index.append(slice(None))
        elif child.value.is_integer() and node.value <= child.value < math.inf:
            index.append(int(child.value) - node.value)
        else:
            raise ValueError(f"an index here must be a whole number from {node.value}")
    picks_matrix = isinstance(index[0], int) and index[1:] == [slice(None)] * 2
    if node.value == 1 and len(index) == 3 and not picks_matrix:
        index.insert(0, index.pop())
    return tuple(index)

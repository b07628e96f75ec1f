"""The decoding tree, told by its groups, and the class of code that it shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stbcfsd.pattern import Pattern


@dataclass(frozen=True)
class Group:
    """The positions `start:stop` of an ordering, which are searched apart from their siblings.

    Conditioning on `split:stop` leaves the groups `children`. A group with no children has
    `split == start`. `parent` and `children` index the tree, a flat tuple in which parents come
    first, because a tree can be deeper than Python's recursion limit. `depth` is 0 at a root.
    """

    start: int
    split: int
    stop: int
    depth: int
    parent: int
    children: tuple[int, ...]


Tree = tuple[Group, ...]


def tree_of(pattern: Pattern, ordering: Sequence[int]) -> Tree:
    """The groups of an ordering, from the roots down and from left to right."""
    parent = pattern._bits.parents(ordering)
    # A variable comes after everything below it, and its subtree is contiguous.
    size = Counter(ordering)
    below: dict[int, list[int]] = {variable: [] for variable in (-1, *ordering)}
    for position, variable in enumerate(ordering):
        size[parent[variable]] += size[variable]
        below[parent[variable]].append(position)

    groups = []
    queue = [(top, 0, -1) for top in below[-1]]
    for index, (top, depth, above) in enumerate(queue):
        split = top
        while len(below[ordering[split]]) == 1:
            split -= 1
        tops = below[ordering[split]]
        children = tuple(range(len(queue), len(queue) + len(tops)))
        queue.extend((child, depth + 1, index) for child in tops)
        groups.append(Group(top + 1 - size[ordering[top]], split, top + 1, depth, above, children))
    return tuple(groups)


def roots(tree: Tree) -> list[Group]:
    """The groups that need no conditioning to be uncoupled."""
    return [group for group in tree if group.depth == 0]


def first_split(tree: Tree) -> list[Group]:
    """The groups that define the class: the roots, or the children of an only root."""
    top = roots(tree)
    return [tree[child] for child in top[0].children] if len(top) == 1 and top[0].children else top


def decodability(pattern: Pattern, ordering: Sequence[int], tree: Tree) -> str:
    """The class of the paper's section II-A: "multi-group", "fast", "fast-group" or "none"."""
    top = roots(tree)
    if len(top) == 1:
        return "fast" if top[0].children else "none"
    # A group that is not the dearest may be left unsplit by the search, so ask the pattern: any
    # two uncoupled variables are split by conditioning on all the others.
    coupled = np.asarray(pattern)
    members = (ordering[group.start : group.stop] for group in top)
    return "multi-group" if all(coupled[np.ix_(m, m)].all() for m in members) else "fast-group"

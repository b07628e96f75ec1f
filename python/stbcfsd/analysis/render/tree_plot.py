"""Draws the decoding tree, with a box for each run of variables conditioned one after another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from stbcfsd.analysis.facts import Facts
from stbcfsd.analysis.render.plot_style import INK, SHADE, depth_colour, name_text
from stbcfsd.analysis.tree import Tree
from stbcfsd.display.labels import counted, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FONT = 9.0
# In points: the width of a letter of a name, of the padding round a box, and the height of a line.
_LETTER, _PADDING, _LINE = 4.8, 12.0, 13.0
_MAX_LINES = 2
_MAX_LEAF_WIDTH = 130.0


def tree_height(report: Facts) -> float:
    """The inches that the panel needs, with its title."""
    return min(0.4 + 0.55 * (report._tree[-1].depth + 1), 4.5)


def draw_tree(axes: Axes, report: Facts, width: float, height: float) -> None:
    """Fills `axes`, of about `width` by `height` inches. A box too small for names has a count."""
    tree = report._tree
    names = [plain(name) for name in report.ordered_names]
    first, leaves = _leaf_ranges(tree)
    total = sum(not group.children for group in tree)
    rows = tree[-1].depth + 1
    leaf_width, row_height = min(72 * width / total, _MAX_LEAF_WIDTH), 72 * height / rows
    centres = [start + count / 2 for start, count in zip(first, leaves, strict=True)]

    counts_shown = False
    edges: list[tuple[float, float]] = []
    dots: list[tuple[float, int, str]] = []
    for index, group in enumerate(tree):
        x, colour = centres[index], depth_colour(group.depth)
        if group.parent >= 0:
            above, bend = centres[group.parent], group.depth - 0.5
            edges += [(above, group.depth - 1), (above, bend), (x, bend), (x, group.depth)]
            edges.append((float("nan"), float("nan")))
        chain = names[group.split : group.stop][::-1]
        room = (72 * width if leaves[index] == total else leaves[index] * leaf_width, row_height)
        label = _names_label(chain, *room)
        spelled = counted(len(chain), "variable")
        if label is None and _fits(len(spelled), *room):
            label = spelled
        if label is None and _fits(len(str(len(chain))), *room):
            label, counts_shown = str(len(chain)), True
        if label is None:
            dots.append((x, group.depth, colour))
            continue
        box = {"boxstyle": "round,pad=0.3", "fc": "white", "ec": colour, "lw": 1.2}
        text = axes.text(x, group.depth, label, ha="center", va="center", fontsize=_FONT, bbox=box)
        text.set(color=INK, usetex=False, parse_math=True, in_layout=False)
    if edges:
        axes.plot(*zip(*edges, strict=True), color=SHADE, linewidth=0.8, linestyle="-", zorder=1)
    if dots:
        xs, ys, colours = zip(*dots, strict=True)
        side = max(1.5, min(6.0, 0.7 * leaf_width, 0.7 * row_height))
        axes.scatter(xs, ys, s=side**2, c=colours, marker="o", linewidths=0, zorder=2)

    half = 36 * width / leaf_width
    axes.set(xlim=(total / 2 - half, total / 2 + half), ylim=(rows - 0.5, -0.5))
    axes.set_axis_off()
    note = "; a number counts a box's variables" if counts_shown else ""
    title = f"Decoding tree: {counted(report.exponent, 'variable')} on the longest path{note}"
    axes.set_title(title, fontsize=9, color=INK, usetex=False)


def _leaf_ranges(tree: Tree) -> tuple[list[int], list[int]]:
    """For each group, the number of leaves to its left, and the number below it."""
    leaves = [0] * len(tree)
    for index in reversed(range(len(tree))):
        leaves[index] = sum(leaves[child] for child in tree[index].children) or 1
    first = [0] * len(tree)
    free = {-1: 0}
    for index, group in enumerate(tree):
        first[index] = free[index] = free[group.parent]
        free[group.parent] += leaves[index]
    return first, leaves


def _fits(letters: int, width: float, height: float) -> bool:
    return letters * _LETTER + _PADDING <= width and height >= _LINE + _PADDING / 2


def _names_label(names: Sequence[str], width: float, height: float) -> str | None:
    """The names on as few lines as fit the room, in points, or None if they do not."""
    longest = max(
        len(name) if name_text(name).startswith("$") else 1.3 * len(name) for name in names
    )
    for lines in range(1, _MAX_LINES + 1):
        each = -(-len(names) // lines)
        if _fits(round(each * (longest + 1)) - 1, width, height - (lines - 1) * _LINE):
            rows = (names[start : start + each] for start in range(0, len(names), each))
            return "\n".join("  ".join(map(name_text, row)) for row in rows)
    return None

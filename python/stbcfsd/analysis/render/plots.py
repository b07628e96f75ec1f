"""The figure of a report: the pattern before and after ordering, R, and the decoding tree."""

from __future__ import annotations

import functools
import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stbcfsd._support.extras import require
from stbcfsd.analysis.facts import Facts
from stbcfsd.analysis.render import words
from stbcfsd.analysis.render.plot_style import FILL_IN, INK, SHADE, depth_colour, name_text
from stbcfsd.analysis.render.tree_plot import draw_tree, tree_height
from stbcfsd.analysis.tree import Tree
from stbcfsd.display.figures import PLAIN_TEXT, check_figure_path, save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

MAX_CODES = 12
# Up to this K the figure fits the text width of a two-column paper.
_MAX_COMPACT_VARIABLES = 20
_MAX_NAMED_VARIABLES = 36
_MAX_GRID_VARIABLES = 64
_MAX_PIXELS = 640
_DPI = 200
_NOTEBOOK_DPI = 120


def check_path(path: str | os.PathLike[str], codes: int = 1) -> Path:
    """Refuses a figure that could not be saved, so that a command can fail before its work."""
    if codes > MAX_CODES:
        raise ValueError(f"{codes} codes are over the limit of {MAX_CODES} for one figure")
    return check_figure_path(path)


def plot(reports: Sequence[Facts], path: str | os.PathLike[str] | None = None) -> Figure:
    """One figure, with the codes one below another."""
    target = None if path is None else check_path(path, len(reports))
    largest = max(report.code.num_variables for report in reports)
    width = 7.2 if largest <= _MAX_COMPACT_VARIABLES else 11.0
    heights = [(width / 3 + 0.55, tree_height(report)) for report in reports]
    totals = [sum(pair) for pair in heights]
    figure: Figure = require("matplotlib.figure", "Plotting").Figure(
        figsize=(width, sum(totals)), dpi=_DPI, layout="constrained", facecolor="white"
    )
    # A notebook shows figures only once pyplot has set it up, so this one shows itself.
    vars(figure)["_repr_png_"] = functools.partial(_as_png, figure)
    parts = figure.subfigures(len(reports), 1, height_ratios=totals, squeeze=False)
    for part, report, pair in zip(parts.flat, reports, heights, strict=True):
        _draw(part, report, width, pair)
    if target is not None:
        save_figure(figure, target, dpi=_DPI, facecolor="white")
    return figure


def _as_png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_NOTEBOOK_DPI, facecolor="white")
    return buffer.getvalue()


def _draw(part: SubFigure, report: Facts, width: float, heights: tuple[float, float]) -> None:
    upper, lower = part.subfigures(2, 1, height_ratios=heights, squeeze=False).flat
    upper.suptitle(words.title(report), fontsize=11, fontweight="bold", color=INK, **PLAIN_TEXT)
    given, ordered, r = words.panels(report)
    least = "Best ordering" if report.optimal else "Best found"
    views = [
        (given, f"As given: $M^{{{report.given_exponent}}}$", given.nonzero),
        (ordered, f"{least}: $M^{{{report.exponent}}}$", ordered.nonzero),
        (r, f"Measured $R$, $n_r = {report._measurement.rx}$", ordered.nonzero),
    ]
    for axes, (panel, title, coupled) in zip(upper.subplots(1, 3), views, strict=True):
        _draw_matrix(axes, panel, coupled, width / 3 - 0.45)
        axes.set_title(title, fontsize=9, color=INK, usetex=False, parse_math=True)
    if (r.nonzero & ~ordered.nonzero).any():
        patch = require("matplotlib.patches", "Plotting").Patch(color=FILL_IN, label="fill-in")
        # Opaque, because a group's outline may pass through the corner.
        frame = {"frameon": True, "framealpha": 1, "facecolor": "white", "edgecolor": FILL_IN}
        axes.legend(
            handles=[patch], loc="lower left", fontsize=8, labelcolor=INK, handlelength=0.8, **frame
        )
    draw_tree(lower.subplots(), report, width - 0.2, heights[1] - 0.35)


def _draw_matrix(axes: Axes, panel: words.Panel, coupled: Any, inches: float) -> None:
    """Nonzero entries are shaded, more lightly where the pattern `coupled` has a zero."""
    size = len(panel.names)
    pitch = 72 * inches / size
    colours = require("matplotlib.colors", "Plotting").to_rgba_array(["white", FILL_IN, SHADE])
    image = (255 * colours).astype(np.uint8)[panel.nonzero * (1 + coupled.astype(np.uint8))]
    edges = (-0.5, size - 0.5, size - 0.5, -0.5)
    axes.imshow(_shrunk(image), extent=edges, origin="upper", aspect="equal", interpolation="none")
    if size <= _MAX_GRID_VARIABLES:
        lines = np.arange(size - 1) + 0.5
        for draw in (axes.hlines, axes.vlines):
            draw(lines, -0.5, size - 0.5, colors="white", linewidth=min(1.0, pitch / 14))

    _outline_groups(axes, panel.tree, pitch)
    axes.set(xlim=edges[:2], ylim=edges[2:])
    axes.grid(False)
    for spine in axes.spines.values():
        spine.set(visible=True, linewidth=0.5, color=SHADE)
    _label(axes, panel.names, pitch)


def _shrunk(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """With less than a pixel to a cell, only averaging shows the density truly."""
    step = -(-len(image) // _MAX_PIXELS)
    starts = np.arange(0, len(image), step)
    sums = np.add.reduceat(np.add.reduceat(image, starts, 0, np.uint16), starts, 1)
    sides = np.diff(starts, append=len(image))
    return np.asarray(sums // np.outer(sides, sides)[..., None], dtype=np.uint8)


def _outline_groups(axes: Axes, tree: Tree, pitch: float) -> None:
    rectangle = require("matplotlib.patches", "Plotting").Rectangle
    size = max(group.stop for group in tree)
    # Inner groups go first, so that the outer ones stay whole where they share an edge.
    for group in reversed(tree):
        side = group.stop - group.start
        if side < size and side * pitch >= 1:
            outline = rectangle((group.start - 0.5,) * 2, side, side, fill=False, clip_on=False)
            width = min(1.5, 0.5 + side * pitch / 12)
            outline.set(edgecolor=depth_colour(group.depth), linewidth=width, zorder=3)
            axes.add_patch(outline).set_in_layout(False)


def _label(axes: Axes, names: Sequence[str], pitch: float) -> None:
    if len(names) > _MAX_NAMED_VARIABLES:
        axes.tick_params(labelsize=8, length=2, width=0.5, colors=INK)
        axes.set_xlabel("position", fontsize=8, color=INK)
        return
    font = min(9.0, pitch)
    axes.tick_params(length=0, pad=2)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(range(len(names)), [name_text(name) for name in names])
        for label in axis.get_ticklabels():
            label.set(fontsize=font, color=INK, usetex=False, parse_math=True)
    if pitch < 0.55 * font * max(map(len, names)):
        axes.tick_params(axis="x", labelrotation=90)

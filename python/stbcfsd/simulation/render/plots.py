"""Figures of error rate and of decoding cost against SNR."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from stbcfsd._support import checks
from stbcfsd._support.extras import require
from stbcfsd.display.figures import PLAIN_TEXT, figure_for
from stbcfsd.display.labels import one_line
from stbcfsd.formats.files import PathLike
from stbcfsd.simulation.rates import Rates, as_curves
from stbcfsd.simulation.records import AXES, RATES

PANELS = (*RATES, "nodes")
DEFAULT_PANELS = ("ber", "nodes")

_TITLES = {
    "ber": "bit error rate",
    "ser": "symbol error rate",
    "cer": "codeword error rate",
    "nodes": "nodes a codeword",
    "snr": "SNR (dB)",
    "ebn0": "$E_b/N_0$ (dB)",
}
# Seven markers against ten colours keep 70 curves apart. The triangle down is for bounds.
_MARKERS = "osD^PX*"
_BOUND = {"marker": "v", "linestyle": "none", "markerfacecolor": "none"}
_PANEL_INCHES = (5.2, 4.2)
_LONGEST_LABEL = 48


def plot_curves(
    curves: Rates | Iterable[Rates],
    path: PathLike | None = None,
    *,
    panels: str | Sequence[str] = DEFAULT_PANELS,
    axis: str | None = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Draws curves in one matplotlib figure.

    Error rates have bars for their 95% intervals, and a point with no errors is a hollow triangle
    at its upper bound. Nodes are drawn solid for the mean and dotted for the worst codeword.

    Args:
        curves: from `simulate` or `load_curves`.
        path: a file to write, such as .png, .pdf or .svg. Without it the figure is pyplot's, for
            `plt.show()` or a notebook.
        panels: any of "ber", "ser", "cer" and "nodes", from left to right.
        axis: "snr" or "ebn0"; by default what the curves were simulated against.
        labels: one for each curve; by default its name and the settings that set it apart.

    Returns:
        The `matplotlib.figure.Figure`.

    Raises:
        ValueError: for no curves, an unknown panel, or a path that cannot be written.
        ImportError: without matplotlib, which the `plot` extra installs.

    >>> from stbcfsd import QAM, codes, simulate
    >>> curves = simulate([codes.get("golden"), codes.get("silver")], QAM(4), [0, 5, 10])
    >>> [panel.get_ylabel() for panel in plot_curves(curves).axes]
    ['bit error rate', 'nodes a codeword']
    """
    drawn, panels = as_curves(curves), check_panels(panels)
    if axis is None:
        axis = "ebn0" if all(curve.axis == "ebn0" for curve in drawn) else "snr"
    checks.choice(axis, "axis", AXES)
    title, names = _captions(drawn)
    if labels is not None:
        if isinstance(labels, str) or len(labels) != len(drawn):
            raise ValueError(f"labels must be a list of {len(drawn)}, one for each curve")
        names = [str(label) for label in labels]
    names = [_plain(name) for name in names]

    width, height = _PANEL_INCHES[0] * len(panels), _PANEL_INCHES[1]
    columns = max(1, min(len(names), int(width / (0.8 + 0.085 * max(map(len, names))))))
    size = (width, height + 0.22 * math.ceil(len(names) / columns))
    with figure_for(path, size, dpi=150) as figure:
        [row] = figure.subplots(1, len(panels), squeeze=False)
        for panel, axes in zip(panels, row, strict=True):
            handles = _draw_panel(axes, panel, drawn, axis)
        figure.suptitle(_plain(title, 90), fontsize="medium", **PLAIN_TEXT)
        # Before matplotlib 3.10, a legend drops a label that starts with an underscore.
        legend = figure.legend(
            handles, ["-"] * len(names), loc="outside lower center", ncols=columns, frameon=False
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, **PLAIN_TEXT)
    return figure


def check_panels(panels: str | Sequence[str]) -> list[str]:
    """The names of the panels to draw, each once."""
    given = [panels] if isinstance(panels, str) else list(panels)
    if not given:
        raise ValueError("panels is empty")
    return list(dict.fromkeys(checks.choice(panel, "a panel", PANELS) for panel in given))


def _captions(curves: Sequence[Rates]) -> tuple[str, list[str]]:
    """A title of the settings that the curves share, and for each a label of the others."""
    settings = [[c.constellation, f"{c.rx} rx", c.channel, c.strategy] for c in curves]
    differs = [len(set(values)) > 1 for values in zip(*settings, strict=True)]
    title = ", ".join(word for n, word in enumerate(settings[0][:-1]) if not differs[n])
    return title, [
        ", ".join([curve.name, *(word for n, word in enumerate(own) if differs[n])])
        for curve, own in zip(curves, settings, strict=True)
    ]


def _plain(text: str, longest: int = _LONGEST_LABEL) -> str:
    line = one_line(text)
    return line if len(line) <= longest else f"{line[: longest // 2]}…{line[-longest // 2 + 1 :]}"


def _draw_panel(axes: Any, panel: str, curves: Sequence[Rates], axis: str) -> list[Any]:
    """Returns each curve's line, for the legend."""
    axes.set(yscale="log", xlabel=_TITLES[axis], ylabel=_TITLES[panel])
    axes.grid(which="major", alpha=0.45)
    axes.grid(which="minor", alpha=0.12)
    lines = []
    for n, curve in enumerate(curves):
        style = {"color": f"C{n % 10}", "marker": _MARKERS[n % len(_MARKERS)], "markersize": 4}
        if panel == "nodes":
            lines.append(_draw_nodes(axes, curve, axis, style))
        else:
            lines.append(_draw_rate(axes, curve, panel, axis, style, 6 + 3 * (n % 4)))

    # The key to the marks that all curves share.
    line = require("matplotlib.lines", "Plotting").Line2D
    if panel == "nodes":
        key = [line([], [], color="0.3", label="mean")]
        key.append(line([], [], color="0.3", linestyle=":", label="worst"))
        axes.legend(handles=key, fontsize="small")
    elif any((curve.codeword_errors == 0).any() for curve in curves):
        bound = line([], [], color="0.3", label="no errors: upper bound", **_BOUND)
        axes.legend(handles=[bound], fontsize="small")
    return lines


def _draw_rate(
    axes: Any, curve: Rates, rate: str, axis: str, style: dict[str, Any], bound_size: float
) -> Any:
    order = np.argsort(curve.snr_db)
    db = getattr(curve, f"{axis}_db")[order]
    values = getattr(curve, rate)[order]
    low, high = getattr(curve, f"{rate}_interval")[order].T
    seen = values > 0
    [line] = axes.plot(db[seen], values[seen], **style)
    # An interval that reaches zero has no end on a logarithmic scale.
    bottom = np.maximum(low, values / 10)
    axes.vlines(db[seen], bottom[seen], high[seen], color=style["color"], linewidth=1)
    # Curves with the same limit on codewords have the same bound, so their triangles nest.
    axes.plot(db[~seen], high[~seen], color=style["color"], markersize=bound_size, **_BOUND)
    return line


def _draw_nodes(axes: Any, curve: Rates, axis: str, style: dict[str, Any]) -> Any:
    order = np.argsort(curve.snr_db)
    db = getattr(curve, f"{axis}_db")[order]
    [line] = axes.plot(db, curve.mean_nodes[order], **style)
    axes.plot(db, curve.worst_nodes[order], ":", color=style["color"])
    return line

"""Checking where a figure goes, and writing it there."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stbcfsd._support.extras import require
from stbcfsd.formats.files import PathLike, replacing
from stbcfsd.formats.saving import check_path

# For users' text, which matplotlib must not read as a formula.
PLAIN_TEXT: dict[str, Any] = {"usetex": False, "parse_math": False}


def check_figure_path(path: PathLike) -> Path:
    """Refuses a figure that could not be saved, so that a command can fail before its work."""
    canvas = require("matplotlib.backend_bases", "Plotting").FigureCanvasBase
    # The pgf format would run LaTeX on the user's names.
    formats = sorted(set(canvas.get_supported_filetypes()) - {"pgf"})
    return check_path(path, [f".{each}" for each in formats])


def save_figure(figure: Any, target: Path, **options: Any) -> None:
    """Writes the figure whole or not at all, in the format of the suffix."""
    with replacing(target) as file:
        figure.savefig(file, format=target.suffix[1:].lower(), **options)


@contextmanager
def figure_for(path: PathLike | None, inches: tuple[float, float], dpi: int) -> Iterator[Any]:
    """A figure to draw in, which is saved on leaving. With no path it is pyplot's, to be shown."""
    if path is None:
        yield require("matplotlib.pyplot", "Plotting").figure(figsize=inches, layout="constrained")
        return
    target = check_figure_path(path)
    figure = require("matplotlib.figure", "Plotting").Figure(inches, layout="constrained")
    yield figure
    save_figure(figure, target, dpi=dpi)

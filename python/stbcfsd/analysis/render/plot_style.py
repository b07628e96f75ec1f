"""Colours and lettering shared by the panels of a figure."""

from __future__ import annotations

from stbcfsd.analysis.render.latex import subscripted

INK = "#1a1a1a"
SHADE = "#7f8b9a"
FILL_IN = "#ccd3db"
# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_DEPTH_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
_MAX_NAME_LENGTH = 12


def depth_colour(depth: int) -> str:
    """The colour of a group's outline, and of its box in the tree."""
    return _DEPTH_COLOURS[depth % len(_DEPTH_COLOURS)]


def name_text(name: str) -> str:
    """A variable's name for text that matplotlib scans for formulas; only `s1I` becomes one."""
    if len(name) > _MAX_NAME_LENGTH:
        name = name[: _MAX_NAME_LENGTH - 1] + "…"
    formula = subscripted(name)
    return f"${formula}$" if formula else name.replace("$", r"\$")

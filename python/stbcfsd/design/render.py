"""Designed codes as a table, as LaTeX, as JSON and as a figure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from stbcfsd.design.findings import Findings, figures_of
from stbcfsd.display.figures import figure_for
from stbcfsd.display.labels import constellation_name, counted, determinant_text, plain, rate_text
from stbcfsd.display.latex import matrix, table
from stbcfsd.formats.files import PathLike

_HEADINGS = ("code", "K", "T", "exponent", "min det", "full diversity")
_INCHES = (5.6, 4.0)


def sections(found: Findings) -> Iterator[Any]:
    """The title, the table and the note, for rich."""
    from rich.text import Text

    from stbcfsd.display import console

    names = [plain(code.name or "code") for code in found]
    yield Text(_title(found), "bold")
    yield console.table(_HEADINGS, _rows(found, names, "<="), ("code", "full diversity"))
    yield Text(_note(found), "dim")


def latex(found: Findings) -> str:
    """Codes and variables go by number, so no text of the user's is set."""
    numbers = [str(number) for number in range(1, len(found) + 1)]
    lines = [
        table("lrrrrl", _HEADINGS, _rows(found, numbers, r"$\le$ ")),
        f"{_title(found)}. {_note(found)}",
    ]
    for number, code in zip(numbers, found, strict=True):
        time_rows = code.layout == "time-rows"
        lines += [
            "",
            rf"Code {number} is $\mathbf{{X}} = \sum_i x_i \mathbf{{A}}_i$, with "
            f"{'time slots' if time_rows else 'antennas'} in rows, and these weights:",
        ]
        for index, weight in enumerate(code.weights, 1):
            scale, rows = float(abs(weight).max()), (weight.T if time_rows else weight).tolist()
            cells = [[_entry(value, scale) for value in row] for row in rows]
            formula = matrix(rf"\mathbf{{A}}_{{{index}}} = ", "c" * len(rows[0]), cells)
            lines.append(rf"{{\scriptsize {formula}}}")
    return "\n".join(lines) + "\n"


def as_dict(found: Findings) -> dict[str, Any]:
    """The table in the plain types of JSON."""
    codes = [
        {
            "name": code.name,
            "num_variables": code.num_variables,
            "num_antennas": code.num_antennas,
            "num_slots": code.num_slots,
            **figures._asdict(),
            "full_diversity": bool(full),
        }
        for code, figures, full in zip(found, figures_of(found), found.full_diversity, strict=True)
    ]
    return {
        "constellation": constellation_name(found.constellation),
        "codes": codes,
        "given": None if found.given is None else found.given._asdict(),
        "seconds": round(found.seconds, 6),
        "interrupted": found.interrupted,
    }


def plot(found: Findings, path: PathLike | None) -> Any:
    """The figure; it is pyplot's if there is no path."""
    with figure_for(path, _INCHES, dpi=200) as figure:
        _draw(figure.subplots(), found)
    return figure


def _title(found: Findings) -> str:
    antennas = counted(found[0].num_antennas, "antenna")
    return f"{antennas}, rate {rate_text(found[0])}, {constellation_name(found.constellation)}"


def _note(found: Findings) -> str:
    points = constellation_name(found.constellation)
    if found.exact.all() and (found.given is None or found.given.exact):
        return f"Determinants are normalised, and exact for {points}."
    return (
        f"Determinants are normalised, and for {points}. Where the differences were too many "
        "to try, the figure is only an upper bound, and the true one may be zero."
    )


def _rows(found: Findings, names: Sequence[str], at_most: str) -> list[list[str]]:
    entries = list(zip(names, found, figures_of(found), strict=True))
    if found.given is not None:
        entries.append(("(as given)", found[0], found.given))
    return [
        [
            name,
            *map(str, (code.num_variables, code.num_slots, exponent)),
            ("" if exact else at_most) + determinant_text(value),
            "not proved" if not exact else "yes" if value else "no",
        ]
        for name, code, (exponent, value, exact) in entries
    ]


def _entry(value: complex, scale: float) -> str:
    places = max(0, 5 - math.floor(math.log10(scale)))

    def digits(part: float) -> str:
        text = f"{part:+.{places}f}"
        return text.rstrip("0").rstrip(".") if places else text

    parts = ((value.real, ""), (value.imag, "j"))
    return "".join(digits(x) + unit for x, unit in parts if round(x, places)).lstrip("+") or "0"


def _draw(axes: Any, found: Findings) -> None:
    given = [] if found.given is None else [found.given]
    figures = sorted(figures_of(found))
    hollow = {"linestyle": "none", "markerfacecolor": "none", "markersize": 10}
    for label, points, style in (
        ("exact", [f for f in figures if f.exact], {"marker": "o", "drawstyle": "steps-post"}),
        ("upper bound", [f for f in figures if not f.exact], {"marker": "v", **hollow}),
        ("as given", given, {"marker": "s", "color": "gray", **hollow}),
    ):
        if points:
            exponents, values, _ = zip(*points, strict=True)
            axes.plot(exponents, values, label=label, clip_on=False, **style)
    every = {*figures, *given}
    for exponent, value, exact in every:
        text = ("" if exact else "\N{LESS-THAN OR EQUAL TO} ") + determinant_text(value)
        axes.annotate(text, (exponent, value), (-8, 6), textcoords="offset points", ha="right")
    exponents, values, _ = zip(*every, strict=True)
    if min(values) > 0 and max(values) > 30 * min(values):
        axes.set(yscale="log", ylim=(min(values) / 3, max(values) * 3))
    else:
        axes.set_ylim(0, 1.15 * max(values) or 1)
    axes.set(title=_title(found), xlabel="exponent", ylabel="normalised minimum determinant")
    axes.set_xlim(min(exponents) - 1, max(exponents) + 1)
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", frameon=False)

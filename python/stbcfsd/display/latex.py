"""Tables and matrices in LaTeX that needs no package. Their cells are LaTeX already."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

Rows = Iterable[Iterable[str]]


def table(columns: str, headings: Sequence[str], rows: Rows) -> str:
    """A centred table. `columns` has an `l` or an `r` for each."""
    lines = [
        r"\begin{center}",
        rf"\begin{{tabular}}{{{columns}}}",
        " & ".join(headings) + r" \\ \hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\end{tabular}",
        r"\end{center}",
    ]
    return "\n".join(lines)


def matrix(lead: str, columns: str, rows: Rows, environment: str = "array") -> str:
    """A displayed formula: `lead`, such as `M = `, and then the rows in square brackets."""
    lines = [
        rf"\[ {lead}\left[\begin{{{environment}}}{{{columns}}}",
        " \\\\\n".join(" & ".join(row) for row in rows),
        rf"\end{{{environment}}}\right] \]",
    ]
    return "\n".join(lines)

"""A report's matrices as LaTeX, in the paper's notation: `t` is any nonzero entry."""

from __future__ import annotations

import re
from collections.abc import Sequence

from stbcfsd.analysis.facts import Facts
from stbcfsd.analysis.render import words
from stbcfsd.analysis.render.codeword import Notation, codeword
from stbcfsd.display.latex import matrix, table

_INDEXED = re.compile(r"([A-Za-z])_?([0-9]+[IQ]?|[IQ])")
_LETTER = re.compile(r"[A-Za-z]")
_WIDEST_ROW = 80  # characters of the text form that fit a line
_SMALL_TYPE = r"\scriptsize\setlength{\arraycolsep}{2pt}"
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these two would be taken as arguments of the line break before.
    "[": "{[}",
    "*": "{*}",
}


def subscripted(name: str) -> str | None:
    """`s_{1I}` for a name such as `s1I`, and None for a name of any other form."""
    match = _INDEXED.fullmatch(name)
    return f"{match[1]}_{{{match[2]}}}" if match else None


def check_size(size: int) -> None:
    """Refuses matrices too large to write out."""
    if size > words.MAX_WRITTEN_VARIABLES:
        raise ValueError(
            f"K = {size} is over the limit of {words.MAX_WRITTEN_VARIABLES} for LaTeX matrices"
        )


def matrices(report: Facts) -> str:
    check_size(report.code.num_variables)
    given, ordered, r = words.panels(report)
    name = _escaped(words.title(report))
    return "\n".join(
        [
            *_design(report, name),
            f"The HRQF matrix of {name}, in the order {_ordering(given.names)},",
            f"for which decoding costs $M^{{{report.given_exponent}}}$:",
            _pattern("M", given),
            f"In the order {_ordering(ordered.names)}, decoding costs $M^{{{report.exponent}}}$:",
            _pattern("M", ordered),
            _pattern("R", r),
            "",
        ]
    )


def document_part(reports: Sequence[Facts]) -> str:
    """The matrices of each code, after a comparison if there are several."""
    parts = [matrices(report) for report in reports]
    if len(reports) > 1:
        headings, rows = words.comparison(reports)
        headings = [f"${h}$" if h in ("K", "T", "n_t", "n_r") else h for h in headings]
        cells = [[_escaped(name), *map(_figure, figures)] for name, *figures in rows]
        parts.insert(0, table("l" + "r" * (len(headings) - 1), headings, cells) + "\n")
    return "\n".join(parts)


def _design(report: Facts, name: str) -> list[str]:
    def symbol(text: str) -> str:
        return subscripted(text) or (
            text if _LETTER.fullmatch(text) else rf"\mbox{{{_escaped(text)}}}"
        )

    notation = Notation(symbol, "{}^*", r"\Re({})", r"\Im({})", r"\,")
    design, as_text = codeword(report.code, notation), codeword(report.code)
    if design is None or as_text is None:
        return []
    if sum(max(map(len, column)) + 2 for column in zip(*as_text.rows, strict=True)) > _WIDEST_ROW:
        # A paragraph lets a long sum break, which a matrix would not.
        times = f" is {design.factor} times the matrix that" if design.factor else ""
        lines = [f"As read, the codeword of {name}{times} has the entries"]
        lines += [rf"\par\noindent $({at})$: ${formula}$" for at, formula in design.entries()]
        lines.append(r"\par\noindent")
    else:
        cells = [[f"${cell}$" for cell in row] for row in design.rows]
        lines = [
            f"As read, the codeword of {name} is",
            matrix(rf"\mathbf{{X}} = {design.factor}", "c" * len(cells[0]), cells, "tabular"),
        ]
    kinds = [(kind, [f"${each}$" for each in names]) for kind, names in design.kinds]
    return [*lines, design._replace(kinds=kinds).caption(), ""]


def _pattern(letter: str, panel: words.Panel) -> str:
    size = len(panel.names)
    cells = (("t" if cell else "0" for cell in row) for row in panel.nonzero.tolist())
    formula = matrix(rf"\mathbf{{{letter}}} = ", f"*{{{size}}}{{c}}", cells)
    # Larger matrices need smaller type to fit the line.
    return formula if size <= 12 else f"{{{_SMALL_TYPE}\n{formula}\n}}"


def _ordering(names: Sequence[str]) -> str:
    return ", ".join(f"${m}$" if (m := subscripted(name)) else _escaped(name) for name in names)


def _figure(cell: str) -> str:
    return r"$\le$" + _escaped(cell[2:]) if cell.startswith("<=") else _escaped(cell)


def _escaped(text: str) -> str:
    """`text` as ASCII that sets as itself: pdfLaTeX stops at most other characters."""
    spelled = text.encode("ascii", "backslashreplace").decode()
    return "".join(_ESCAPES.get(character, character) for character in spelled)

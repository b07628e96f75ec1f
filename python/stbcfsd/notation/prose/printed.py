"""Matrices as they come from a screen or a PDF file, put into MATLAB's notation."""

from __future__ import annotations

import re
from collections.abc import Container

from stbcfsd.notation.names import KNOWN_WORDS
from stbcfsd.notation.source import Source, blank

_STAR_FIRST = re.compile(r"(?<![\w\\])[ij]?([A-Za-z])((?:\^\*| ?\*_?)[ \n]?([0-9]{1,3}))(?![.\w])")
_FLAT_FRACTION = re.compile(r"(?<![\w.])1 ?\u221a|(?<=\w)\u221a\n")
_FLAT_IN_PDF = re.compile(r"[A-Za-z]\*? ?[0-9]+ ?\u221a")
_WORD = r"(?<![\w.])([^\W\d]\w*)"
# A name and a star, before the end of the line, a plain 0, or an entry that ends in a name.
_STAR_LAST = re.compile(
    rf"{_WORD}\*(?:[ \t]*$|[ \t]+(?=0(?![.\w])|[-+]?(?:[\w.]+\*)?([^\W\d]\w*)(?![\w(]|\*\w)))",
    re.MULTILINE,
)
# Bars, brackets, and the pieces from which a terminal draws tall ones.
_LEFT = "|\u2502\u2503\u23a1\u23a2\u23a3\u239b\u239c\u239d\u250c\u2514[("
_RIGHT = "|\u2502\u2503\u23a4\u23a5\u23a6\u239e\u239f\u23a0\u2510\u2518])"
_ROW = re.compile(
    rf"(?P<head>[ \t]*|[^][|;]*?=[^][|;=]*?(?<!\w(?=[(\[])))"
    rf"(?P<left>[{re.escape(_LEFT)}])(?P<body>[^][;=]*?)(?P<right>[{re.escape(_RIGHT)}])"
    r"(?P<tail>[ \t]*(?:[*/][^][|]*|[,.]?[ \t]*(?:\([0-9]+\))?[ \t]*))"
)
_PAIRS = {"[": "]", "(": ")", "|": "|"}


def with_stars_last(source: Source, text: str, defined: Container[str]) -> str:
    """`s*2`, as a PDF file gives the conjugate of `s2`, written as `s2'`."""
    from_pdf = "\u2217" in source.text
    flat = _FLAT_FRACTION.search(text) or (from_pdf and _FLAT_IN_PDF.search(text))
    if flat:
        message = "a fraction seems to have lost its line: write `/` or `*` before the root"
        raise source.error(text.index("\u221a", flat.start()), message)
    if not _STAR_FIRST.search(text):
        return text
    rest = _STAR_FIRST.sub(" ", text)
    numbered = set(re.findall(r"(?<![\w\\])[ij]?([A-Za-z])_?\{?([0-9]+)", rest))
    stems, alone = {stem for stem, _ in numbered}, set(re.findall(_WORD, rest))

    def moved(match: re.Match[str]) -> str:
        stem, marks, number = match.groups()
        if stem in defined or stem in KNOWN_WORDS:
            return match[0]
        is_symbol = stem in stems if from_pdf else (stem, number) in numbered and " " not in marks
        if is_symbol and stem not in alone:
            return f"{match[0][: -len(marks)]}{number}'".ljust(len(match[0]))
        if stem in stems or (stem not in alone and (from_pdf or number == "1")):
            quote = source.excerpt(*match.span())
            message = f"{quote} has two meanings: write conj({stem}{number}), or {number}*{stem}"
            raise source.error(match.start(), message)
        return match[0]

    return _STAR_FIRST.sub(moved, text)


def has_conjugate_stars(text: str, defined: Container[str], lists: bool) -> bool:
    """Whether some star can only be a conjugate. With `lists`, a newline ends no row."""
    if re.search(r"\*(?<=[\w)]\*)[ \t]*[],;})]", text):
        return True
    if lists or "*" not in text:
        return False
    unstarred = set(re.findall(rf"{_WORD}(?![\w*])", text))
    for match in _STAR_LAST.finditer(text):
        name, following = match.groups()
        symbols = not any(
            word in defined or word in KNOWN_WORDS for word in (name, following) if word
        )
        # A product of two symbols is not linear, unless the first is a constant left undefined.
        if symbols and (not following or (name in unstarred and "," not in text)):
            return True
    return False


def with_drawn_rows_joined(text: str) -> str:
    """Rows that each stand between their own bars or brackets, made one matrix."""
    lines = text.split("\n")
    rows: list[re.Match[str]] = []
    depth = 0
    for number, line in enumerate([*lines, ""]):
        row = _ROW.fullmatch(line) if depth == 0 and len(line) < 2000 else None
        row = row if row and _is_row(row) else None
        headed = any(each["head"].strip() for each in rows)
        if rows and (not row or (headed and row["head"].strip()) or not _alike(row, rows[0])):
            first = number - len(rows)
            named = headed or any(
                above.rstrip().endswith("=") for above in lines[max(first - 2, 0) : first]
            )
            lines[first:number] = _joined(rows, named) or lines[first:number]
            rows = []
        rows += [row] if row else []
        depth = max(depth + sum(map(line.count, "([{")) - sum(map(line.count, ")]}")), 0)
    return "\n".join(lines)


def _is_row(row: re.Match[str]) -> bool:
    depths = [0]
    for bracket in re.findall(r"[()]", row["body"]):
        depths.append(depths[-1] + (1 if bracket == "(" else -1))
    if row["left"] == "(" and row["tail"].lstrip().startswith(("*", "/")):
        return False  # an entry such as (a + b)/2
    return min(depths) == depths[-1] == 0 and _PAIRS.get(row["left"], row["right"]) == row["right"]


def _alike(row: re.Match[str], first: re.Match[str]) -> bool:
    return row["left"] == first["left"] or not (row["left"] + first["left"]).strip(_LEFT[1:-2])


def _joined(rows: list[re.Match[str]], named: bool) -> list[str] | None:
    """The lines in MATLAB's notation, at their old lengths; None if they are no drawn matrix."""
    bracketed = rows[0]["left"] in "[("
    has_symbols = any(
        re.search(r"(?<![0-9.])\b(?![ijI]\b)[^\W\d]\w*\b(?![(\[])", row["body"]) for row in rows
    )
    # Unnamed rows of numbers in brackets are a list, which `shape` cuts into weights.
    if len(rows) < 2 or (bracketed and not (named or has_symbols)):
        return None
    heads, tails = [row["head"] for row in rows], [row["tail"] for row in rows]
    # A name or a factor beside a middle row goes to the first row, or to the last.
    for parts, end in ((heads, 0), (tails, -1)):
        for k, part in enumerate(parts):
            content = part.strip()
            if content and k != end % len(rows):
                if len(content) <= len(parts[end]) and not parts[end].strip():
                    parts[end] = content.ljust(len(parts[end]))
                elif not re.fullmatch(r"\w+ ?=|[,.]? *(?:\([0-9]+\))?", content):
                    return None
                parts[k] = blank(part)
    lefts, rights = "[".ljust(len(rows)), "]".rjust(len(rows), ";")
    bodies = [row["body"] if bracketed else row["body"].replace("|", ",") for row in rows]
    return ["".join(parts) for parts in zip(heads, lefts, bodies, rights, tails, strict=True)]

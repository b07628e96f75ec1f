"""Blanks the comments of every notation, and joins the lines that they continue."""

from __future__ import annotations

import re

from stbcfsd.notation.names import KNOWN_WORDS
from stbcfsd.notation.prose import passages
from stbcfsd.notation.source import MAX_TOKENS, Source, blank

_COMMENT = re.compile(
    r"""(?=[\\%\#(/"'.])(?:
        \\[\\%\#]
      | (?P<block>[%\#]\{[ \t]*$|\(\*(?!\))|/\*|\"\"\"|'''(?<![\w)\]']'''))
      | (?P<line>[%\#].*)
      | //[ \t]*(?P<postfix>\w*).*
      | (?P<dots>\.\.\..*\n?)
      | (?P<wrapped>(?:(?<=[\w.`^])|(?<=[0-9.]\*)|(?<=[e^]-))(?:\\\n(?:[\w.`*^]|(?<=[e^\n])-)+)+)
      | (?P<join>\\\n)
    )""",
    re.VERBOSE | re.MULTILINE,
)
MARKS = ("%", "#", "(*", "/*", "//", '"""', "'''", "...", "\\\n")
_BLOCK_ENDS = {"%": "%}", "#": "#}", "(": "*)", "/": "*/", "'": "'''", '"': '"""'}
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]{3,9}!|#+[,;])")
_FLOOR_DIVISION = re.compile(r"(?<=\S)//[0-9(]")
_DIVISION = re.compile(r"(?:(?<=[\w)])|(?<=[\w)] ))(?:%|//) ?(?:\(|[\w.]+ *(?:[-+*/),#\n]|\Z))")
_HARMLESS_POSTFIX = ("MatrixForm", "N", "Simplify", "FullSimplify", "Chop")


def has_nested_rows(text: str) -> bool:
    """Whether a square bracket opens with another, as in Python's list of rows."""
    return bool(re.search(r"\[(?<![\w\]]\[)\s*\[", text))


def without_comments(source: Source, text: str) -> str:
    """`text` at the same length, with spaces for its comments."""
    pieces, position = [], 0
    latex, python = passages.MATRIX_START.search(text), "np." in text or "numpy" in text
    while match := _COMMENT.search(text, position):
        start, end = match.span()
        kept, postfix = match[0], match["postfix"]
        if (_DIVISION if python else _FLOOR_DIVISION).match(text, start):
            raise source.error(start, "floor division and remainders are not supported")
        if _SPREADSHEET_ERROR.match(kept):
            raise source.error(start, "a cell holds a spreadsheet's error, not a number")
        if match["block"]:
            closing = _BLOCK_ENDS[kept[0]]
            end = text.find(closing, end) + len(closing)
            if end < len(closing):
                raise source.error(start, "this comment is never closed")
            kept = blank(text[start:end])
        elif match["dots"]:
            kept = _dots(source, text, start, end)
        elif match["wrapped"]:  # Mathematica breaks a line in the middle of a number
            kept = kept.replace("\\\n", "  " if latex else "").ljust(len(kept))
        elif postfix in _HARMLESS_POSTFIX:
            end = match.end("postfix")
            kept = " " * (end - start)
        elif postfix in KNOWN_WORDS and postfix[0].isupper():
            raise source.error(start, f"write `{postfix}[...]` for `... // {postfix}`")
        elif match.lastgroup:
            kept = " " * len(kept)
        pieces += [text[position:start], kept]
        position = end
        if len(pieces) > 2 * MAX_TOKENS:
            raise source.over_limit("tokens", start)
    return "".join((*pieces, text[position:]))


def _dots(source: Source, text: str, start: int, end: int) -> str:
    """Three dots continue a line in MATLAB, and stand for missing entries elsewhere."""
    rest = text[start + 3 : end]
    before = text[max(0, start - 80) : start]
    if rest.strip() and before.rpartition("\n")[2].strip() == "" and has_nested_rows(before):
        return " " * 3 + rest  # the prompt of a Python session
    omitted = re.match(r"\s*(?:[],;}$&\\]|-?[0-9].*\])", rest)
    alone = not rest.strip() and re.search(r"\]\n+ +$", before)
    if omitted or alone:
        # Left for the parser: they are in order in a declaration such as `x1, ..., x4`.
        return "\u2026  " + rest
    return " " * (end - start)

"""Blanks what is not mathematics, step by step, and tells which notation is left."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stbcfsd.notation.names import Declared, declare, spelled
from stbcfsd.notation.prose import comments, passages, printed, remarks
from stbcfsd.notation.prose.census import check_counts
from stbcfsd.notation.prose.lines import Lines
from stbcfsd.notation.source import MAX_TOKENS, Dialect, Source, blank

_LOOKALIKES = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"),
    **dict.fromkeys("\u00d7\u00b7\u22c5\u2217\u2219\u2062\u22c6\uff0a\u204e", "*"),
    **dict.fromkeys("\u2018\u2019\u2032", "'"),
    **dict.fromkeys("\u00a0\u202f\u205f\u3000\u2060", " "),
    **dict.fromkeys(map(chr, range(0x2000, 0x200E)), " "),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    **{chr(0x2080 + digit): str(digit) for digit in range(10)},
    "\u2148": "I",
    "\u2149": "I",
    "\u2147": "E",
}
_MATHEMATICAL_LETTER = re.compile("[\U0001d400-\U0001d7ff\u210e]")  # italic and bold ones
_ONE_LINE_DEF = re.compile(r"\b(def)[ \t]+\w+\([^()\n]*\)(:\s{0,200}return)\b")
_BOILERPLATE = re.compile(
    r"""^[ \t]{0,80}(?:
        >>>? | (?:In|Out)[ ]?\[[0-9]+\](?://\w+)?(?::=|=|:) | return\b
      | (?:import|def|function|from[ ][\w.]+[ ]import|pkg[ ]load)[ ].*
      | (?:(?:clearvars|clear|clc|close|format|endfunction|end)\b[ \w]*(?:[;,][ ]*|$))+
      | ```\w*
    )
    | ,\s{0,200}(?:dtype[ ]?=[ ]?[\w.'"]+|shape=\([0-9, ]*\)|complex(?=\)))""",
    re.VERBOSE | re.MULTILINE,
)
_DECLARATION = re.compile(
    r"""^[ \t]*(?:
        syms[ ](?P<listed>[^;\n]*)
      | (?P<assigned>\w[\w, ]{0,2000})=[ ]*(?:\w+\.)?(?:symbols|Symbol|sym)\(['"][^;\n]*
    )""",
    re.VERBOSE | re.MULTILINE,
)
_LEFT_SIDE_BACKWARDS = re.compile(r":?[ \t]*(?:\)[^()]*\(|\][^][]*\[)?(\w+(?: ?,[A-Za-z0-9_]+)*)")


@dataclass(frozen=True)
class Mathematics:
    """The text with all else blanked, and what was learnt on the way."""

    source: Source
    text: str
    dialect: Dialect
    defined: set[str]  # the caller's constants, and the words on the left of an equals sign
    real: Declared
    tables: dict[int, int]  # the start and end of each run of rows that have no brackets


def mathematics(source: Source, constants: Iterable[str]) -> Mathematics:
    """Prepares `source` for the lexer."""
    text = source.text
    if not text.isascii():
        for character, plain in _LOOKALIKES.items():  # many times faster than translate
            text = text.replace(character, plain)
        text = _MATHEMATICAL_LETTER.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    if max(map(text.count, ("\n", "<math", "style", *comments.MARKS))) > MAX_TOKENS:
        raise source.over_limit("tokens", 0)
    statements = list(remarks.said_to_be_real(text))
    real: Declared = []
    declare(real, (name for *_, listed in statements for name in listed))
    text = passages.without_wiki(text)
    if any(mark in text for mark in comments.MARKS):
        text = comments.without_comments(source, text)
    check_counts(source, text)
    latex = bool(passages.MATRIX_START.search(text)) or ("&" in text and "\\\\" in text)
    if latex:
        text = passages.without_prose(source, text)
    else:
        text = _without_program(text, real)
        for start, end, _ in statements:
            text = text[:start] + blank(text[start:end]) + text[end:]
    defined = {*constants, *_defined_words(text)}
    if re.search(r"[a-df-hk-zA-DF-HJ-Z=|\u0080-\uffff]", text):  # not for a long list of numbers
        text = printed.with_stars_last(source, text, defined)
        text = text if latex else printed.with_drawn_rows_joined(text)
    lines = Lines(source, text, latex, defined)
    dialect = Dialect(latex=True) if latex else _program_dialect(source, lines.text, defined)
    return Mathematics(source, lines.text, dialect, defined, real, lines.tables)


def _defined_words(text: str) -> Iterator[str]:
    """The words on the left of an equals sign, as in `a = `, `f(x) = ` and `a, b = `."""
    start = 0
    while (end := text.find("=", start)) >= 0:
        backwards = _LEFT_SIDE_BACKWARDS.match(text[max(start, end - 200) : end][::-1])
        yield from map(spelled, re.findall(r"\w+", backwards[1][::-1] if backwards else ""))
        start = end + 1


def _program_dialect(source: Source, text: str, defined: set[str]) -> Dialect:
    python = any(mark in text for mark in ("np.", "numpy.", "sp.", "sympy.", "array(", "Matrix("))
    matrix_class = any(mark in text for mark in ("Matrix(", "matrix(", "bmat("))
    semicolon_rows = ";" in text and re.search(r";[^][;]*\]|\]\s*;\s*\[[^]]*\]\s*\]", text)
    mathematica = bool(re.search(r"\{\s*\{", text))
    nested = python or (not semicolon_rows and comments.has_nested_rows(text))
    return Dialect(
        python=python,
        numpy=python and not any(mark in text for mark in ("sp.", "sympy.", "Matrix(")),
        semicolon_rows=bool(semicolon_rows),
        nested=nested,
        mathematica=mathematica,
        entrywise=mathematica or (python and not matrix_class),
        pdf="\u2217" in source.text,
        starred=printed.has_conjugate_stars(text, defined, nested or mathematica),
    )


def _without_program(text: str, real: Declared) -> str:
    """Drops the lines that a script or function has around its formulas."""

    def declared(match: re.Match[str]) -> str:
        if re.search(r"\b(?:real|positive|integer)\b(?! ?= ?False)", match[0]):
            listed = re.findall(r"\w+", match["listed"] or match["assigned"] or "")
            declare(real, map(spelled, listed))
        return " " * len(match[0])

    def as_definition(match: re.Match[str]) -> str:
        head = match[0][3 : match.start(2) - match.start()]
        return f"   {head}={blank(match[2])[1:]}"

    if "def" in text:
        text = _ONE_LINE_DEF.sub(as_definition, text)
    if re.search(r"[a-df-hk-z>`]", text):  # spares a long list of numbers two slow passes
        text = _BOILERPLATE.sub(lambda match: blank(match[0]), text)
        text = _DECLARATION.sub(declared, text)
    return text

"""Sorts the lines outside all brackets into titles, rows of a bare table, and the rest."""

from __future__ import annotations

import re
from collections.abc import Container

from stbcfsd.notation.names import CONNECTORS, KNOWN_WORDS
from stbcfsd.notation.source import Source

_MAX_TITLE_LENGTH = 1000
_WORD = re.compile(r"(?<![\w\\.*+^/])[^\W\d_]{3,}(?![\w(\[*^])")
_MEANINGFUL = KNOWN_WORDS - {"Matrix", "matrix", "array", "block", "complex", "Complex"}
_MEANINGFUL |= {"nan", "NaN", "inf", "Inf", "Infinity", "Indeterminate"}
_NUMBER = re.compile(r"(?<![^\s,;])[-+]?[0-9.]+(?![^\s,;])")
_CITATION = re.compile(r"(?<=[^\W\d_]{2} )\[(?:[0-9]+|[^\W\d_][\w .,&-]*)\]")
_DEFINITION = re.compile(rf"\s*(?:(?:{'|'.join(CONNECTORS)}) +)?\w+(?:, ?\w+)*(?:\([^()]*\))? *:?=")
# Brackets, an operator that continues on the next line, a declaration, or more than `K = 8`.
_MATHEMATICS = re.compile(r"[][{}\u2208]|[*/+^]\s*$|=(?!\s*[0-9.]+(?:[\s,;)]|$))")
_BRANCH = re.compile(r"\s*(?:(?:if|else|elif|elseif|while|switch)\b|for \w+ (?:in |= ?\w+:))")
_QUOTED_NUMBER = re.compile(r'"[-+0-9.eEij]+"')
_ASIDE = re.compile(r"(?<=[^\W\d_]{2} )(?:\[[^][{},; ]*\]|\{[^][{},; ]*\})")  # `weights [2x2]`
_NO_HEADING = re.compile(r"[][{}\u2208]|[*/+^]\s*$")
_STARRED_ROW = re.compile(r"[^\W\d]\w*\*$")
_SCALE = re.compile(r"1\.0e[+-][0-9]+ \*")  # what MATLAB prints above a table
_RULE = re.compile(r"[-=*_~]{3,}|[,;\s]+|sep=.|\([0-9]{1,3}\)")
_LABEL = re.compile(r"[ \t]*(?!lambda )[^\W\d_][\w .-]{0,80}(?:\([\w ]{0,40}\) ?)?:(?!=)")


class Lines:
    """`text` is without its titles and labels, and `tables` maps each table's start to its end."""

    def __init__(self, source: Source, text: str, latex: bool, defined: Container[str]) -> None:
        self._source, self._latex, self._defined = source, latex, defined
        self._depth = 0
        self.tables: dict[int, int] = {}
        self.text = self._without_titles(text)

    def _without_titles(self, text: str) -> str:
        lines = text.split("\n")
        end, table, continued, first = -1, None, False, True
        for number, line in enumerate(lines):
            start, end = end + 1, end + 1 + len(line)
            if self._depth == 0 and not continued and line.strip():
                is_heading = first and self._is_heading(line, text[end:])
                line = " " * len(line) if is_heading else self._without_title(line, start, first)
                lines[number] = line
            content = line.strip()
            continues = content.endswith(("+", "-", "*", "/", "^", "@"))
            if _STARRED_ROW.search(content[-40:]) and (" " in content or table is not None):
                continues = not _is_row(content)
            if self._depth or continued or continues or self._latex or not _is_row(content):
                table = None
                opened = sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
                self._depth = max(self._depth + opened, 0)
            else:
                table = end - len(line.lstrip()) if table is None else table
                self.tables[table] = end
            if content:
                continued, first = continues and not _SCALE.fullmatch(content), False
        return "\n".join(lines)

    def _without_title(self, line: str, start: int, first: bool) -> str:
        if re.match(r"\s*Columns? [0-9]+(?: (?:through|and|to) [0-9]+)?:?\s*$", line):
            message = "MATLAB has split this matrix to fit its window: print it with mat2str"
            raise self._source.error(start, message)
        if not self._latex and _BRANCH.match(line):
            message = "branches and loops are not run: keep the formulas only"
            raise self._source.error(start, message)
        if len(line) <= _MAX_TITLE_LENGTH and _RULE.fullmatch(line.strip()):
            return " " * len(line)
        if '"' in line and not _QUOTED_NUMBER.sub("", line).strip(",; \t"):
            return line.replace('"', " ")
        label = _LABEL.match(line)
        rest = line[label.end() :] if label else line
        # A label may stand before numbers, `weight 1: 1 0 0 1`, or a remark, `Date: 2020-01-31`.
        numbers = label and not _WORD.search(rest) and re.search(r"[,;\s]", rest.strip())
        is_title = len(line) <= _MAX_TITLE_LENGTH and not numbers and self._is_title(line, first)
        return " " * len(line) if is_title else rest.rjust(len(line))

    def _is_heading(self, line: str, rest: str) -> bool:
        """The first line may be any title, a file name say, if the rest does not depend on it."""
        if len(line) > _MAX_TITLE_LENGTH or _DEFINITION.match(line) or "Column" in line:
            return False
        if _NO_HEADING.search(_ASIDE.sub("", line)) or (self._latex and re.search(r"[\\$&]", line)):
            return False
        if any(re.search(rf"\b{name}\b", rest) for name in re.findall(r"(\w+) ?=", line)[:9]):
            return False
        words = [w for w in re.findall(r"[^\W\d_]{4,}", line) if w not in _MEANINGFUL]
        words = [word for word in words[:9] if word not in self._defined and word not in rest]
        return len(_NUMBER.findall(line)) < len(words) and bool(rest.strip())

    def _is_title(self, line: str, first: bool) -> bool:
        """Whether the line has words that mean nothing here, and no matrix or definition."""
        line = line.strip()
        line = _CITATION.sub("", line.strip("=*") if line.startswith(("==", "**")) else line)
        if _DEFINITION.match(line) or _MATHEMATICS.search(line):
            return False
        if self._latex and re.search(r"[\\$&]", line):
            return False
        if any(w in self._defined for w in re.findall(r"[\w)] ?[*@] ?(\w+)", line)):
            return False
        words = [w for w in _WORD.findall(line) if w not in _MEANINGFUL and w not in self._defined]
        if not words:
            return False
        # A row of numbers with one slip in it must reach the parser, and be refused there.
        leads = line.lstrip(" \t\"'=*-").startswith(words[0])
        return len(_NUMBER.findall(line)) < len(words) + leads * (1 + first)


def _is_row(line: str) -> bool:
    """Whether a line could be a row of a matrix that has no brackets."""
    if not line or any(mark in line for mark in (*"[]{}=$\u2208", "\\in")):
        return False
    if re.match(r"[*/^@]|\+ ", line):
        return False
    return line.count("(") == line.count(")") and line not in CONNECTORS

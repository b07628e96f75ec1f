"""From text to tokens, with each name whole and in its one spelling."""

from __future__ import annotations

import functools
import math
import re

from stbcfsd.notation import names
from stbcfsd.notation.functions import IMAGINARY_UNITS
from stbcfsd.notation.lexing import characters, literals
from stbcfsd.notation.lexing.latex import CommandLexer
from stbcfsd.notation.prose.mathematics import Mathematics
from stbcfsd.notation.source import MAX_NAME_LENGTH, MAX_NUMBERS, MAX_TOKENS
from stbcfsd.notation.tree import Gap, Token

_TOKEN = r"""
    (?P<space>\s+)
  | (?P<number>{number})
  | (?P<module>(?:np|numpy|sp|sympy|sy|scipy|math|cmath)\.(?:linalg\.)?(?=[A-Za-z]))
  | (?P<word>{word}|[\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9\u03d1\u03d5\u03f5\u00b5][0-9]*)
  | (?P<subscript>_[ ]?(?:\{{(?:[^{{}}]|\{{[^{{}}]{{0,40}}\}}){{1,60}}\}}
                       |[0-9]+(?:[IQR](?!\w))?|\\[A-Za-z]+(?:\{{\w+\}})?|[A-Za-z]))
  | \\\[(?P<character>[A-Za-z]{{2,30}})\]
  | \\(?P<command>[A-Za-z]+|[\s\S])
  | (?P<operator>\*\*|:=|\.[*/^']|[\s\S])
"""
_PLAIN = re.compile(
    _TOKEN.format(
        number=literals.UNSIGNED + r"(?:[ijJ](?![A-Za-z0-9_]))?",
        word=r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+){0,50}",
    ),
    re.VERBOSE,
)
_LATEX = re.compile(
    _TOKEN.format(number=literals.UNSIGNED, word=r"[A-Za-z]+(?:[0-9]+(?:[IQR]\b)?)?"), re.VERBOSE
)
_OPERATORS = frozenset((*"[](){}+-*/^'@=,;:.&", ".*", "./", ".^", ".'"))
_DIGITS = re.compile(r"[0-9]{1,9}")
_INDEXED = re.compile(r"\b([A-Za-z]\w{0,99})[(\[]")
_ENTRYWISE = re.compile(r"\*(?!\*)|[/^]")
_COUNTED = re.compile(r"_(?:\{[0-9]{0,3}(?=.{1,7}\}))?([i-nt])(?: ?([-+]) ?[0-9]{1,3}(?=\}))?\}?")
_IN = re.compile(r"\s{0,9}\\in\b")
_EULER = re.compile(r"e\b")


class Lexer(CommandLexer):
    """Each `_on_` method takes the text of one group of `_TOKEN`, and where it starts and ends."""

    def __init__(self, mathematics: Mathematics) -> None:
        super().__init__(mathematics)
        self._tables = mathematics.tables
        self._lowercase_parts = bool(re.search(r"[rq](?:(?<=[0-9].)|(?<=\b[a-z].))\b", self.text))
        self._indexed = set(_INDEXED.findall(self.text)) - self.defined - names.KNOWN_WORDS
        self._counters = {m[1] for m in _COUNTED.finditer(self.text) if m[2]}
        self._factors = functools.cache(self._split)
        self._numbers = self._steps = 0

    def read(self) -> list[Token]:
        """The tokens of the whole text; the last is "end"."""
        end = len(self.text)
        # The rows of a LaTeX matrix are often copied without their environment.
        bare = self.dialect.latex and not re.search(r"\\begin|=", self.text)
        if bare:
            self.push("begin", None, 0, 0)
        self._scan(end)
        if bare:
            self.push("finish", None, end, end)
        return self.finished()

    def _scan(self, stop: int) -> None:
        pattern = _LATEX if self.dialect.latex else _PLAIN
        while match := pattern.match(self.text, self.position, stop):
            start, end = match.span()
            self._steps += 1  # spaces and commands such as `\,` give no token, but take time
            if self._steps > 2 * MAX_TOKENS:
                raise self.source.over_limit("tokens", start)
            if start in self._tables and not self.inside:
                self._table(start, self._tables[start])
            else:
                self.position, kind = end, match.lastgroup or ""
                getattr(self, f"_on_{kind}")(match[kind], start, end)

    def _on_space(self, text: str, start: int, end: int) -> None:
        if not self.dialect.latex:
            self.space(Gap.LINE if "\n" in text else Gap.SPACE)
        elif "\n" in text and not self.inside:
            self.space()

    def _on_number(self, text: str, start: int, end: int) -> None:
        dotted = text[-1] == "." and _ENTRYWISE.match(self.text, end) and not self.dialect.python
        if dotted:  # in `A*2.*B` the point belongs to the operator
            self.position = end = end - 1
        value = literals.number(text.rstrip("ijJ"))
        if math.isinf(value):
            raise self.source.error(start, f"{self.source.excerpt(start, end)} is too large")
        self.push("number", 1j * value if text[-1] in "ijJ" else value, start, end)

    def _on_module(self, text: str, start: int, end: int) -> None:
        if self.skip(_EULER):
            self.push("name", "E", start, end + 1)

    def _on_word(self, word: str, start: int, end: int) -> None:
        if len(word) > MAX_NAME_LENGTH:
            raise self.source.over_limit("name", start)
        if word in names.CONNECTORS and word not in self.defined:
            self.push("break", None, start, end)
            return
        if re.match(r"[ij][0-9]", word) and names.spelled(word) not in self.defined:
            factors, self.position = [word[0]], start + 1  # 1 + j0.5, and exp(j2pi/3)
        else:
            factors = self._factors(word)
        for factor in factors:
            self.push("name", names.spelled(factor), start, start + len(factor))
            start += len(factor)

    def _split(self, word: str) -> list[str]:
        if self.dialect.latex and word.isascii():
            return names.latex_factors(word, self.defined)
        # `ip(1)` is an entry of an array, unless it stands beside another as in `x(1) + iy(1)`.
        is_array = word in self._indexed and (len(self._indexed) == 1 or word in ("in", "ip"))
        if is_array and word[0] != "j":
            return [word]
        return names.factors(word, self.defined, self._lowercase_parts)

    def _on_subscript(self, text: str, start: int, end: int) -> None:
        index = _COUNTED.fullmatch(text)
        if not index or index[1] not in self._counters or _IN.match(self.text, end):
            self.subscript(text, start, end)
            return
        # Beside `s_{k+1}`, `s_k` too is an entry that a loop indexes.
        braced = text[-1] == "}"
        self.push("(", "subscript", start, start + 1)
        self.position = start + 1 + braced
        self._scan(end - braced)
        self.push(")", None, end - braced, end)
        self.position = end

    def _on_character(self, name: str, start: int, end: int) -> None:
        if name not in characters.MATHEMATICA:
            raise self.source.error(start, f"unknown character `\\[{name}]`")
        self.emit(characters.MATHEMATICA[name], start, end)
        if self.last == "name" and (digits := self.skip(_DIGITS)):
            self.subscript(f"_{digits[0]}", *digits.span())

    def _on_operator(self, text: str, start: int, end: int) -> None:
        latex = self.dialect.latex
        if text in characters.SYMBOLS:
            self.emit(characters.SYMBOLS[text], start, end)
        elif text == "&" and latex and self.inside != "begin":
            self.space()  # it only aligns equations
        elif text == "~" and latex:
            self.space()
        elif text == "_" and not latex and self.last == "name" and self.gap == Gap.NONE:
            return  # Mathematica's parameters: f[a_, b_]
        elif text not in _OPERATORS:
            raise self.source.error(start, f"unexpected character {text!a}")
        elif text not in ("[", "{") or not self._plain_bracket(start):
            self.push(text, None, start, end)

    def _plain_bracket(self, start: int) -> bool:
        """Takes a bracket of plain numbers as one token, unless it holds arguments or indices."""
        dialect = self.dialect
        follows = self.gap == Gap.NONE and self.last in ("name", "^", "frac", "root", ")")
        if follows or dialect.latex or not self.defined.isdisjoint(IMAGINARY_UNITS):
            return False
        if (match := literals.PLAIN_BRACKET.match(self.text, start)) is None:
            return False
        if match[1] is None:
            rows = literals.list_cells(match[2], spaces=False)
        elif dialect.python or (dialect.nested and self.inside == "["):
            rows = literals.list_cells(match[1], spaces=True)
        else:
            rows = literals.matrix_cells(match[1])
        return self._push_array(rows, start, match.end())

    def _table(self, start: int, end: int) -> None:
        """Rows with no brackets, which are read as if they had MATLAB's."""
        text = self.text[start:end]
        self.space(Gap.LINE)
        if literals.PLAIN_TABLE.fullmatch(text):
            if literals.has_decimal_commas(text):
                message = "this may be a decimal comma: write 0.5, and separate with commas only"
                raise self.source.error(start + text.index(","), message)
            if self._push_array(literals.table_cells(text), start, end):
                return
        self.push("table", None, start, start)
        self._scan(end)
        self.push("finish", None, end, end)

    def _push_array(self, rows: list[list[str]], start: int, end: int) -> bool:
        if self._numbers + sum(map(len, rows)) > MAX_NUMBERS:
            raise self.source.over_limit("numbers", start)
        if (array := literals.as_array(rows)) is None:
            return False
        self._numbers += array.size
        self.push("array", array, start, end)
        self.position = end
        return True

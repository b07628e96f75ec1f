"""Gives numbers to the entries that a loop indexes: `u(i), u(i+1)` are read as `u1, u2`.

The loop is not run. Each counter stands for a large number that is not whole, so two indices
differ by a whole number just when they do so in every pass.
"""

from __future__ import annotations

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from stbcfsd.notation import names
from stbcfsd.notation.functions import CONSTANTS, FUNCTIONS, IMAGINARY_UNITS, PLAUSIBLE_ARRAYS
from stbcfsd.notation.parsing.cursor import Cursor
from stbcfsd.notation.parsing.definitions import left_sides
from stbcfsd.notation.source import NotationError
from stbcfsd.notation.tree import Gap, Token

_UNITS = frozenset(IMAGINARY_UNITS)
_USUAL_COUNTERS = frozenset((*"Iijklmnt", "ii", "jj", "kk", "nn", "idx", "index"))
_ARITHMETIC = frozenset(("name", "number", *"+-*/()"))
_MAX_LENGTH = 40  # tokens in an index
_IMAGINARY = re.compile(r"[0-9][ij]")


class _Entry(NamedTuple):
    """`name(...)`, by the positions of its tokens."""

    name: int
    opener: int
    closer: int
    axes: list[float | None]  # None for a colon
    letters: set[str]  # the names in the index, and those in their definitions
    is_assigned: bool


def with_numbered_entries(cursor: Cursor, constants: Collection[str]) -> list[Token]:
    """The tokens, with a number in place of each index that has a counter."""
    return _Loops(cursor, constants).tokens()


class _Loops:
    def __init__(self, cursor: Cursor, constants: Collection[str]) -> None:
        self._cursor, self._tokens, self._latex = cursor, cursor.tokens, cursor.dialect.latex
        self._source = cursor.source
        self._given = {*constants, *CONSTANTS} - (_UNITS - set(constants))
        self._definitions: dict[str, list[int]] = defaultdict(list)
        for position, token in enumerate(self._tokens[1:]):
            if token.kind == "=" and self._tokens[position].kind == "name":
                self._definitions[self._tokens[position].value].append(position)
        self._arrays: dict[str, list[_Entry]] = defaultdict(list)
        for opener in sorted(cursor.closer):
            if entry := self._entry(opener):
                self._arrays[self._tokens[entry.name].value].append(entry)

    def tokens(self) -> list[Token]:
        """Decides which letters are counters, and rewrites the arrays that they index."""
        tokens = self._tokens
        arrays = {k: group for k, group in self._arrays.items() if any(e.letters for e in group)}
        if not arrays:
            return tokens
        for name in left_sides(self._cursor)[0] & arrays.keys():  # but `x(n) = ...` sets an entry
            targets = [entry for entry in arrays[name] if entry.is_assigned]
            if not targets or not targets[0].letters <= _USUAL_COUNTERS:
                del arrays[name]
        uses = Counter(token.value for token in tokens if token.kind == "name")
        # A name that also stands alone is a factor, or an array whose size is not known here.
        whole = {k for k, group in arrays.items() if uses[k] > len(group) or k in self._given}
        entries = [entry for k, group in arrays.items() if k not in whole for entry in group]
        letters = {letter for entry in entries for letter in entry.letters}
        helpers = {p for name in letters if self._counters({name}) for p in self._definition(name)}
        inside = helpers.union(*(range(entry.opener, entry.closer) for entry in entries))
        outside = {t.value: t for p, t in enumerate(tokens) if t.kind == "name" and p not in inside}

        changed: dict[int, list[Token]] = {}
        found: set[str] = set()
        for name, group in arrays.items():
            for entry in filter(lambda entry: self._is_surely_index(entry, group), group):
                counters = self._counters(entry.letters)
                clash = counters & outside.keys()
                if name in whole and counters & _UNITS and not entry.is_assigned:
                    raise self._either(entry)
                if name not in whole and clash & _UNITS:
                    unit = min(clash & _UNITS)
                    advice = f"write 1{unit} here if it is the imaginary unit"
                    message = f"`{unit}` is an index in {self._quote(entry)}: {advice}"
                    raise self._source.error(outside[unit], message)
                if name not in whole and not clash:
                    found |= entry.letters
        for name, group in arrays.items():
            used = {letter for entry in group for letter in entry.letters}
            if name not in whole and used <= found:
                changed |= self._renumbered(group)
            elif name not in whole and not self._counters(used) & outside.keys():
                for entry in group:
                    if entry.letters & found or self._may_be_index(entry, group):
                        raise self._either(entry)
        for name in found:
            changed |= {p: [] for p in self._definition(name) if self._counters({name})}
        return [new for p, token in enumerate(tokens) for new in changed.get(p, [token])]

    def _entry(self, opener: int) -> _Entry | None:
        """The entry whose index opens here, if that is arithmetic on whole numbers and letters."""
        tokens, closer = self._tokens, self._cursor.closer[opener]
        starred = [token.kind for token in tokens[max(opener - 2, 0) : opener]] == ["^", "*"]
        name = opener - 1 - 2 * starred
        if name < 0 or tokens[name].kind != "name" or closer - opener > _MAX_LENGTH:
            return None
        word = tokens[name].value
        if word in CONSTANTS or (word in FUNCTIONS and word not in PLAUSIBLE_ARRAYS):
            return None
        if tokens[name - 1].kind == "in" or (self._latex and word in "ZQ"):  # the ring Z[i]
            return None
        parent = self._cursor.parent[opener]
        in_row = (
            parent is not None
            and tokens[parent].kind != "("
            and "," not in self._cursor.separators[parent]
        )
        if tokens[opener].kind not in ("([" if self._latex else "([{"):
            return None
        if tokens[opener].gap > (Gap.NONE if in_row or self._latex else Gap.SPACE):
            return None
        doubled = tokens[opener].kind == "[" == tokens[opener + 1].kind
        parts: list[list[Token]] = [[]]
        for token in tokens[opener + 1 + doubled : closer - doubled]:
            parts.append([]) if token.kind == "," else parts[-1].append(token)
        letters: set[str] = set()
        try:
            axes = [
                None if [t.kind for t in part] == [":"] else self._value(iter(part), letters, 0)
                for part in parts
            ]
        except (ValueError, ArithmeticError):
            return None
        return _Entry(name, opener, closer, axes, letters, tokens[closer + 1].kind == "=")

    def _value(self, tokens: Iterator[Token], letters: set[str], depth: int) -> float:
        """The sum up to a closing parenthesis. It raises ValueError for what is no index."""
        total, term, operator = 0.0, 1.0, "*"
        for kind, value, *_ in tokens:
            if kind == ")":
                break
            if kind not in _ARITHMETIC:
                raise ValueError(kind)
            if kind in "+-":
                total, term = (total, term) if operator else (total + term, 1.0)
                term, operator = -term if kind == "-" else term, operator or "*"
            elif kind in "*/":
                operator = kind
            else:
                if kind == "(":
                    factor = self._value(tokens, letters, depth)
                elif kind == "name":
                    factor = self._letter(value, letters, depth)
                elif value.imag > 1:  # x(2i+1), which the lexer took for a complex number
                    factor = value.imag * self._letter("i", letters, depth)
                elif value.imag or not value.real.is_integer():
                    raise ValueError(value)
                else:
                    factor = value.real
                term, operator = term / factor if operator == "/" else term * factor, ""
        if operator or not abs(total + term) < 1e12:
            raise ValueError(operator)
        return total + term

    def _letter(self, name: str, letters: set[str], depth: int) -> float:
        places = self._definitions.get(name, ())
        if len(places) > 1 or depth > 1 or name in self._given or name[-1].isdigit():
            raise ValueError(name)
        letters.add(name)
        if not places:
            return 1000 + zlib.crc32(name.encode()) % 100_003 / 100_003
        right_side = (self._tokens[position] for position in self._definition(name)[2:])
        return self._value(right_side, letters, depth + 1)

    def _definition(self, name: str) -> range:
        """The positions of `name = ...`, if the text has that."""
        if name not in self._definitions:
            return range(0)
        start = self._definitions[name][0]
        for stop, token in enumerate(self._tokens[start + 2 : start + _MAX_LENGTH], start + 2):
            if token.kind in (",", ";", ".", "break", "end") or token.gap == Gap.LINE:
                return range(start, stop)
        return range(start, start + 2)

    def _counters(self, letters: Collection[str]) -> set[str]:
        """The letters without a definition on which these depend."""
        every: set[str] = set()
        for name in letters:
            self._letter(name, every, 0)
        return every - self._definitions.keys()

    def _is_surely_index(self, entry: _Entry, group: list[_Entry]) -> bool:
        """Whether the entry cannot well be a product, or the call of a function."""
        opener, counters = self._tokens[entry.opener], self._counters(entry.letters)
        kinds = [token.kind for token in self._tokens[entry.opener + 1 : entry.closer]]
        if not entry.letters or (not counters and any(e.is_assigned for e in group[:9])):
            return False
        marked = opener.value == "subscript" or (opener.kind != "(" and not self._latex)
        plain = marked or kinds == ["name"] or len(entry.axes) > 1 or counters - _UNITS
        if plain and (counters or entry.letters) <= _USUAL_COUNTERS:
            return True
        if not counters & _UNITS:
            return _repeats(entry, group)
        # Whoever writes `2*i` writes a product with `*` too, but `s_1(j+1)` on paper may be one.
        is_numbered = self._tokens[entry.name].value[-1].isdigit()
        if self._looks_complex(entry):
            return _repeats(entry, group) and not is_numbered and self._may_be_index(entry, group)
        return not (self._latex and is_numbered) and (_repeats(entry, group) or "*" in kinds)

    def _may_be_index(self, entry: _Entry, group: list[_Entry]) -> bool:
        """Whether an entry with `i` or `j` in it could be meant as one."""
        is_numbered = self._tokens[entry.name].value[-1].isdigit()
        if not entry.letters & _UNITS or min(other.axes[0] or 0 for other in group[:64]) <= 0:
            return False
        if self._looks_complex(entry):  # as in `u(1+i)`, but not `u(1+2i)`
            is_plain = not (self._latex or is_numbered or _IMAGINARY.search(self._quote(entry)))
            return is_plain and len(group) > 1
        return not (self._latex and is_numbered) or _repeats(entry, group)

    def _looks_complex(self, entry: _Entry) -> bool:
        """Whether the index begins as the number `1 + j` does."""
        inner = [t for t in self._tokens[entry.opener + 1 : entry.closer + 1] if t.kind != "("]
        return inner[0].kind == "-" or (type(inner[0].value) is float and inner[1].kind in "+-")

    def _renumbered(self, group: list[_Entry]) -> dict[int, list[Token]]:
        """New tokens, by position. An axis whose index never varies counts codewords, and goes."""
        tokens = self._tokens
        numbers: list[list[float | None]] = [[] for _ in group]
        for axis in range(max(len(entry.axes) for entry in group)):
            column = [entry.axes[axis] if axis < len(entry.axes) else None for entry in group]
            least = min((value for value in column if value is not None), default=0.0)
            counted = least < 0 or any(value % 1 for value in column if value is not None)
            for entry, value, kept in zip(group, column, numbers, strict=True):
                if counted:
                    step = 0.5 if value is None else value - least
                    if abs(step - round(step)) > 1e-6:
                        raise self._unknown(entry, "how far it is from the array's other entries")
                    value = round(step) + float(tokens[entry.opener].kind != "[")
                if not counted or max(v or least for v in column) - least > 0.5:
                    kept.append(value)
        assigned = [kept for e, kept in zip(group, numbers, strict=True) if e.is_assigned]
        changed: dict[int, list[Token]] = {}
        for entry, kept in zip(group, numbers, strict=True):
            if assigned and kept not in assigned:
                raise self._unknown(entry, "what another pass of the loop has put there")
            name, opener, closer = (tokens[position] for position in entry[:3])
            changed |= {position: [] for position in range(entry.opener, entry.closer + 1)}
            if kept and (assigned or None in kept):
                items = [(":" if n is None else "number", n) for n in kept]
                listed = [pair for item in items for pair in ((",", None), item)][1:]
                inner = [Token(*pair, opener.end, closer.start) for pair in listed]
                changed[entry.opener] = [opener, *inner, closer]
            else:
                word = names.indexed(name.value, [int(n or 0) for n in kept])
                word += "0" * (word in PLAUSIBLE_ARRAYS)
                changed[entry.name] = [name._replace(value=word, end=closer.end)]
        return changed

    def _quote(self, entry: _Entry) -> str:
        return self._source.quote(self._tokens[entry.name], self._tokens[entry.closer])

    def _either(self, entry: _Entry) -> NotationError:
        name = self._tokens[entry.name]
        message = (
            f"is {self._quote(entry)} an entry or a product? For an entry write its number, as in "
            f"{name.value}(1); for a product write {name.value}*(...)"
        )
        return self._source.error(name, message)

    def _unknown(self, entry: _Entry, what: str) -> NotationError:
        message = f"{self._quote(entry)} does not tell {what}: write each index as a number"
        return self._source.error(self._tokens[entry.name], message)


def _repeats(entry: _Entry, group: list[_Entry]) -> bool:
    """Whether the array has another entry that lies a fixed number of places from this one."""
    here = entry.axes[0] or 0.0
    steps = (abs((other.axes[0] or 0.0) - here) for other in group[:64])
    return here > 0 and any(step > 0.5 and abs(step - round(step)) < 1e-6 for step in steps)

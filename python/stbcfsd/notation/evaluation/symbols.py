"""The names that have no definition: the symbols of a design, and their real variables."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence

import numpy as np

from stbcfsd._support.weight_checks import check_size
from stbcfsd.notation import names
from stbcfsd.notation.script import Script
from stbcfsd.notation.source import LimitError
from stbcfsd.notation.tree import Node
from stbcfsd.notation.values import Linear, Variable

_PART = re.compile(r"(.*[0-9])_?([IQRiqr]|[Rr]e|[Ii]m)|(.+)_([IQR]|[Rr]e|[Ii]m)|([a-z])([IQR])")
_ZERO, _ONE, _J = (np.asarray(value, np.complex128) for value in (0, 1, 1j))


class Symbols:
    """The caller's `real` is True for every symbol, or lists names and stems such as `x`."""

    def __init__(self, script: Script, real: Sequence[str] | bool, order: list[str] | None) -> None:
        self.order = order  # of the symbols, if the caller gives one
        self.declared = () if isinstance(real, bool) else real
        self._all_real, self._real = real is True, script.real | dict.fromkeys(self.declared, True)
        # The parts of `s1` are `s1I` and `s1Q`, or in other texts `s1R` and `s1I`.
        suffixes = {split[1].lower() for split in map(_split_part, script.last_use) if split}
        self._suffixes = "RI" if "r" in suffixes and "q" not in suffixes else "IQ"
        self._spellings: dict[Variable, str] = {}
        self.first_use: dict[str, Node] = {}
        self.vectors: set[str] = set()  # such as s, of s(1)

    def part(self, name: str) -> Variable | None:
        """The variable for a name such as `s1I`; None if the name is no part of a symbol."""
        if (split := _split_part(name)) is None:
            return None
        return split[0], int(split[1].lower() in ("q", "im", self._suffixes[1].lower()))

    def symbol(self, name: str, node: Node) -> Linear:
        """The value of a symbol, or of a part of one."""
        part = self.part(name)
        self.first_use.setdefault(part[0] if part else name, node)
        try:
            check_size(len(self.first_use), 1, 1)
        except ValueError as error:
            raise LimitError(str(error)) from None
        if part or self._all_real or self._real.get(name, self._real.get(names.stem(name))):
            other = self._spellings.setdefault(part or (name, 0), name)
            if {other[-1], name[-1]} == {"R", "I"}:
                raise ValueError(f"`{other}` is the same part, as the text also has a part Q")
            return Linear(_ZERO, {part or (name, 0): _ONE})
        return Linear(_ZERO, {(name, 0): _ONE, (name, 1): _J})

    def name(self, variable: Variable) -> str:
        """What the text calls the variable, or else a name such as `s1I`."""
        return self._spellings.get(variable, variable[0] + self._suffixes[variable[1]])

    def hint(self, factors: list[list[str]]) -> str:
        """For a product of these symbols: how to define the one that looks most like a constant."""
        every = [symbol for symbols in factors for symbol in symbols]
        stems = [names.stem(symbol) for symbol in self.first_use]
        suspects = [
            symbol
            for symbol in dict.fromkeys(every)
            if _is_greek(symbol)
            or (stems.count(names.stem(symbol)) == 1 and not symbol[-1].isdigit())
        ]
        if not suspects:
            return ""
        name = min(suspects, key=lambda symbol: (not _is_greek(symbol), symbol))
        return (
            f"; if {name} is a constant, define it in the text, "
            f"or give constants={{{name!r}: 0.5}} or --define {name}=0.5"
        )


@functools.lru_cache(maxsize=8192)
def _split_part(name: str) -> list[str] | None:
    """The symbol and the suffix."""
    match = _PART.fullmatch(name)
    return [group for group in match.groups() if group] if match else None


def _is_greek(symbol: str) -> bool:
    return names.stem(symbol).rpartition("_")[2] in names.GREEK

"""The statements of a text, and which of them defines a name."""

from __future__ import annotations

import bisect
import re
from dataclasses import dataclass

from stbcfsd.notation import names
from stbcfsd.notation.source import Dialect, Source
from stbcfsd.notation.tree import Statement

_IN_A_PROGRAM = re.compile(r"@|lambda\b.{0,999}:|return|_[],]")


@dataclass
class Script:
    """A program defines a name before it uses it, and may redefine it; a paper defines it after.

    So a name means its latest definition above, and failing that its first below.
    """

    source: Source
    dialect: Dialect
    statements: list[Statement]
    last_use: dict[str, int]  # the offset of each name
    real: dict[str, bool]  # the names that it declares real, or with False complex

    def __post_init__(self) -> None:
        self._twice: dict[str, int] = {}  # a paper does not redefine: where it seems to
        self._places: dict[str, list[int]] = {}
        self._patterns: dict[str, tuple[int, str]] = {}
        self._forms: dict[str, dict[tuple[object, ...] | None, int]] = {}  # by parameters
        self.programmed: set[int] = set()  # functions that are written as programs write them
        for index, statement in enumerate(self.statements):
            if statement.name is None:
                continue
            self._places.setdefault(statement.name, []).append(index)
            forms = self._forms.setdefault(statement.name, {})
            if self.dialect.latex and statement.parameters in forms:
                self._twice[statement.name] = statement.start
            forms[statement.parameters] = index
            head = statement.start, statement.value.start
            if statement.parameters is not None and _IN_A_PROGRAM.search(self.source.text, *head):
                self.programmed.add(index)
            if (generic := names.generic(statement.name)) and statement.parameters is None:
                self._patterns[generic[0] + "#" + generic[2]] = (index, generic[1])
        # The statements that define a whole family, as `z_k = ...` does.
        self.families = {place for place, _ in self._patterns.values()}

    def find(self, name: str, place: int) -> int | None:
        """The statement that defines `name` as statement `place` sees it."""
        if name in self._twice:
            raise self.source.error(self._twice[name], f"`{name}` is defined twice")
        places = self._places.get(name, [])
        above = bisect.bisect_left(places, place)
        if above:
            return places[above - 1]
        # In `s1 = s1 * r` the right side has the symbol itself.
        return places[0] if places and places[0] != place else None

    def history(self, index: int) -> list[int]:
        """The definitions of a statement's name up to it, from its last whole one."""
        places = self._places[self.statements[index].name or ""]
        stop = start = bisect.bisect_left(places, index)
        while start and self.statements[places[start]].target is not None:
            start -= 1
        return places[start : stop + 1]

    def function(self, name: str, arguments: tuple[object, ...], place: int) -> int | None:
        """As `find`, but `sigma(alpha) = ...` is the one meant by a call `sigma(alpha)`."""
        forms = self._forms.get(name, {})
        nearest, index = self.find(name, place), forms.get(arguments, place)
        return nearest if index == place or len(forms) == 1 else index

    def pattern(self, name: str) -> tuple[int, str, str] | None:
        """For `z3`: the statement that defines `z_k`, with `k` and `3`."""
        stem = names.stem(name)
        number = name[len(stem) :].rstrip("IQR")
        found = self._patterns.get(stem + "#" + name[len(stem) + len(number) :])
        if found:
            self.find(self.statements[found[0]].name or "", 0)
        return (*found, number) if found and number.isdigit() else None

"""A text as a sequence of definitions and bare expressions."""

from __future__ import annotations

import functools
import re
from collections import Counter

from stbcfsd.notation import names
from stbcfsd.notation.parsing.brackets import Spacing
from stbcfsd.notation.parsing.definitions import SEPARATORS
from stbcfsd.notation.parsing.expressions import ExpressionParser
from stbcfsd.notation.script import Script
from stbcfsd.notation.source import MAX_STATEMENTS
from stbcfsd.notation.tree import OPERANDS, Gap, Node, Statement, Token

_LABEL = re.compile(r"`[^^]*\^[-{(]*[0-9][0-9/,.)}]*(?:_\S*)?(?:\(.*\))?`")  # G^4, or j^2


class Parser(ExpressionParser):
    """The top layer of the parser."""

    _scanned = 0  # no list of names that begins before this index leads anywhere

    def script(self, declared: names.Declared) -> Script:
        """All the statements. `declared` has what the text's words say of its symbols."""
        statements: list[Statement] = []
        said, real = set(), list(declared)
        while self.peek().kind != "end":
            if self.accept(*SEPARATORS) or self._skip_remark(real):
                continue
            first = self.index
            found = self._statement()
            if self.dialect.latex:  # a paper may say the same thing twice
                spelling = tuple(token[:2] for token in self.tokens[first : self.index])
                found = [] if spelling in said and found[:1] and found[0].name else found
                said.add(spelling)
            statements += found
            token = self.peek()
            if len(statements) > MAX_STATEMENTS:
                raise self.source.over_limit("statements", token)
            is_last = token.kind in (*SEPARATORS, "end")
            if token.kind in ("in", "about"):  # X = ... \in C^{2 x 2}, or a decimal value
                self._skip_clause()
            elif token.gap == Gap.NONE and not (is_last or self.at_equation_number()):
                raise self.unexpected()
        return Script(self.source, self.dialect, statements, self.last_use, dict(real))

    def _statement(self) -> list[Statement]:
        start, ahead = self.peek().start, self._names_ahead()
        if len(ahead) > 1 and self.peek(len(ahead)).kind == "=" and not self.dialect.latex:
            return self._several(ahead)
        sides = [self.expression(Spacing.STATEMENT)]
        parameters = None
        while self.accept("=") or (len(sides) == 1 and self.accept("about")):
            if self.peek().gap == Gap.LINE and self.index in self.definitions:
                return []  # Octave prints `A =` above `ans(:,:,1) = ...`
            parameters = self._anonymous_parameters()
            sides.append(self.expression(Spacing.STATEMENT))
        if len(sides) == 1:  # a name alone only displays a value
            is_display = sides[0].kind == "name" and self.definitions
            return [] if is_display else [Statement(sides[0], start=start)]
        # Of `a = formula = 1.618` the formula is exact; of `X = A + B = [...]` the last is plain.
        rounded = len(sides) > 2 and sides[-1].kind == "number" and sides[-2].kind != "name"
        value = sides[-2] if rounded else sides[-1]
        aliases = [side for side in sides[1:] if side.kind == "name" and side is not value]
        statements = []
        for target in (*reversed(aliases), sides[0]):  # `C = X = ...` defines X, and C as X
            statements += [
                statement._replace(start=start, parameters=parameters or statement.parameters)
                for statement in self._defining(target, value)
            ]
            value = target
        return statements

    def _defining(self, target: Node, value: Node) -> list[Statement]:
        if target.kind == "name":
            return [Statement(value, target.value)]
        if target.kind == "index":
            return [Statement(value, target.children[0].value, target=target)]
        if target.kind == "call" and all(child.kind == "name" for child in target.children):
            return [Statement(value, target.value, tuple(c.value for c in target.children))]
        vector = target
        if target.kind == "operator" and (
            target.value == ".'" or target.children[-1][:2] == ("name", "T")
        ):
            vector = target.children[0]
        rows = vector.children if vector.kind == "matrix" else (vector,)
        items = [item for row in rows if row.kind == "list" for item in row.children]
        is_vector = len(rows) == 1 or len(rows) == len(items)
        if items and is_vector and all(item.kind == "name" for item in items):
            return _components([item.value for item in items], value)
        if vector is not target and vector.kind == "name":
            transposed = value._replace(kind="operator", value=".'", children=(value,))
            return [Statement(transposed, vector.value)]
        quote = self.source.quote(target)
        if _LABEL.fullmatch(quote) and "-1" not in quote:
            return [Statement(value, quote.strip("`"))]
        message = f"cannot define {quote}: the left side must be a name, or a vector of names"
        raise self.source.error(target, message)

    def _several(self, ahead: list[Token]) -> list[Statement]:
        """Python's `a, b = 1, 2` and `s1, s2 = s`."""
        self.index += len(ahead) + 1
        items = [self.expression(Spacing.STATEMENT)]
        while self.accept(","):
            items.append(self.expression(Spacing.STATEMENT))
        value = items[0] if len(items) == 1 else self.node("list", None, items, items[0].start)
        if value.kind == "name" and value.value not in self._values:
            if self._uses[value.value] > 1:
                message = f"`{value.value}` is unpacked, and used as well: write one or the other"
                raise self.source.error(value, message)
            return []  # a function unpacks its argument: these are the symbols
        return _components([token.value for token in ahead if token.kind == "name"], value)

    @functools.cached_property
    def _uses(self) -> Counter[str]:
        return Counter(token.value for token in self.tokens if token.kind == "name")

    def _anonymous_parameters(self) -> tuple[str, ...] | None:
        """Those of MATLAB's `@(a, b)` or Python's `lambda a, b:`, if one is at the cursor."""
        matlab = self.peek().kind == "@" and self.peek(1).kind == "("
        if not matlab and not (self.peek().kind == "name" and self.peek().value == "lambda"):
            return None
        ahead = self._names_ahead(1 + matlab)
        length = 1 + matlab + len(ahead)
        if self.peek(length).kind != (")" if matlab else ":"):
            return None
        self.index += length + 1
        return tuple(token.value for token in ahead if token.kind == "name")

    def _names_ahead(self, skip: int = 0) -> list[Token]:
        """The tokens of `a, b, ..., z`."""
        ahead = list[Token]()
        if self.index < self._scanned and not skip:
            return [self.peek()]  # the rest of a list that led nowhere
        while (token := self.peek(skip + len(ahead))).kind in (
            (",",) if len(ahead) % 2 else ("name", "dots")
        ):
            ahead.append(token)
        return ahead

    def _skip_remark(self, real: names.Declared) -> bool:
        r"""Passes over `x_i \in R`, noting the real symbols, and over `i = 1, ..., 4`."""
        if self.at_equation_number():
            self.index += 3
            return True
        kinds = [self.peek(ahead).kind for ahead in range(5)]
        if kinds[:4] == ["name", "=", "number", ","] and kinds[4] in ("number", "dots"):
            self.index += 2
            while self.peek().kind in ("number", "dots") or self.peek(-1).kind == ",":
                is_item = self.peek().kind in (*OPERANDS, "dots")
                if not is_item or self.index in self.definitions:
                    break
                self._skip_clause()
                self.accept(",")
            return True
        ahead = self._names_ahead()
        if not ahead or self.peek(len(ahead)).kind != "in":
            if self.peek(len(ahead)).kind != "=":
                self._scanned = max(self._scanned, self.index + len(ahead) - 1)
            return False
        self.index += len(ahead)
        field, after = self.peek(1), self.peek(2)
        gaussian = after.kind in ("[", "(", "+") and after.gap == Gap.NONE  # Z[i], or Z + jZ
        if field.kind == "name" and field.value in ("R", "Re", "Z", "C") and not gaussian:
            listed = names.spanned([token.value or "" for token in ahead[::2]])
            names.declare(real, listed, field.value != "C")
        self._skip_clause()
        return True

    def _skip_clause(self) -> None:
        """Passes the token at the cursor, and on to the next separator or definition."""
        while True:
            self.index = self.closer.get(self.index, self.index)
            self.take()
            token = self.peek()
            defines = token.gap > Gap.NONE and self.index in self.definitions
            if token.kind in (*SEPARATORS, "end", "begin") or token.gap == Gap.LINE or defines:
                return


def _components(targets: list[str], value: Node) -> list[Statement]:
    return [
        Statement(value, name, component=(k, len(targets)), start=value.start)
        for k, name in enumerate(targets)
    ]

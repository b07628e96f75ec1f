"""What brackets hold: a group, arguments, indices, a list, or the rows of a matrix."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum, auto
from itertools import chain

from stbcfsd.notation.parsing.cursor import Cursor
from stbcfsd.notation.tree import Gap, Node


class Spacing(Enum):
    """Which white space ends an expression."""

    FREE = auto()  # none
    ROW = auto()  # a newline
    ENTRY = auto()  # MATLAB's rule: `[a -b]` has two entries, and `[a - b]` one
    STATEMENT = auto()  # a newline, unless an operator follows it


class BracketParser(Cursor, ABC):
    """The layer of the parser that knows separators, and leaves the entries to `expression`."""

    mixed = False  # whether the dialect's `commas_only` would have made a difference

    @abstractmethod
    def expression(self, spacing: Spacing) -> Node:
        """A sum, up to the white space that ends it under `spacing`."""

    def bracket(self) -> Node:
        """Whatever the opening bracket at the cursor begins."""
        dialect, token, separators = self.dialect, self.peek(), self.separators[self.index]
        parent = self.parent[self.index]
        around = "" if parent is None else self.tokens[parent].kind
        if token.kind == "begin":
            return self._environment()
        if token.kind == "(" and separators == {","}:
            return self._tuple(in_matrix=around in ("[", "{", "table"))
        if token.kind == "(" and not separators and not self._is_matrix_from_pdf():
            return self.group()
        if token.kind == "{" and (dialect.latex or token.value):
            return self.group()
        # A list of one item has no comma of its own, so that of the list around it counts.
        commas = "," in separators or (parent is not None and "," in self.separators[parent])
        inner = around == "[" or "," in separators
        inner |= self.source.text.startswith("[", self.peek(1).start)
        is_python = dialect.python or (dialect.nested and inner)
        if token.kind == "{":
            rows = self._rows(Spacing.FREE if commas else Spacing.ENTRY)
            if len(rows) > 1 and len({len(row) for row in rows}) == 1:
                return self._matrix(rows, token.start, "cells")
        elif is_python and token.kind == "[" and ";" not in separators:
            free = "," in separators or dialect.python or (commas and dialect.commas_only)
            self.mixed |= commas and not free
            rows = self._rows(Spacing.FREE if free else Spacing.ENTRY)
        else:
            by_commas = dialect.commas_only and "," in separators
            rows = self._rows(Spacing.ROW if by_commas else Spacing.ENTRY)
            if len(rows) == len(rows[0]) == 1:
                return rows[0][0]._replace(start=token.start, end=self.peek(-1).end)
            # A mixed text may have one of Python's lists of rows among MATLAB's matrices.
            if separators != {","} or not all(map(self._is_bracketed_row, chain(*rows))):
                return self._matrix(rows, token.start)
        return self.node("list", None, list(chain(*rows)), token.start)

    def _is_matrix_from_pdf(self) -> bool:
        if not self.dialect.pdf or self.parent[self.index] is not None:
            return False
        return any(t.gap == Gap.LINE for t in self.tokens[self.index + 2 : self.closer[self.index]])

    def _tuple(self, in_matrix: bool) -> Node:
        start, items = self.peek().start, self.arguments()
        kinds = [(item.children[0] if item.kind == "operator" else item).kind for item in items]
        if kinds == ["number", "number"] and in_matrix and not self.dialect.python:
            message = "a pair in parentheses is not read as a complex number: write a+bi"
            raise self.source.error(start, message)
        return self.node("list", None, items, start)

    def _is_bracketed_row(self, node: Node) -> bool:
        written = self.source.text[node.start : node.end]
        is_literal = node.kind in ("number", "list", "matrix") and written.startswith("[")
        return is_literal and "," in written and ";" not in written

    def group(self) -> Node:
        """One expression in any brackets."""
        closer, start = self.closer[self.index], self.take().start
        node = self.expression(Spacing.FREE)
        if self.dialect.latex:
            self.accept(",", ".")
        if self.index != closer:
            raise self.unexpected()
        return node._replace(start=start, end=self.take().end)

    def arguments(self) -> list[Node]:
        """Expressions with commas between them."""
        closer, items = self.closer[self.index], []
        self.take()
        while self.index != closer:
            items.append(self.expression(Spacing.FREE))
            if self.index != closer:
                self.expect(",")
        self.take()
        return items

    def indices(self, name: Node) -> Node | None:
        """`s(1)`, `A(:,:,2)`, `A{2}`, `s[0]`, `s[[1]]` or `A[0][1]`, if one is at the cursor."""
        first, items = 1, [name]
        while self.touches("(", "[", "{"):
            start, stop = self.index + 1, self.closer[self.index]
            doubled = self.peek().kind == "[" == self.peek(1).kind
            inside = self.tokens[start + doubled : min(stop - doubled, start + 16)]
            plain = all(
                token.kind == ":" or (token.kind == "number" and type(token.value) is float)
                for token in inside[::2]
            )
            if not plain or len(inside) % 2 == 0 or any(t.kind != "," for t in inside[1::2]):
                break
            if self.peek().kind == "[" and not doubled and not self.dialect.mathematica:
                first = 0
            items += [
                Node("colon" if token.kind == ":" else "number", token.value, (), *token[2:4])
                for token in inside[::2]
            ]
            self.index = stop + 1
            if first:
                break
        return self.node("index", first, items, name.start) if len(items) > 1 else None

    def _rows(self, spacing: Spacing) -> list[list[Node]]:
        opener, closer = self.index, self.closer[self.index]
        start = self.take().start
        rows: list[list[Node]] = [[]]
        separated = True
        while self.index != closer:
            token = self.peek()
            if token.kind == ";" or (token.gap == Gap.LINE and spacing is not Spacing.FREE):
                rows.append([])
                separated = True
            if self.accept(";"):
                continue
            if not separated and self.accept(","):
                separated = True
                continue
            if not separated and (spacing is not Spacing.ENTRY or token.gap == Gap.NONE):
                raise self.unexpected()
            self.mixed |= not separated and "," in self.separators[opener]
            rows[-1].append(self.expression(spacing))
            separated = False
        self.take()
        if not any(rows):
            raise self.source.error(start, "the brackets are empty")
        return [row for row in rows if row]

    def _environment(self) -> Node:
        """A LaTeX matrix, in which an empty cell is zero."""
        start = self.take().start
        rows: list[list[Node]] = [[]]
        while True:
            token = self.peek()
            if token.kind == "{" and self.peek(1).kind == "}":
                self.index += 2
                continue
            if token.kind not in ("&", "row", "finish"):
                rows[-1].append(self.expression(Spacing.FREE))
                self.accept(",", ".")
            elif rows[-1] or token.kind == "&":
                rows[-1].append(Node("number", 0.0, (), token.start, token.start))
            if self.accept("finish"):
                break
            if self.accept("row"):
                rows.append([])
            else:
                self.expect("&")
        if not any(rows):
            raise self.source.error(start, "the matrix is empty")
        return self._matrix([row for row in rows if row], start, "grid")

    def _matrix(self, rows: list[list[Node]], start: int, style: str = "") -> Node:
        lists = [Node("list", None, tuple(row), row[0].start, row[-1].end) for row in rows]
        return self.node("matrix", style, lists, start)

"""Expressions, by recursive descent. From loosest to tightest: sums, Kronecker products,
products (written or implied, left to right), signs, then powers and marks such as `'`."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable

from stbcfsd.notation import names
from stbcfsd.notation.functions import CONSTANTS, FUNCTIONS, IMAGINARY_UNITS
from stbcfsd.notation.parsing.brackets import BracketParser, Spacing
from stbcfsd.notation.parsing.definitions import left_sides
from stbcfsd.notation.source import MAX_DEPTH, Dialect, Source
from stbcfsd.notation.tree import OPERANDS, Gap, Node, Token

_CONJUGATE = re.compile(r"\^\{?(?:\*|\\ast|\\star)|\\bar|\\overline")
_PRODUCTS = {"*": "*", "/": "/", "@": "@", ".": "@", ".*": ".*", "./": "./"}
_ATTRIBUTES = {"T": "transpose", "H": "ctranspose"}
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan"}


class ExpressionParser(BracketParser):
    """Each `_check_` method refuses what can be read in two ways, and says what to write."""

    def __init__(
        self, source: Source, tokens: list[Token], dialect: Dialect, constants: Iterable[str]
    ) -> None:
        super().__init__(source, tokens, dialect)
        self._functions, self._values, self.definitions = left_sides(self)
        self._values.update(constants)
        self._has_conjugates = dialect.latex and _CONJUGATE.search(source.text)
        self._spacing = Spacing.STATEMENT
        self._depth = 0
        self.last_use: dict[str, int] = {}  # the offset of each name

    def expression(self, spacing: Spacing) -> Node:
        """A sum, up to the white space that ends it under `spacing`."""
        outer, self._spacing = self._spacing, spacing
        terms = [self._kronecker()]
        while self.peek().kind in ("+", "-") and not self._ends():
            terms.append(self._kronecker())
        self._spacing = outer
        return terms[0] if len(terms) == 1 else self.node("sum", None, terms, terms[0].start)

    def _ends(self) -> bool:
        """Whether the white space before the next token ends the expression."""
        token, spacing = self.peek(), self._spacing
        if spacing is Spacing.FREE:
            return False
        operand = token.kind in OPERANDS
        unary = token.kind in ("+", "-") and self.peek(1).gap == Gap.NONE
        if spacing is not Spacing.STATEMENT:
            if token.gap == Gap.SPACE and spacing is Spacing.ENTRY:
                return operand or (unary and not self.dialect.latex)
            return token.gap == Gap.LINE
        if self.at_equation_number():
            return True
        if token.gap == Gap.LINE:
            return operand or (unary and token.kind == "-" and not self.dialect.latex)
        if token.gap == Gap.NONE:
            return False
        listed = self.peek(-1).kind in ("]", "}", "array")
        listed &= token.kind in ("[", "{", "array") and not self.dialect.latex
        return listed or self.index in self.definitions

    def _kronecker(self) -> Node:
        factors = [self._product()]
        while self.accept("(x)"):
            factors.append(self._product())
        for factor in factors if len(factors) > 1 else ():
            self._check_no_identity(factor)
        return self._chain(["(x)"] * (len(factors) - 1), factors)

    def _chain(self, operators: list[str], factors: list[Node]) -> Node:
        if not operators:
            return factors[0]
        return self.node("chain", operators, factors, factors[0].start)

    def _product(self) -> Node:
        factors, operators = [self._signed()], []
        while not self._ends():
            kind = self.peek().kind
            if kind == "." and self._is_full_stop():
                break
            if kind in _PRODUCTS:
                self._check_star()
                operators.append(_PRODUCTS[self.take().kind])
            elif kind in OPERANDS:
                self._check_implied(operators[-1:] == ["/"])
                before, gap = self.peek(-1).kind, self.peek().gap
                called = before == "name" or (before != "number" and gap == Gap.NONE)
                operators.append("()" if called and kind in "([{" else "*")
            else:
                break
            factors.append(self._signed())
        if self.dialect.latex and operators and factors[-2].kind == "name":
            self._check_no_identity(factors[-1])
        return self._chain(operators, factors)

    def _is_full_stop(self) -> bool:
        after = self.peek(1)
        numbered = self.dialect.latex and after.kind == "(" and self.peek(3).kind == ")"
        if self._spacing is Spacing.STATEMENT and (after.gap == Gap.LINE or numbered):
            return True
        return after.kind not in OPERANDS or self.index + 1 in self.definitions

    def _signed(self) -> Node:
        minus = self._signs()
        return self._negated(self._marked(self._atom()), minus)

    def _signs(self) -> Token | None:
        """Takes a run of signs, and gives the first if together they make a minus."""
        first, negative = self.peek(), False
        while sign := self.accept("+", "-"):
            negative ^= sign.kind == "-"
        return first if negative else None

    def _negated(self, node: Node, minus: Token | None) -> Node:
        return self.node("operator", "-", [node], minus.start) if minus else node

    def _marked(self, node: Node) -> Node:
        """`node` with the powers, primes, stars and attributes that follow it."""
        while True:
            token, after = self.peek(), self.peek(1)
            if token.kind in ("^", ".^") and after.kind == "*":
                self.index += 2
                if node.kind == "name" and self._may_index(node.value):  # s^*(2)
                    node = self.indices(node) or node
                node = self.node("operator", "^*", [node], node.start)
            elif token.kind in ("^", ".^"):
                node = self._tower(node)
            elif token.kind in ("'", ".'"):
                self._check_prime(node)
                node = self.node("operator", self.take().kind, [node], node.start)
            elif self._is_conjugate_star():
                self.take()
                node = self.node("operator", "^*", [node], node.start)
            elif token.kind == "." and self._is_attribute(after):
                self.index += 2
                arguments = [node, *(self.arguments() if self.touches("(") else ())]
                function = _ATTRIBUTES.get(after.value, after.value)
                node = self.node("call", function, arguments, node.start)
            else:
                return node

    def _is_conjugate_star(self) -> bool:
        before, after = self.peek(-1), self.peek(1)
        if not self.touches("*") or before.kind not in ("name", ")"):
            return False
        if after.kind in (",", ";", "]", "}", ")", "&", "row", "finish"):
            return True
        symbol = before.kind == ")" or self._is_symbol(before)
        return self.dialect.starred and symbol and (after.gap > 0 or after.kind in ("+", "-", "/"))

    def _is_attribute(self, name: Token) -> bool:
        if name.kind != "name" or name.gap != Gap.NONE or self.dialect.latex:
            return False
        if name.value in _ATTRIBUTES:  # in Mathematica, `A.T` is a product
            return self.dialect.python or name.value not in self._values
        return name.value in ("real", "imag", "conj", "conjugate", "transpose", "dot", "adjoint")

    def _tower(self, base: Node) -> Node:
        """Python and Mathematica work `a^b^c` from the right, and MATLAB from the left."""
        dialect = self.dialect
        starred = self.source.text[self.peek().start] == "*" and not dialect.semicolon_rows
        steps, top, from_left = [], base, base
        while self.peek().kind in ("^", ".^") and self.peek(1).kind != "*":
            operator, minus = self.take().kind, self._signs()
            steps.append((top, operator, minus))
            top = self._argument()
            from_left = self._raised(from_left, operator, self._negated(top, minus))
        for below, operator, minus in reversed(steps):
            top = self._raised(below, operator, self._negated(top, minus))
        if len(steps) == 1 or dialect.python or dialect.mathematica or starred:
            return top
        return self.node("either", None, [top, from_left], base.start)

    def _raised(self, base: Node, operator: str, exponent: Node) -> Node:
        mark = exponent.value if exponent.kind == "name" else None
        if base.kind == "name" and base.value in ("e", "E") and mark not in ("T", "H"):
            if base.value not in self._values:
                each = operator == ".^" or self.dialect.entrywise
                return self.node("call", "exp" if each else "e^", [exponent], base.start)
        elif base.kind == "name" and mark in ("I", "Q", "R") and mark not in self._values:
            return self._name(names.spelled(f"{base.value}_{mark}"), base.start)
        if mark == "Degree":
            return self._chain(["*"], [base, exponent])
        return self.node("operator", operator, [base, exponent], base.start)

    def _name(self, name: str, start: int) -> Node:
        self.last_use[name] = start
        return self.node("name", name, [], start)

    def _argument(self) -> Node:
        """An atom, in a place where braces can only be LaTeX's."""
        return self.group() if self.peek().kind == "{" else self._atom()

    def _atom(self) -> Node:
        token = self.peek()
        if token.kind not in OPERANDS:
            raise self.unexpected()
        self._depth += 1
        if self._depth > 2 * MAX_DEPTH:
            raise self.source.over_limit("depth", token)
        if self.index in self.closer:
            node = self.bracket()
        elif self.accept("number", "array"):
            node = self.node("number", token.value, [], token.start)
        else:
            node = self._named(token) if self.accept("name") else self._command(self.take())
        self._depth -= 1
        return node

    def _command(self, token: Token) -> Node:
        if token.kind == "frac":
            return self.node("operator", "/", [self._argument(), self._argument()], token.start)
        if token.kind == "root" and self.peek().kind == "[":
            degree = self.group()
            return self.node("call", "nthroot", [self._argument(), degree], token.start)
        if token.kind == "root":
            return self.node("call", "sqrt", [self._argument()], token.start)
        if token.value != "bar":
            raise self.source.error(token, "this accent must stand on a single name")
        return self.node("bar", None, [self._argument()], token.start)

    def _named(self, token: Token) -> Node:
        """A name, with its arguments or indices."""
        name, following = token.value, self.peek()
        opens = following.kind in ("(", "[")
        if name in self._functions and opens and not self._ends():
            return self.node("call", name, self.arguments(), token.start)
        is_built_in = name in FUNCTIONS and name not in self._values
        if is_built_in and (name != "N" or following.kind == "["):
            return self._built_in(token)
        if name == "Subscript" and following.kind == "[":
            parts = [self.source.text[n.start : n.end] for n in self.arguments()]
            spelling = names.spelled("_".join(parts).replace("[", "").replace("]", "").lower())
            if not spelling.isidentifier():
                raise self.source.error(token, "Subscript takes a name and numbers")
            spelling = spelling[:-1] + parts[-1] if parts[-1] in "IQR" else spelling
            return self._name(spelling, token.start)
        node = self._name(name, token.start)
        if self._may_index(name):
            if indexed := self.indices(node):
                return indexed
            known = name in self._values or name in names.GREEK or len(names.stem(name)) == 1
            accented = name.startswith(("bar_", "tilde_", "hat_"))
            if opens and not (known or accented or self.dialect.latex):
                raise self.source.error(token, f"unknown function `{name}`")
        return node

    def _may_index(self, name: str) -> bool:
        """Whether `name(2)` would be an entry of a vector, and not twice a number."""
        if self.peek().gap != Gap.NONE:
            return False
        if self.dialect.latex:
            return self.peek().kind != "{" and len(name) == 1 and name not in CONSTANTS
        return name not in CONSTANTS or name in self._values

    def _built_in(self, token: Token) -> Node:
        """`cos(x)` and `Cos[x]`; and from papers `\\cos 2x`, `\\cos^2 x` and `\\tan^{-1} x`."""
        name = token.value
        if name in ("dot", "adjoint") and not (self.dialect.nested or self.dialect.latex):
            message = f"MATLAB's `{name}` is not Python's: write it with `*` and `'`"
            raise self.source.error(token, message)
        name = "e^" if name == "exp" and self.dialect.latex else name
        self.accept("@")  # Mathematica's Conjugate@s
        power = None
        if self.accept("^"):
            minus = self._signs()
            power = self._negated(self._argument(), minus)
            if name in _INVERSES and _is_minus_one(power):
                name, power = _INVERSES[name], None
        following = self.peek()
        tex_bracket = following.kind == "[" and self.dialect.latex
        if following.kind in ("(", "[") and not (tex_bracket and name == "diag"):
            arguments = self.arguments()
        elif following.kind == "{":
            arguments = [self.group()]
        else:
            arguments = [self._bare_argument()]
        for argument in arguments if FUNCTIONS[name] is FUNCTIONS["kron"] else ():
            self._check_no_identity(argument)
        node = self.node("call", name, arguments, token.start)
        return self.node("operator", "^", [node, power], token.start) if power else node

    def _bare_argument(self) -> Node:
        """One factor, with the plain numbers that multiply or divide it: `\\cos 2\\pi/7`."""
        factors, operators = [self._signed()], []
        while self.peek().kind == "name" and not self._ends():
            last, name = factors[-1], self.peek().value
            numeric = last.kind == "number" or last.value in (*IMAGINARY_UNITS, "/")
            if not numeric or not (name in CONSTANTS or names.stem(name) in names.GREEK):
                break
            operators.append("*")
            factors.append(self._signed())
        if self.peek().kind == "/" and self.peek(1).kind == "number":
            operators.append(self.take().kind)
            factors.append(self._signed())
        return self._chain(operators, factors)

    def _check_no_identity(self, node: Node) -> None:
        """Refuses `I` in a place where an identity matrix is likelier than the unit."""
        if node.kind == "name" and node.value == "I" and "I" not in self._values:
            message = "`I` is the imaginary unit: give an identity matrix its size, as in I_2"
            raise self.source.error(node, message)

    def _is_symbol(self, token: Token) -> bool:
        """Whether the token is a name without a definition."""
        name = token.value
        return token.kind == "name" and name not in CONSTANTS and name not in self._values

    def _check_star(self) -> None:
        """Refuses `s1*g` in a text where stars mark conjugates, and none surely multiplies."""
        after_symbol = self.dialect.starred and self.touches("*") and self._is_symbol(self.peek(-1))
        if after_symbol and not (self._is_symbol(self.peek(1)) or self._star_multiplies):
            message = "is this star a conjugate or a product? Write `^*`, or the factor first"
            raise self.source.error(self.peek(), message)

    @functools.cached_property
    def _star_multiplies(self) -> bool:
        tokens = self.tokens
        return any(
            star.kind == "*" and before.kind != "^" and after.kind in OPERANDS
            for before, star, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
            if not self._is_symbol(before) or star.gap > Gap.NONE
        )

    def _check_implied(self, after_division: bool) -> None:
        """Refuses the two implied products that are more often slips."""
        before, token = self.peek(-1), self.peek()
        if before.kind != "number":
            return
        exponent = self.peek(-2).kind in ("^", "root", "number")
        if token.kind == "number" and self.peek(1).kind != "^" and not exponent:
            raise self.source.error(token, "a comma or an operator is missing")
        doubtful = ("sqrt", *names.GREEK, *"ij") if self.dialect.latex else ("sqrt", "pi")
        is_number = token.kind == "root" or (token.kind == "name" and token.value in doubtful)
        if after_division and is_number and token.gap == Gap.NONE:
            message = "is this factor part of the denominator? Put parentheses, or write `*`"
            raise self.source.error(token, message)

    def _check_prime(self, base: Node) -> None:
        """On paper a prime mostly makes a new name, and surely so if conjugates have stars."""
        if self.dialect.latex and self.source.text[self.peek().start] in "'\u2019\u2032":
            is_greek = base.kind == "name" and names.stem(base.value) in names.GREEK
            if is_greek or self._has_conjugates:
                message = "a prime has several meanings: write `^*`, `^T` or `^H`, or another name"
                raise self.source.error(self.peek(), message)


def _is_minus_one(node: Node) -> bool:
    is_negated = node[:2] == ("operator", "-")
    return is_negated and type(one := node.children[0].value) is float and one == 1

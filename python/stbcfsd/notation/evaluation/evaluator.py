"""The value of each statement, as an array that is linear in the symbols."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from stbcfsd._support.weight_checks import MAX_ENTRIES
from stbcfsd.notation import names, values
from stbcfsd.notation.evaluation import indexing
from stbcfsd.notation.evaluation.symbols import Symbols
from stbcfsd.notation.functions import CONSTANTS, FUNCTIONS, NUMPY_FUNCTIONS, OPERATORS
from stbcfsd.notation.script import Script
from stbcfsd.notation.source import MAX_DEPTH, LimitError, NotationError
from stbcfsd.notation.tree import Node
from stbcfsd.notation.values import Linear, NotLinearError

# Work is counted in entries computed, so it bounds both time and memory.
MAX_WORK = 4 * MAX_ENTRIES
_WORK_OF_AN_ARRAY = 64  # its overhead, however small it is
_NOT_NUMBERS = re.compile(r"(?i:nan|inf|infinity)|Indeterminate|ComplexInfinity|NA")


class _Frame(NamedTuple):
    """Where an expression stands: its statement, the arguments, and an index letter's value."""

    place: int
    arguments: Mapping[str, Linear] = {}
    letter: tuple[str, str] | None = None
    caller: int = 0  # the statement that has called this function


class Evaluator:
    """Evaluates each statement once, when it is first needed."""

    def __init__(self, script: Script, symbols: Symbols, constants: Mapping[str, Linear]) -> None:
        self.script, self.symbols, self._constants = script, symbols, constants
        self.source, self.statements = script.source, script.statements
        self._dialect = script.dialect
        self._used: set[int] = set()  # statements that others refer to
        self._values: dict[int, Linear] = {}
        self._active: list[int] = []
        self._work = self._depth = 0
        defined = [*constants, *(statement.name or "" for statement in script.statements)]
        self._barred = [name for name in defined if name.startswith("bar_")][:20]
        algebraic = re.search(r"Galois conj|algebraic conj", script.source.text)
        self._galois = "speaks of an algebraic conjugate" if algebraic else ""
        if script.dialect.nested:
            self._check_no_shared_arrays()

    def results(self) -> dict[int, Linear]:
        """The values of the statements that no other one uses, by index."""
        statements, found = self.statements, {}
        live = [
            k for k, statement in enumerate(statements) if statement.name not in self._constants
        ]
        # A function or a family is evaluated as it stands only if nothing calls it.
        later = [k for k in live if statements[k].parameters is not None][::-1]
        later += sorted(self.script.families & set(live))
        postponed = set(later)
        for index in (*sorted(set(live) - postponed), *later):
            if index not in postponed or index not in self._used:
                found[index] = self._right_side(index)
                if not found[index].is_scalar:
                    self.script.find(statements[index].name or "", index)  # defined twice?
        last = {statements[k].name: k for k in live}
        for index in list(found):
            if statements[index].target is not None and index not in self._used:
                if last[statements[index].name] == index:
                    found[index] = self._defined(index)
                else:
                    del found[index]
        return {index: found[index] for index in sorted(found) if index not in self._used}

    def named(self, name: str) -> Linear | None:
        """The final value of a name; None if the text does not define it."""
        index = self.script.find(names.spelled(name), len(self.statements))
        return None if index is None else self._defined(index)

    def _check_no_shared_arrays(self) -> None:
        """In Python, `Y = X`, `Y = X.T` and `Y = X[0]` copy nothing, so a change is one to both."""
        sharing: dict[str, dict[str, int | None]] = {}  # the names of an array, and their places
        for index, statement in enumerate(self.statements):
            name = statement.name or ""
            if statement.target is None:
                viewed = indexing.viewed(statement.value, self._dialect.numpy)
                group = sharing.setdefault(viewed, {viewed: None}) if viewed else {}
                sharing.get(name, {}).pop(name, None)
                sharing[name], group[name] = group, index if viewed else None
                continue
            is_python = self._dialect.python or statement.target.value == 0  # not `X(1, 1)`
            for other, place in sharing.get(name, {}).items() if is_python else ():
                self._charge(statement.target, _WORK_OF_AN_ARRAY)
                is_used = other != name and self.script.last_use.get(other, 0) >= statement.end
                if is_used and (place is None or self._right_side(place).ndim):
                    message = f"in Python this changes `{other}` too: use one name for the array"
                    raise self.source.error(statement.target, message)

    def _right_side(self, index: int) -> Linear:
        """The right side of a statement. The parameters of a function are taken as they stand."""
        if index not in self._values:
            statement = self.statements[index]
            # All of `a, b = b, a` is worked out before either name changes.
            value = self._body(_Frame(index - (statement.component or (0,))[0]))
            if component := statement.component:
                value = self._attempt(statement.value, indexing.component, value, *component)
            self._values[index] = value
        return self._values[index]

    def _defined(self, index: int) -> Linear:
        """The value that a statement's name has after it, parts assigned by index included."""
        statements = self.statements
        if (target := statements[index].target) is None:
            return self._right_side(index)
        history = self.script.history(index)
        self._used.update(history[:-1])
        self._charge(target, 8 * _WORK_OF_AN_ARRAY * len(history))
        parts = [(statements[k].target, self._right_side(k)) for k in history]
        return self._attempt(target, indexing.assembled, parts)

    def _body(self, frame: _Frame) -> Linear:
        statement = self.statements[frame.place]
        if frame.place in self._active:
            message = f"`{statement.name}` is defined in terms of itself"
            raise self.source.error(statement, message)
        self._active.append(frame.place)
        value = self._evaluate(statement.value, frame)
        self._active.pop()
        return value

    def _evaluate(self, node: Node, frame: _Frame) -> Linear:
        self._depth += 1
        if self._depth > 2 * MAX_DEPTH:
            raise self.source.over_limit("depth", node)
        value: Linear = getattr(self, f"_{node.kind}")(node, frame)
        self._depth -= 1
        self._charge(node, _WORK_OF_AN_ARRAY * (4 + len(value.terms)))
        return value

    def _charge(self, node: Node, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise self.source.over_limit("work", node)

    def _attempt(self, node: Node, function: Callable[..., Linear], *arguments: object) -> Linear:
        """Calls `function`, and blames `node` for what goes wrong."""
        try:
            value = function(*arguments)
        except (ValueError, ArithmeticError) as error:
            quote = self.source.quote(node)
            if isinstance(error, NotLinearError):
                message = f"the term {quote} is not linear{self.symbols.hint(error.symbols)}"
            elif isinstance(error, ArithmeticError):
                message = f"{quote} is too large for a number, or has no finite value"
            else:
                message = f"in {quote}: {error}"
            kind = LimitError if isinstance(error, LimitError) else NotationError
            raise self.source.error(node, message, kind) from None
        # An entry of a matrix product costs a row's length in multiplications, at a high rate.
        work = value.constant.size * (1 + min(value.shape, default=0) // 64) + _WORK_OF_AN_ARRAY
        self._charge(node, (1 + len(value.terms)) * work)
        return value

    def _gathered(self, value: Linear, nodes: Sequence[Node], parts: Sequence[Linear]) -> Linear:
        """`value`, made of `parts`, with the first of them that is a constant beside variables."""
        if value.terms and value.constant.any():
            for node, part in zip(nodes, parts, strict=True):
                if part.constant.any():
                    return value._replace(offset=(part.terms and part.offset) or node)
        return value

    def _all(self, nodes: Sequence[Node], frame: _Frame) -> list[Linear]:
        parts = [self._evaluate(node, frame) for node in nodes]
        if parts:  # a name costs nothing to look up, but its value does to use
            self._charge(nodes[0], sum(p.constant.size * (1 + len(p.terms)) for p in parts) // 4)
        return parts

    def _number(self, node: Node, frame: _Frame) -> Linear:
        return values.constant(node.value)

    def _sum(self, node: Node, frame: _Frame) -> Linear:
        parts = self._all(node.children, frame)
        return self._gathered(self._attempt(node, values.added, parts), node.children, parts)

    def _list(self, node: Node, frame: _Frame) -> Linear:
        parts = self._all(node.children, frame)
        return self._gathered(self._attempt(node, values.stacked, parts), node.children, parts)

    def _matrix(self, node: Node, frame: _Frame) -> Linear:
        rows = [self._all(row.children, frame) for row in node.children]
        if node.value == "cells" and all(part.ndim == 2 for row in rows for part in row):
            by_columns = [part for column in zip(*rows, strict=True) for part in column]
            return self._attempt(node, values.stacked, by_columns)
        value = self._attempt(node, values.joined, rows)
        if node.value != "grid" and len(rows) == 1 == value.shape[0]:
            value = values.reshaped(value, value.shape[1:])
        nodes = [child for row in node.children for child in row.children]
        return self._gathered(value, nodes, [part for row in rows for part in row])

    def _chain(self, node: Node, frame: _Frame) -> Linear:
        dialect, parts = self._dialect, self._all(node.children, frame)
        value, scaled = parts[0], False
        for k, operator in enumerate(node.value):
            factor, written = parts[k + 1], node.children[k]
            if operator == "()":
                self._check_no_entry(written, parts[k], node.children[k + 1], factor)
            if operator in ("*", "()"):
                operator = ".*" if dialect.entrywise else "@"
            # Mathematica's `.` binds before its `*`, which does not broadcast as NumPy's does.
            are_arrays = not (value.is_scalar or factor.is_scalar)
            if are_arrays and dialect.mathematica and not dialect.python:
                broadcasts = operator == ".*" and value.shape != factor.shape
                if broadcasts or (operator == "@" and scaled):
                    message = "this product is entry by entry here: write `@` or `.` for matrices"
                    raise self.source.error(node, message)
                scaled = operator == ".*"
            value = self._attempt(node, OPERATORS[operator], value, factor)
        return value

    def _check_no_entry(self, name: Node, array: Linear, index: Node, factor: Linear) -> None:
        """Refuses `s(k)` for a whole number k, which need not be `s` times k."""
        dialect, is_name = self._dialect, name.kind == "name"
        is_whole = not factor.terms and (factor.constant == factor.constant.real.round()).all()
        is_index = is_whole and (factor.is_scalar or index.kind == "list" or dialect.python)
        on_paper = dialect.latex and not (is_name and len(name.value) == 1)
        if is_index and not on_paper and (not array.is_scalar or (is_name and array.terms)):
            quote = self.source.quote(name, index)
            message = f"is {quote} an entry or a product? Write a plain index, or `*`"
            raise self.source.error(name, message)

    def _either(self, node: Node, frame: _Frame) -> Linear:
        first, second = self._all(node.children, frame)
        if not values.same(first, second):
            quote = self.source.quote(node)
            message = f"MATLAB and Python read {quote} differently: write (a^b)^c or a^(b^c)"
            raise self.source.error(node, message)
        return first

    def _bar(self, node: Node, frame: _Frame) -> Linear:
        return self._conjugate(self._evaluate(node.children[0], frame), node, frame)

    def _conjugate(self, value: Linear, node: Node, frame: _Frame) -> Linear:
        """`value` under a bar, if the bar can only be the complex conjugate."""
        quote = self.source.quote(node)
        if not value.terms and not value.constant.imag.any():
            message = f"{quote} is not defined, and a bar on a real number is no conjugate"
            raise self.source.error(node, message)
        # An algebraic conjugate leaves a sum of symbols as it is, so there a bar is the other kind.
        is_sum = value.terms and all((part == part.round()).all() for part in value.terms.values())
        reason = "" if is_sum else self._galois
        for name in self._barred:
            if self.script.find(name, frame.place) not in (*self._active, frame.place):
                barred, base = self._lookup(name, node, frame), self._lookup(name[4:], node, frame)
                differs = barred and not (base and values.same(barred, OPERATORS["^*"](base)))
                if barred and differs and (barred.terms or not is_sum):
                    reason = f"defines a bar on `{name[4:]}` as something else"
        if reason:
            message = f"{quote} is not defined, and the text {reason}: define it, or write `^*`"
            raise self.source.error(node, f"{message} for the complex conjugate")
        return self._attempt(node, OPERATORS["^*"], value)

    def _check_no_map(self, index: int, node: Node, frame: _Frame) -> None:
        """`tau(phi) = 1 - phi`, for a constant phi, gives one value of a map and is no formula."""
        statement = self.statements[index]
        if statement.parameters is None or index in self.script.programmed:
            return
        if _is_analytic(statement.value, statement.parameters):
            return
        for name in statement.parameters:
            value = self._lookup(name, node, _Frame(index))
            if (value and (value.terms or not value.is_scalar)) or not (value or name in CONSTANTS):
                return
        if self._right_side(index).is_scalar:
            quote = self.source.quote(node)
            given = self.source.quote(statement)
            message = f"{given} does not tell the value of {quote}: define that too"
            raise self.source.error(node, message)

    def _operator(self, node: Node, frame: _Frame) -> Linear:
        operator, children = node.value, node.children
        if operator == "^" and children[1].kind == "name" and children[1].value in ("T", "H"):
            base = self._evaluate(children[0], frame)
            exponent = self._lookup(children[1].value, node, frame) if not base.terms else None
            if exponent is None or not (base.is_scalar and exponent.is_scalar):
                mark = ".'" if children[1].value == "T" else "'"
                return self._attempt(node, OPERATORS[mark], base)
        if operator == "^" and self._dialect.entrywise:
            operator = ".^"
        return self._attempt(node, OPERATORS[operator], *self._all(children, frame))

    def _call(self, node: Node, frame: _Frame) -> Linear:
        name, children = node.value, node.children
        spelled = tuple(child.value if child.kind == "name" else None for child in children)
        index = self.script.function(name, spelled, frame.place)
        parameters = None if index is None else self.statements[index].parameters
        if index is not None and parameters is not None:
            self._check_count(node, len(parameters), len(parameters))
            self._used.add(index)
            if spelled != parameters:
                self._check_no_map(index, node, frame)
            arguments = dict(zip(parameters, self._all(children, frame), strict=True))
            return self._body(_Frame(index, arguments, caller=max(frame.place, frame.caller)))
        if name not in FUNCTIONS:
            raise self.source.error(node, f"`{name}` is defined in terms of itself")
        function = (self._dialect.numpy and NUMPY_FUNCTIONS.get(name)) or FUNCTIONS[name]
        self._check_count(node, function.least, function.most)
        rows = children[0].children if children[0].kind == "list" else ()
        if function is FUNCTIONS["block"] and rows and all(row.kind == "list" for row in rows):
            return self._matrix(node._replace(value="grid", children=rows), frame)
        parts = self._all(children, frame)
        # NumPy's transpose leaves a vector as it is, but a design that is one is meant as a column.
        is_inner = self._dialect.numpy and node is not self.statements[-1].value
        if is_inner and name == "transpose" and parts[0].ndim == 1:
            return parts[0]
        return self._gathered(self._attempt(node, function.call, *parts), children, parts)

    def _check_count(self, node: Node, least: int, most: int) -> None:
        if not least <= len(node.children) <= most:
            message = f"`{node.value}` cannot take {len(node.children)} arguments"
            raise self.source.error(node, message)

    def _name(self, node: Node, frame: _Frame) -> Linear:
        name = node.value
        if frame.letter and (generic := names.generic(name)) and generic[1] == frame.letter[0]:
            name = generic[0] + frame.letter[1] + generic[2]
        return self._resolve(name, node, frame)

    def _resolve(self, name: str, node: Node, frame: _Frame) -> Linear:
        if value := self._lookup(name, node, frame):
            return value
        if name in CONSTANTS:
            return values.constant(CONSTANTS[name])
        if _NOT_NUMBERS.fullmatch(name):
            raise self.source.error(node, f"`{name}` is not a finite number")
        if identity := re.fullmatch(r"I([1-9][0-9]*)(?:x\1)?", name):
            return self._attempt(node, FUNCTIONS["eye"].call, values.constant(float(identity[1])))
        if name.startswith("bar_"):
            return self._conjugate(self._resolve(name[4:], node, frame), node, frame)
        if part := self.symbols.part(name):
            # While `s1 = s1I + j s1Q` is being evaluated, its parts are the variables.
            pattern = self.script.pattern(part[0])
            defining = pattern[0] if pattern else self.script.find(part[0], frame.place)
            if defining not in self._active and (whole := self._lookup(part[0], node, frame)):
                return self._attempt(node, FUNCTIONS[("real", "imag")[part[1]]].call, whole)
        return self._attempt(node, self.symbols.symbol, name, node)

    def _lookup(self, name: str, node: Node, frame: _Frame) -> Linear | None:
        """The value of a name that has a definition."""
        for given in (frame.arguments, self._constants):
            if name in given:
                return given[name]
        # Python looks a function's names up when it is called, and MATLAB when it is defined.
        place = max(frame.place, frame.caller if self._dialect.python else 0)
        if (index := self.script.find(name, place)) is not None:
            self._used.add(index)
            self._check_no_map(index, node, frame)
            return self._if_meant(self._defined(index), index, node, frame)
        if (pattern := self.script.pattern(name)) and pattern[0] != frame.place:
            self._used.add(pattern[0])
            return self._body(_Frame(pattern[0], letter=pattern[1:]))
        return None

    def _if_meant(self, value: Linear, index: int, node: Node, frame: _Frame) -> Linear:
        """`value`, unless the statement that gives it may not be meant for this use of its name."""
        statement, below = self.statements[index], index > frame.place
        given = self.source.quote(statement)
        is_real = not value.terms and not value.constant.imag.any()
        if statement.name in ("i", "j") and is_real and (below or self._dialect.latex):
            message = f"is `{statement.name}` the imaginary unit, or as in {given}? Rename one"
            raise self.source.error(node, message)
        target = statement.target
        own = names.indexed(statement.name or "", indexing.numbers(target) if target else ())
        if below and any(symbol == own for symbol, _ in value.terms):
            message = f"does {given} apply here, above it? Move it up, or give it a new name"
            raise self.source.error(node, message)
        return value

    def _index(self, node: Node, frame: _Frame) -> Linear:
        name = node.children[0].value
        index = None if name in frame.arguments else self.script.find(name, frame.place)
        whole = name in frame.arguments or name in self._constants
        if index is not None and not whole:
            # `s(3) = s(3) * r` defines one entry, and leaves the others as symbols.
            statements, history = self.statements, self.script.history(index)
            self._charge(node, _WORK_OF_AN_ARRAY * len(history))
            targets = [statements[k].target for k in history]
            whole = not all(target and indexing.alike(target, node) for target in targets)
            for k, target in reversed(list(zip(history, targets, strict=True))):
                if not whole and target and indexing.numbers(target) == indexing.numbers(node):
                    self._used.add(k)
                    return self._if_meant(self._right_side(k), k, node, frame)
        if whole:
            return self._attempt(node, indexing.selected, self._resolve(name, node, frame), node)
        if not indexing.is_entry(node):
            quote = self.source.quote(node)
            raise self.source.error(node, f"{quote} is not defined: write its entries")
        self.symbols.vectors.add(name)
        return self._resolve(names.indexed(name, indexing.numbers(node)), node, frame)


def _is_analytic(node: Node, parameters: Sequence[str], inside: bool = False) -> bool:
    """Whether a parameter stands in a function such as `exp`, as it does in no automorphism."""
    inside |= node.kind == "call" and node.value in FUNCTIONS and node.value != "sqrt"
    found = inside and node.kind == "name" and node.value in parameters
    return found or any(_is_analytic(child, parameters, inside) for child in node.children)

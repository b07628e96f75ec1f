"""A code from its design: a matrix whose entries are linear in the symbols."""

from __future__ import annotations

import re
import warnings

import numpy as np

from stbcfsd._support import weight_checks
from stbcfsd.formats.contents import Array
from stbcfsd.formats.options import listed, option
from stbcfsd.formats.record import CodeRecord
from stbcfsd.formats.variables import choose, natural_key
from stbcfsd.notation import names, values
from stbcfsd.notation.evaluation.evaluator import Evaluator
from stbcfsd.notation.functions import FUNCTIONS
from stbcfsd.notation.prose import remarks, unread
from stbcfsd.notation.source import NotationError
from stbcfsd.notation.values import Linear, Variable

_RETURNED = re.compile(r"^[ \t]{0,80}(?:function +\[?(\w+)\]? *=|return +(\w+) *$)", re.MULTILINE)
_ROUNDING = 1e-13  # relative; what is left where terms cancel


def required_design(evaluator: Evaluator, variable: str | None) -> CodeRecord:
    """As `find_design`, for a text that must have one."""
    if design := find_design(evaluator, variable):
        return design
    if variable is not None and evaluator.named(variable) is None:
        raise ValueError(f"the text does not define `{variable}`")
    raise ValueError(
        "the text has no matrix with symbols in it, such as [s1, -conj(s2); s2, conj(s1)]"
    )


def find_design(evaluator: Evaluator, variable: str | None) -> CodeRecord | None:
    """The design in a text; None if the text has no symbols."""
    if variable is not None and not isinstance(variable, str):
        raise TypeError(f"variable must be a name, not {type(variable).__name__}")
    value = _only_design(evaluator) if variable is None else evaluator.named(variable)
    if value is None or not value.terms:
        return None
    value = FUNCTIONS["block"].call(value)
    if value.ndim > 2:
        raise _stray_symbol(evaluator)
    value = values.as_matrix(value)
    _check_no_offset(evaluator, value)
    _check_symbols(evaluator, value)
    variables = _ordered(value, evaluator.symbols.order)
    position = {key: k for k, key in enumerate(variables)}
    pairs = [(k, position[s, 1]) for (s, part), k in position.items() if (s, 1 + part) in position]
    weights = np.stack([value.terms[key] for key in variables]) + 0.0  # no negative zeros
    spelled = [evaluator.symbols.name(key) for key in variables]
    weight_checks.check_size(*weights.shape)
    try:
        if pairs:
            tol = weight_checks.default_tol(weights.dtype)
            weight_checks.check_independent(np.ascontiguousarray(weights), spelled, tol)
    except ValueError as error:
        hint = f"; symbols are complex unless declared real: {option('real', True)}"
        raise ValueError(f"{error}{hint if 'dependent' in str(error) else ''}") from None
    _warn_if_meant_real(evaluator, value)
    _warn_if_unread(evaluator, {symbol for symbol, _ in variables}, weights)
    # With real symbols only, the pairs are a code's default: consecutive variables.
    return {"weights": weights, "names": spelled, "pairs": pairs or None}


def _warn_if_meant_real(evaluator: Evaluator, value: Linear) -> None:
    """Warns if the text speaks of real numbers, and no symbol is read as real."""
    source, terms = evaluator.source, value.terms
    if any((symbol, 1 - part) not in terms for symbol, part in terms):
        return
    conjugates = any(not np.allclose(1j * terms[s, 0], terms[s, 1], atol=0) for s, _ in terms)
    if hint := remarks.hint_of_real(source.text, conjugates):
        message = (
            f"the text says {source.excerpt(*hint.span())}, but not of which symbols, so all are "
            f"read as complex. If they are real, give {option('real', True)}"
        )
        warnings.warn(str(source.error(hint.start(), message)), stacklevel=2)


def _warn_if_unread(evaluator: Evaluator, symbols: set[str], weights: Array) -> None:
    """Warns if text that was passed over may change a symbol."""
    source, entries = evaluator.source, weights[weights != 0]
    sizes = np.maximum(np.abs(entries.real), np.abs(entries.imag))
    has_phases = not np.allclose(sizes, np.abs(entries).max(initial=0), atol=0)
    if span := unread.suspect_sentence(evaluator.script, symbols, has_phases):
        message = (
            f"{source.excerpt(*span)} was passed over. If it changes a symbol, write that in the "
            "matrix: exp(j*pi/4)*s2 for a rotated s2, or j*x with x real for an imaginary symbol. "
            "If not, delete it"
        )
        warnings.warn(str(source.error(span[0], message)), stacklevel=2)


def _only_design(evaluator: Evaluator) -> Linear | None:
    statements, source = evaluator.statements, evaluator.source
    results = evaluator.results()
    if sum(bool(value.terms) for value in results.values()) > 1:
        results = {k: v for k, v in results.items() if not _is_symbol_vector(statements[k].name, v)}
    symbolic = [index for index, value in results.items() if value.terms]
    if not symbolic:
        return None
    matrices = [index for index in symbolic if not results[index].is_scalar] or symbolic
    # A name that is assigned again means its last value.
    by_name = {statements[index].name or index: index for index in matrices}
    chosen = max(by_name.values(), key=lambda index: (results[index].constant.size, index))
    name = statements[chosen].name
    constants = [value.shape for value in results.values() if value.ndim and not value.terms]
    written = source.text[statements[chosen].start : statements[chosen].value.end]
    is_word = results[chosen].is_scalar and not any(mark in written for mark in "[{")
    if is_word and not constants:
        return None  # or any stray word would pass for a code with one antenna
    listed_with = len(constants) if name is None else constants.count(results[chosen].shape)
    if is_word or listed_with > 1:
        raise _stray_symbol(evaluator)
    if len(by_name) > 1 and all(isinstance(key, str) for key in by_name):
        choose([str(key) for key in by_name], "the design")
    returned = {"".join(groups) for groups in _RETURNED.findall(source.text)}
    if len(returned) == 1 and name not in returned and evaluator.named(result := returned.pop()):
        message = f"the function returns `{result}`, not this: give {option('variable', result)}"
        raise source.error(statements[chosen], message)
    # What is left over was surely meant to take part, and to drop it would change the code.
    patterns = evaluator.script.families
    for index, value in results.items():
        other = statements[index]
        unused = bool(value.terms) and index not in patterns and other.name != name
        if index == chosen - 1:  # `X = [1 0; 0 -1] [s1; s2]` may be a product
            between = source.text[other.value.end : statements[chosen].start]
            unused |= name is None and not between.strip(" ")
        if index != chosen and (other.name is None or unused):
            quote = source.quote(other)
            hint = f"; to ignore it give {option('variable', name)}" if name else ""
            raise source.error(other, f"{quote} is not part of the design{hint}")
    return results[chosen]


def _is_symbol_vector(name: str | None, value: Linear) -> bool:
    """Whether a definition is like `s = [s1, s2]`, which only lists the symbols."""
    is_vector = value.ndim > 0 and value.constant.size == max(value.shape)
    return is_vector and {names.stem(symbol) for symbol, _ in value.terms} == {name}


def _stray_symbol(evaluator: Evaluator) -> NotationError:
    """The error for a list of weights with a slip in it, which reads as a symbol."""
    node = next(iter(evaluator.symbols.first_use.values()))
    source = evaluator.source
    message = f"{source.quote(node)} is not a number, and is not defined"
    return source.error(node, message + ": a list of matrices can have no symbols")


def _check_no_offset(evaluator: Evaluator, value: Linear) -> None:
    largest = max(np.abs(weight).max() for weight in value.terms.values())
    if np.abs(value.constant).max() <= _ROUNDING * largest:
        return
    symbolic = np.count_nonzero(sum(weight != 0 for weight in value.terms.values()))
    if np.count_nonzero(value.constant) > 2 * symbolic:
        raise _stray_symbol(evaluator)
    source, node = evaluator.source, value.offset
    if node is None:
        raise NotationError("the design has a constant term, so it is not linear")
    quote = source.quote(node)
    raise source.error(node, f"the term {quote} is constant, so the design is not linear")


def _check_symbols(evaluator: Evaluator, value: Linear) -> None:
    used = evaluator.symbols.first_use
    for symbol in sorted(evaluator.symbols.vectors.intersection(used)):
        message = f"`{symbol}` is used whole and by index: write [{symbol}(1); {symbol}(2); ...]"
        raise evaluator.source.error(used[symbol], message)
    known = {*used, *map(names.stem, used), *map(evaluator.symbols.name, value.terms)}
    if unknown := [name for name in evaluator.symbols.declared if name not in known]:
        symbols = listed(sorted(used, key=natural_key))
        raise ValueError(f"{listed(unknown)} is declared real, but the symbols are {symbols}")


def _ordered(value: Linear, order: list[str] | None) -> list[Variable]:
    """The variables in order. A design with only `real(s1)` has no variable `s1Q`."""
    sizes = {key: float(np.abs(weight).max()) for key, weight in value.terms.items()}
    present = [
        (symbol, part)
        for (symbol, part), size in sizes.items()
        if size >= _ROUNDING * sizes.get((symbol, 1 - part), 0.0)
    ]
    symbols = sorted({symbol for symbol, _ in present}, key=lambda s: (natural_key(s), s))
    if order is not None and sorted(order) != sorted(symbols):
        raise ValueError(
            f"symbols must list each of {listed(symbols, 20)} once, not {listed(order, 20)}"
        )
    rank = {symbol: k for k, symbol in enumerate(symbols if order is None else order)}
    return sorted(present, key=lambda key: (rank[key[0]], key[1]))

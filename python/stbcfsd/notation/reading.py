"""Runs a text through every step, from characters to values."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from stbcfsd._support import checks
from stbcfsd.notation import names, values
from stbcfsd.notation.evaluation.evaluator import Evaluator
from stbcfsd.notation.evaluation.symbols import Symbols
from stbcfsd.notation.lexing.lexer import Lexer
from stbcfsd.notation.parsing.cursor import Cursor
from stbcfsd.notation.parsing.definitions import without_asides
from stbcfsd.notation.parsing.loops import with_numbered_entries
from stbcfsd.notation.parsing.statements import Parser
from stbcfsd.notation.prose.mathematics import mathematics
from stbcfsd.notation.source import LimitError, NotationError, Source
from stbcfsd.notation.values import Linear

Result = TypeVar("Result")
_PROGRAM = re.compile(
    r"^[ \t]{0,80}(?:function\b|def |import |for \w+ ?(?:=|in )|while |if )|\bnp\.|:end\b",
    re.MULTILINE,
)


def read(
    text: str,
    use: Callable[[Evaluator], Result],
    real: str | Iterable[str] | bool = False,
    constants: Mapping[str, object] | None = None,
    symbols: str | Iterable[str] | None = None,
    path: Path | None = None,
) -> Result:
    """Parses `text`, which may be that of the file `path`, and hands it to `use`."""
    if not isinstance(text, str):
        raise TypeError(f"expected the text of a formula, not {type(text).__name__}")
    declared = real if isinstance(real, bool) else _name_list(real, "real")
    order = None if symbols is None else _name_list(symbols, "symbols")
    try:
        # The evaluator turns each floating-point fault into a message.
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            return _read(Source(text), use, _constants(constants), declared, order)
    except LimitError as error:  # its kinds matter only inside this package
        raise ValueError(str(error)) from None
    except ValueError as error:
        raise ValueError(f"{error}{_how_to_run(text, path)}") from None
    except FloatingPointError:
        raise ValueError("a value is too large for a number") from None
    except RecursionError:  # the caller was already deep in Python's stack
        raise ValueError("nesting is over the limit of Python's stack") from None


def _how_to_run(text: str, path: Path | None) -> str:
    """The end of an error's message, for a text that is a program."""
    is_program = path is not None and path.suffix.lower() in (".m", ".py")
    if not is_program and not _PROGRAM.search(text):
        return ""
    file = str(path) if is_program else "FILE"
    return (
        "\nThis text was read as a formula, not run. To run a .m or .py file with a function from "
        f"symbols to a codeword, give {shlex.quote(file)} --run-encoder NUM_SYMBOLS, or call "
        f"Code.from_encoder({file!r}, num_symbols)."
    )


def _name_list(given: str | Iterable[str], what: str) -> list[str]:
    """The names in a sequence, or in a string with commas or spaces between them."""
    if isinstance(given, str):
        given = re.findall(r"(?:[^\s,{]|\{[^{}]*\})+", given)
    items = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(item, str) for item in items):
        raise TypeError(f"{what} must be names, such as 'x1 x2' or ['x1', 'x2']")
    return [names.spelled(str(item)) for item in items]


def _read(
    source: Source,
    use: Callable[[Evaluator], Result],
    constants: Mapping[str, Linear],
    real: Sequence[str] | bool = False,
    order: list[str] | None = None,
) -> Result:
    prepared = mathematics(source, constants)
    dialect, tokens = prepared.dialect, Lexer(prepared).read()
    tokens = without_asides(Cursor(source, tokens, dialect))
    tokens = with_numbered_entries(Cursor(source, tokens, dialect), constants)

    def attempt(parser: Parser) -> Result:
        script = parser.script(prepared.real)
        return use(Evaluator(script, Symbols(script, real, order), constants))

    # MATLAB reads `[a b, c]` as three entries. Where that makes no sense, as in
    # `[x1 + j x2, x3; ...]`, the writer meant commas alone to separate them.
    parser = Parser(source, tokens, dialect, constants)
    try:
        return attempt(parser)
    except NotationError as error:
        if isinstance(error, LimitError) or not parser.mixed:
            raise
    return attempt(Parser(source, tokens, replace(dialect, commas_only=True), constants))


def _constants(given: Mapping[str, object] | None) -> dict[str, Linear]:
    """Each is a number, an array, or a formula in those before it."""
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"constants must be a dict, not {type(given).__name__}")
    constants: dict[str, Linear] = {}
    for key, value in (given or {}).items():
        name = _constant_name(key)
        if isinstance(value, str):
            source = Source(value, f"constant {name}: ")
            constants[name] = _read(source, _only_constant, constants)
        else:
            array = checks.finite_array(value, f"constant {name}")
            if array.size == 0:
                raise ValueError(f"constant {name} is empty")
            values.check_size(array.shape, 0)
            constants[name] = values.constant(array)
    return constants


def _constant_name(key: object) -> str:
    if not isinstance(key, str):
        raise TypeError(f"the name of a constant must be a string, not {type(key).__name__}")
    name = names.spelled(re.sub(r"\\(bar|tilde|hat)(?![a-z])", r"\1_", key))
    if not re.fullmatch(r"[A-Za-z]\w{0,99}", name, re.ASCII):
        raise ValueError(f"{key[:100]!r} cannot be the name of a constant")
    return name


def _only_constant(evaluator: Evaluator) -> Linear:
    results = list(evaluator.results().values())
    if len(results) != 1:
        raise evaluator.source.error(0, "expected one value")
    for symbol, node in evaluator.symbols.first_use.items():
        raise evaluator.source.error(node, f"`{symbol}` is not defined")
    return results[0]

"""The code behind a user's own encoder: its codewords for chosen inputs give the weights."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stbcfsd._support import checks, weight_checks
from stbcfsd.formats import programs
from stbcfsd.formats.contents import Array
from stbcfsd.formats.files import PathLike, naming, open_binary
from stbcfsd.formats.options import option
from stbcfsd.formats.record import CodeRecord, symbol_names

DEFAULT_SECONDS = 60.0
SHAPES = programs.SHAPES
# Random inputs of these sizes expose products, moduli, rounding, clipping and normalisation.
_TRIAL_SCALES = (1.0, 0.01, 100.0)


def measure(
    function: Callable[[Array], ArrayLike] | PathLike,
    num_symbols: int,
    real: bool,
    symbols_as: str | None,
    time_limit: float,
) -> CodeRecord:
    """The code of a Python function, or of the one in `FILE` or `FILE:FUNCTION`."""
    count = checks.integer(num_symbols, "num_symbols", 1)
    size = count if real else 2 * count
    weight_checks.check_size(size, 1, 1)
    names = [f"x{k + 1}" for k in range(size)] if real else symbol_names(count)
    random = np.random.default_rng(0).standard_normal((len(_TRIAL_SCALES), size))
    trials = [
        sign * scale * x for scale, x in zip(_TRIAL_SCALES, random, strict=True) for sign in (1, -1)
    ]
    inputs = np.vstack([np.eye(size + 1, size), *trials])  # unit vectors, zero, then the trials
    symbols = inputs if real else inputs.view(np.complex128)
    if callable(function):
        # Copied, since an encoder may change its argument.
        codewords = programs.stacked((function(row.copy()) for row in symbols), size)
        return {"weights": _weights(codewords, inputs, names), "names": names}

    is_path = isinstance(function, (str, os.PathLike))
    target = programs.split_target(os.fsdecode(function)) if is_path else None
    if target is None:
        raise (ValueError if is_path and "." in str(function) else TypeError)(
            "the encoder must be a function, or a .py or .m file as FILE or FILE:FUNCTION, "
            f"not {str(function) if is_path else type(function).__name__}"
        )
    shapes = [] if symbols_as is None else [checks.choice(symbols_as, "symbols_as", SHAPES)]
    seconds = checks.number(time_limit, "time_limit", 0, infinite=True)
    with open_binary(target.path), naming(target.path):
        outcomes = programs.run(target, symbols, shapes, seconds)
        weights = _only_code(outcomes, inputs, names)
    return {"weights": weights, "names": names, "name": target.function or target.path.stem}


def _only_code(outcomes: programs.Outcomes, inputs: Array, names: list[str]) -> Array:
    """The weights, from the codewords or the error that each shape of the symbols gave."""
    codes, errors = {}, dict[str, list[str]]()
    for shape, outcome in outcomes.items():
        try:
            if isinstance(outcome, str):
                raise ValueError(outcome)
            codes[shape] = _weights(outcome, inputs, names)
        except ValueError as error:
            errors.setdefault(str(error), []).append(shape)
    if not codes:
        lines = [f"with its symbols as a {' or '.join(s)}, {error}" for error, s in errors.items()]
        raise ValueError("\n".join(lines if len(lines) > 1 else errors))
    first, *others = codes.values()
    if all(
        first.shape == other.shape and np.allclose(first, other, 0, 1e-12 * abs(first).max())
        for other in others
    ):
        return first
    sizes = " and ".join(f"{w.shape[1]} x {w.shape[2]} for a {shape}" for shape, w in codes.items())
    problem = f"the encoder gives two codes, {sizes} of symbols"
    # Joining the symbols in the wrong direction gives one long vector, and no error.
    matrices = [shape for shape, weights in codes.items() if min(weights.shape[1:]) > 1]
    if len(matrices) != 1:
        raise ValueError(f"{problem}: say which it takes, as in {option('symbols_as', 'column')}")
    choice = option("symbols_as", matrices[0])
    warnings.warn(f"{problem}; the {matrices[0]} is taken, which {choice} confirms", stacklevel=4)
    return codes[matrices[0]]


def _weights(codewords: Array, inputs: Array, names: list[str]) -> Array:
    """The first K codewords, of which each of the others must be the right combination."""
    size, tol = len(names), weight_checks.default_tol(codewords.dtype)
    weights = checks.finite_array(codewords[:size], "the encoder's result")
    exact = np.array(weights, np.complex128, order="C")
    flat = exact.reshape(size, -1)
    largest = np.abs(flat).max(axis=1)
    trials = [f"random symbols of size {scale:g}" for scale in _TRIAL_SCALES for _ in "+-"]
    cases = zip(["all-zero symbols", *trials], inputs[size:], codewords[size:], strict=True)
    for what, x, codeword in cases:
        with np.errstate(all="ignore"):
            error = np.abs(codeword.ravel() - x @ flat)
        if not error.max() <= tol * (np.abs(x) @ largest):  # NaN fails too
            row, column = np.unravel_index(np.argmax(error), weights.shape[1:])
            raise ValueError(
                f"the encoder is not linear: for {what}, entry ({row}, {column}) differs by "
                f"{error.max():.3g} from the sum of the weights times the variables"
            )
    try:
        weight_checks.check_independent(exact, names, tol)
    except ValueError as error:
        hint = f"is the number of symbols right? If they are real, give {option('real', True)}"
        raise ValueError(f"{error}; {hint}") from None
    return weights

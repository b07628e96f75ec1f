"""Weights typed or printed as a list of matrices."""

from __future__ import annotations

import re

import numpy as np

from stbcfsd.formats.contents import Array, Stored
from stbcfsd.formats.stack import Stacker
from stbcfsd.formats.variables import Variables, families
from stbcfsd.notation.evaluation.evaluator import Evaluator


def listed_weights(evaluator: Evaluator, stacker: Stacker, variable: str | None) -> Array:
    """(K, rows, columns) from a text that has no symbols."""
    weights = _weights(evaluator, stacker, variable)
    # NumPy prints single precision so that it reads back exactly, as single precision.
    if re.search(r"dtype ?= ?(?:np\.)?(?:complex64|float32)\b", evaluator.source.text):
        with np.errstate(over="ignore"):
            return weights.astype(np.complex64)
    return weights


def named_weights(evaluator: Evaluator, stacker: Stacker) -> Variables:
    """The text's definitions, as if they were the variables of a file."""
    found: dict[str, Stored] = {}
    for name in _defined(evaluator):
        if (value := evaluator.named(name)) and not value.terms:
            array = np.asarray(value.constant)
            found[name] = list(array) if array.ndim == 3 and not _is_array(evaluator) else array
    return Variables(found, False, stacker)


def _is_array(evaluator: Evaluator) -> bool:
    """Whether three levels of brackets are a NumPy array, in which K may be any axis."""
    return evaluator.script.dialect.nested


def _weights(evaluator: Evaluator, stacker: Stacker, variable: str | None) -> Array:
    if variable is not None:
        return named_weights(evaluator, stacker).weights(variable)
    statements = evaluator.statements
    results = {
        index: np.asarray(value.constant)
        for index, value in evaluator.results().items()
        if statements[index].name is None or not value.is_scalar
    }
    if not results or evaluator.symbols.first_use:
        raise ValueError("the text holds no matrix")
    names = [statements[index].name or "" for index in results]
    arrays = list(results.values())
    # Among definitions, one stack or a numbered family is the list, and the rest are helpers.
    if all(names) and len(set(names)) == len(names):
        stacks = [name for name, array in zip(names, arrays, strict=True) if array.ndim > 2]
        family = any(len(members) > 1 for members in families(_defined(evaluator)).values())
        if stacks or (family and families(names)):
            return named_weights(evaluator, stacker).weights(
                stacks[0] if len(stacks) == 1 else None
            )
    if len(arrays) == 1 and (arrays[0].ndim != 3 or _is_array(evaluator) or stacker.has_axis):
        return stacker.from_array(arrays[0], matlab=False)
    placed = [
        (statements[index].start, item)
        for index, array in results.items()
        for item in (array if array.ndim == 3 else [array])
    ]
    try:
        return stacker.from_items([item for _, item in placed])
    except ValueError as error:
        for start, item in placed:
            if item.shape != placed[0][1].shape:
                raise evaluator.source.error(start, str(error)) from None
        raise


def _defined(evaluator: Evaluator) -> list[str]:
    statements = evaluator.statements
    return list(dict.fromkeys(s.name for s in statements if s.name and s.parameters is None))

"""Runs an encoder file in its own language, in a child process with a time limit.

For each shape in which the child tries the symbols, it gives the codewords, or else the encoder's
error as text. Octave finds its request in environment variables, so no name or path is ever part
of a command.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
import itertools
import os
import re
import runpy
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stbcfsd._support import checks, weight_checks
from stbcfsd.formats.arrays import read_arrays
from stbcfsd.formats.children import Child
from stbcfsd.formats.contents import Array
from stbcfsd.formats.files import as_path
from stbcfsd.formats.options import listed
from stbcfsd.formats.text import decode_text

SHAPES = ("column", "row")
Outcomes = dict[str, Array | str]  # by the shape of the symbols

_DRIVER = Path(__file__).with_name("stbcfsd_run_encoder.m")
_MATLAB_COMMANDS = {
    "octave-cli": ("--norc", "--no-history", "--quiet", "--eval"),
    "octave": ("--norc", "--no-history", "--quiet", "--no-window-system", "--eval"),
    "matlab": ("-batch",),
}
_COMMENTS = re.compile(r"^[ \t]*[%#]\{[ \t]*$(?s:.*?)(?:^[ \t]*[%#]\}|\Z)|[%#].*|\.\.\..*\n", re.M)
_FUNCTION = re.compile(r"^[ \t]*function\b[ \t]*(?:[][\w, \t~]*=[ \t]*)?([A-Za-z_]\w*)", re.M)


class Target(NamedTuple):
    """An encoder's file, and its function if the user named one."""

    path: Path
    function: str | None


def split_target(text: str) -> Target | None:
    """`FILE` or `FILE:FUNCTION`; None unless FILE is a .m or .py file."""
    match = re.fullmatch(r"(.*\.(?:m|py))(?::([^\W\d]\w*))?", text, re.IGNORECASE | re.DOTALL)
    return Target(as_path(match[1]), match[2]) if match else None


def stacked(results: Iterable[object], size: int) -> Array:
    """An encoder's results as one array, for a code of `size` variables."""
    codewords: list[Array] = []
    for result in results:
        # Copied, since an encoder may return the same buffer each time.
        codeword = np.array(checks.numeric_array(result, "the encoder's result"))
        if codeword.ndim == 3 and 1 in codeword.shape[::2]:  # a batch of one
            codeword = codeword[0] if len(codeword) == 1 else codeword[..., 0]
        if codeword.ndim != 2 or codeword.size == 0:
            raise ValueError(
                f"the encoder must return a matrix, not shape {codeword.shape}; "
                "for one slot, return a column such as s[:, None]"
            )
        weight_checks.check_size(size, *codeword.shape)
        codewords.append(codeword)
        if codeword.shape != codewords[0].shape:
            raise ValueError(
                f"the encoder returned shapes {codewords[0].shape} and {codeword.shape}"
            )
    return np.stack(codewords)


def run(target: Target, symbols: Array, shapes: list[str], seconds: float) -> Outcomes:
    """Encodes each row of `symbols`, in the given shapes or else in those of the language."""
    too_slow = (
        f"the encoder ran over the time limit of {seconds:g} s: to allow more, give "
        "time_limit= or --encoder-time-limit"
    )
    child = Child(seconds, too_slow, "the encoder's process ended early")
    target = target._replace(path=target.path.absolute())
    if target.path.suffix.lower() != ".py":
        return _run_matlab(child, target, symbols, shapes or SHAPES)
    return child.call(
        functools.partial(_run_python, target, symbols, shapes or ["vector", *SHAPES])
    )


def _run_matlab(child: Child, target: Target, symbols: Array, shapes: Sequence[str]) -> Outcomes:
    with tempfile.TemporaryDirectory(prefix="stbcfsd-") as temporary:
        folder = Path(temporary).resolve()
        symbols.tofile(folder / "symbols")
        request = _prepare_matlab(target, folder) | {
            "FOLDER": folder,
            "FILE": target.path,
            "SHAPES": " ".join(shapes),
            "COUNT": symbols.shape[1],
            "PARTS": 2 if np.iscomplexobj(symbols) else 1,
            "MAX_ENTRIES": weight_checks.MAX_ENTRIES,
        }
        variables = {f"STBCFSD_ENCODER_{key}": str(value) for key, value in request.items()}
        child.run(_matlab_command(), folder / "results.mat", cwd=folder, env=os.environ | variables)
        outcomes: dict[str, Any] = read_arrays(folder / "results.mat").variables
    return {
        shape: found if isinstance(found, str) else np.moveaxis(found, 2, 0)
        for shape, found in outcomes.items()
    }


def _matlab_command() -> list[str]:
    for name, options in _MATLAB_COMMANDS.items():
        if program := shutil.which(name):
            return [os.path.abspath(program), *options, _DRIVER.stem]
    raise ValueError("a .m file is run by Octave or MATLAB, and neither is on the path")


def _prepare_matlab(target: Target, folder: Path) -> dict[str, object]:
    """Puts the driver in `folder`, and tells it how to reach the function."""
    shutil.copyfile(_DRIVER, folder / _DRIVER.name)
    text = decode_text(target.path.read_bytes())
    code = _COMMENTS.sub("", text).strip()
    defined, stem = _FUNCTION.findall(code), target.path.stem
    if not _FUNCTION.match(code):  # a script, which may define functions or handles
        handles = re.findall(r"^[ \t]*(\w+)[ \t]*=[ \t]*@", code, re.MULTILINE)
        return {"KIND": "script", "FUNCTION": _chosen(target.function, stem, defined or handles)}
    name = _chosen(target.function or defined[0], stem, [*defined, stem])
    plain_name = re.fullmatch(r"[A-Za-z]\w{0,62}\.m", target.path.name, re.ASCII)
    if name in (defined[0], stem) and plain_name:
        return {"KIND": "file", "FUNCTION": stem}
    # Only a file's first function can be called from outside, and only by the file's name. So a
    # copy gets a new first function that hands out the others. It needs `end` if they have it.
    name = name if name in defined else defined[0]
    for copy, end in (("stbcfsd_ended", "end, "), ("stbcfsd_open", "")):
        head = f"function f = {copy}(name), f = str2func(name); {end}\n"
        (folder / f"{copy}.m").write_text(head + text, encoding="utf-8")
    return {"KIND": "copy", "FUNCTION": name}


def _chosen(wanted: str | None, stem: str, defined: list[str]) -> str:
    """The function that the user named, or else the file's namesake, or else the only one."""
    defined = list(dict.fromkeys(defined))
    name = wanted or (defined[0] if len(defined) == 1 else stem)
    if name in defined:
        return name
    if not defined:
        raise ValueError(
            "it defines no function: write one that takes symbols and returns a matrix"
        )
    problem = f"it has no function {wanted}" if wanted else "it has several functions"
    raise ValueError(f"{problem}: name one of {listed(defined)}, as in FILE:{defined[-1]}")


def _run_python(target: Target, symbols: Array, shapes: list[str]) -> Outcomes:
    """In the child: the codewords for the first shape that works, or else the first error."""
    os.chdir(target.path.parent)
    count, size = symbols.shape[1], symbols.view(float).shape[1]
    sides = {"vector": (count,), "column": (count, 1), "row": (1, count)}
    function, errors = None, []
    for shape in shapes:
        try:
            function = function or _python_function(target.path, target.function, count)
            codewords = (function(row.reshape(sides[shape]).copy()) for row in symbols)
            return {shape: stacked(codewords, size)}
        except (Exception, SystemExit) as error:
            errors.append(_python_error(error, target.path))
            if function is None:
                break
    return {shapes[0]: errors[0]}


def _python_function(path: Path, wanted: str | None, count: int) -> Callable[[Array], object]:
    """The encoder, as a function of one array even if it takes an argument for each symbol."""
    # A module of a package may import its siblings, by relative names or by full ones.
    packages = list(itertools.takewhile(lambda f: (f / "__init__.py").exists(), path.parents))
    sys.path[:0] = [str(path.parent), *(str(root.parent) for root in packages[-1:])]
    module = ".".join([*(folder.name for folder in reversed(packages)), "stbcfsd_encoder"])
    sys.argv[:] = [str(path)]
    space = runpy.run_path(str(path), run_name=module)
    own = [
        name
        for name, value in space.items()
        if inspect.isroutine(value) and value.__module__ == module and name[0] != "_"
    ]
    function = space[_chosen(wanted, path.stem, [wanted] if wanted and wanted in space else own)]
    required = 1
    with contextlib.suppress(ValueError):  # a compiled function may have no signature
        parameters = inspect.signature(function).parameters.values()
        required = sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in parameters)

    def with_each_apart(symbols: Array) -> object:
        try:
            return function(*symbols.ravel())
        except Exception as error:
            how = f"it takes {count} arguments, and was given a symbol for each"
            raise ValueError(f"{how}; {_python_error(error, path)}") from None

    return with_each_apart if required == count > 1 else function


def _python_error(error: BaseException, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    if not lines and type(error) is ValueError:  # one of the checks above
        return str(error)
    place = f" on line {lines[-1]}" if lines else ""
    return f"the encoder failed{place}: {type(error).__name__}: {error}"[:2000]

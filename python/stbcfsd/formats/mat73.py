"""MATLAB's v7.3 MAT-file and Octave's `save -hdf5`, read in a process of their own.

A damaged file can crash the HDF5 library, or keep it in a loop that Ctrl-C does not reach. So a
child process walks the file, and sends back the arrays that it has built.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from typing import IO, Any

import numpy as np

from stbcfsd._support.extras import require
from stbcfsd.formats.children import Child
from stbcfsd.formats.contents import Array, Contents, Quota, Stored, complex_from
from stbcfsd.formats.files import peek, size_of

BASE_SECONDS = 20.0
SECONDS_PER_MIB = 1.0
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_NUMERIC_CLASSES = ("", "double", "single", "logical", "canonical empty")


def is_hdf5(head: bytes) -> bool:
    """Whether a file is HDF5, bare or behind MATLAB's 512-byte header."""
    return head.startswith((_SIGNATURE, b"MATLAB 7.3")) or head[512:520] == _SIGNATURE


def read_mat73(file: IO[bytes], quota: Quota) -> Contents:
    """The variables of the file, with MATLAB's axes in MATLAB's order."""
    require("h5py", "Reading a MATLAB v7.3 file")
    seconds = BASE_SECONDS + SECONDS_PER_MIB * size_of(file) / 2**20
    too_slow = f"damaged v7.3 file: reading it took over the limit of {seconds:.0f} s"
    # "::" keeps HDF5 from loading the filter plugins that a file names.
    environment = os.environ | {"HDF5_PLUGIN_PRELOAD": "::", "OPENBLAS_NUM_THREADS": "1"}
    child = Child(seconds, too_slow, "the HDF5 reader failed on this file, which may be damaged")
    contents = child.call(functools.partial(_walk, quota), stdin=file, env=environment)
    if isinstance(contents, str):
        raise ValueError(contents)
    return contents


def _walk(quota: Quota) -> Contents | str:
    """In the child: the contents of the file on standard input, or an error."""
    if sys.platform != "win32":
        import resource

        # HDF5 inflates a chunk to its end, whatever size the chunk should have.
        with contextlib.suppress(ValueError, OSError):  # a lower cap is in force
            resource.setrlimit(resource.RLIMIT_DATA, (2**29 + 3 * quota.limit,) * 2)
    try:
        return _Walker(quota).contents(sys.stdin.buffer)
    except Exception as error:  # h5py maps the library's failures to many built-in types
        ours = isinstance(error, ValueError) and quota.variable in str(error)
        return str(error) if ours else f"unreadable v7.3 file: {error}"


class _Walker:
    def __init__(self, quota: Quota) -> None:
        self._h5py = require("h5py", "Reading a MATLAB v7.3 file")
        self._quota = quota
        self._matlab = False

    def contents(self, file: IO[bytes]) -> Contents:
        self._matlab = peek(file, 6) == b"MATLAB"
        with self._h5py.File(file, "r") as root:
            # "#refs#" holds the contents of cells, and "#subsystem#" those of objects.
            names = [name for name in root if not name.startswith("#")]
            nodes = {name: self._member(root, name) for name in names if self._quota.admits(name)}
            self._matlab |= any(
                "MATLAB_class" in node.attrs or self._is_octave(node) for node in nodes.values()
            )
            variables = {
                name: self._value(node, 0)
                for name, node in nodes.items()
                if self._quota.admits(name)
            }
        return Contents(dict.fromkeys(names) | variables, self._matlab)

    def _member(self, group: Any, name: str) -> Any:
        # A soft link is refused too, since its path may pass through an external one.
        if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
            raise ValueError(f"{self._quota.variable} is an external or soft link: not followed")
        return group[name]

    def _value(self, node: Any, depth: int) -> Stored:
        self._quota.count(depth=depth)
        kind = node.attrs.get("MATLAB_class", "")
        kind = kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind)
        if isinstance(node, self._h5py.Group):
            if "MATLAB_sparse" in node.attrs:
                return self._sparse(node)
            if not kind and self._is_octave(node):
                return self._octave(node, depth)
            return self._struct(node, depth) if kind in ("", "struct") else None
        if not isinstance(node, self._h5py.Dataset) or node.shape is None:
            return None
        if node.attrs.get("MATLAB_empty") or "OCTAVE_EMPTY_MATRIX" in node.attrs:
            return "" if kind == "char" else np.zeros((0, 0))  # the data are the lengths
        if self._h5py.check_ref_dtype(node.dtype) is self._h5py.Reference:
            self._quota.count(self._quota.entries(node.shape))
            return [self._value(node.file[cell], depth + 1) for cell in self._read(node).ravel()]
        numbers = self._numbers(node)
        if numbers is not None and kind == "char":
            return numbers.astype("<u2").tobytes().decode("utf-16-le", "replace")
        if numbers is None or not (kind in _NUMERIC_CLASSES or "int" in kind):
            return None
        return numbers.T if self._matlab else numbers  # HDF5 lists MATLAB's axes backwards

    def _read(self, dataset: Any) -> Array:
        if dataset.external or dataset.is_virtual:
            raise ValueError(f"{self._quota.variable} keeps its data in an external file")
        entries = max(map(self._quota.entries, (dataset.shape, dataset.chunks or ())))
        self._quota.spend(entries * dataset.dtype.itemsize)
        return np.asarray(dataset[()])

    def _numbers(self, dataset: Any) -> Array | None:
        dtype = dataset.dtype
        if dtype.kind in "biufc":
            return self._read(dataset)
        if set(dtype.names or ()) != {"real", "imag"} or any(
            dtype[part].kind not in "iuf" for part in dtype.names
        ):
            return None
        single = dtype["real"].kind == "f" and dtype["real"].itemsize == 4
        growth = (8 if single else 16) - dtype.itemsize
        self._quota.spend(self._quota.entries(dataset.shape) * growth)
        parts = self._read(dataset)
        return complex_from(parts["real"], parts["imag"], single)

    def _part(self, group: Any, name: str) -> Array:
        """One vector of a sparse matrix. MATLAB leaves out those that are empty."""
        numbers = self._numbers(self._member(group, name)) if name in group else None
        return np.zeros(0, np.int64) if numbers is None else numbers.ravel()

    def _sparse(self, group: Any) -> Array:
        rows, starts, values = (self._part(group, name) for name in ("ir", "jc", "data"))
        shape = (int(np.ravel(group.attrs["MATLAB_sparse"])[0]), len(starts) - 1)
        return self._quota.dense_by_columns(shape, rows, starts, values)

    def _struct(self, group: Any, depth: int) -> dict[str, Stored]:
        return {name: self._value(self._member(group, name), depth + 1) for name in group}

    def _is_octave(self, node: Any) -> bool:
        """Octave wraps each value in a group, beside the name of its type."""
        return isinstance(node, self._h5py.Group) and {"type", "value"} <= set(node)

    def _octave(self, group: Any, depth: int) -> Stored:
        kind = self._read(self._member(group, "type")).tobytes().rstrip(b"\0").decode()
        node = self._member(group, "value")
        if kind.startswith("sparse"):
            shape = [int(self._part(node, name)[0]) for name in ("nr", "nc")]
            rows, starts, values = (self._part(node, name) for name in ("ridx", "cidx", "data"))
            return self._quota.dense_by_columns(shape, rows, starts, values)
        if not kind.endswith(("matrix", "scalar", "cell", "struct", "string")):
            return None
        value = self._value(node, depth + 1)
        if kind == "cell" and isinstance(value, dict):  # its members are "dims", "_0", "_1", ...
            return [
                value[name] for name in sorted(value.keys() - {"dims"}, key=lambda n: int(n[1:]))
            ]
        if kind.endswith("string") and isinstance(value, np.ndarray):
            return value.tobytes().decode(errors="replace")
        return value

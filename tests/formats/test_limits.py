"""Past a limit, a reader refuses before it allocates: each case runs under a 2 GiB cap."""
# ruff: noqa: E501

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import stbcfsd as sf
from matlab_files import cell, save_v73
from stbcfsd.formats import arrays, children, mat73

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import stbcfsd
for path in sys.argv[1:]:
    try:
        print(json.dumps(repr(stbcfsd.load(path))))
    except ValueError as error:
        print(json.dumps(str(error)))
"""
TEXTS = {
    "brackets": ("[" * 10_000 + "s1" + "]" * 10_000, "nesting is over the limit"),
    "braces": ("{" * 10_000 + "1" + "}" * 10_000, "nesting is over the limit"),
    "roots": ("[" + r"\sqrt" * 10_000 + "2 s1]", "nesting is over the limit"),
    "powers": ("[s1*1" + "^1" * 10_000 + "]", "nesting is over the limit"),
    "primes": ("[s1" + "'" * 10_000 + "]", "nesting is over the limit"),
    "definitions": ("[a0*s];" + "".join(f"a{k}=a{k + 1};" for k in range(500)), "nesting"),
    "tower": ("[9^9^9*s1]", "`9^9^9` is too large"),
    "python tower": ("[9**9**9*s1]", "is too large"),
    "digits": ("[" + "9" * 100_000 + "*s1]", "is too large"),
    "identity": ("s1*eye(1e6)", "over the limit"),
    "kronecker": ("a = ones(99); s1*kron(a, a, a)", "over the limit"),
    "index": ("A(:,:,1000000000) = [1 0; 0 1]", "over the limit"),
    "symbols": ("[" + " ".join(f"s{k}" for k in range(5000)) + "]", "over the limit of 4096"),
    "tokens": ("[" + "s1 " * 1_000_000 + "]", "over the limit of 200000 tokens"),
    "statements": ("a = 1;" * 20_000, "over the limit of 10000 definitions"),
    "spans": ("x1, ..., x9999 \u2208 \u211d\n" * 999, "declares are over the limit"),
    "spans in words": ("% x1, ..., x9999 are real\n" * 99, "declares are over the limit"),
    "numbers": ("1 " * 2_000_000, "over the limit of 1048576 numbers"),
    "json nesting": ('{"a":' + "[" * 100_000, "nested"),
    "json lists": ('{"a":[' + "[]," * 5_000_000, "over the limit"),
    "octave": ("# name: A\n# type: sparse matrix\n# nnz: 0\n# rows: 999999\n# columns: 999999\n", "too large"),
}  # fmt: skip


def npy_header(shape):
    header = io.BytesIO()
    fields = {"descr": "<c16", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    return header.getvalue()


def write_zip_bomb(path):
    """An honest archive of 336 MiB of zeros."""
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("weights.npy", "w") as member,
    ):
        member.write(npy_header((21, 2**10, 2**10)))
        for _ in range(21):
            member.write(bytes(2**24))


def write_mat_bomb(path):
    """A compressed variable that says it inflates to 4 GB."""
    scipy.io.savemat(file := io.BytesIO(), {"W": np.zeros((99, 99))})
    data = file.getvalue()
    packed = zlib.compress(struct.pack("=II", 14, 4 * 10**9) + data[136:])
    path.write_bytes(data[:128] + struct.pack("=II", 15, len(packed)) + packed)


def write_deep_cells(path):
    value = np.eye(2)
    for _ in range(40):
        value = cell([value])
    scipy.io.savemat(path, {"C": value})


def write_long_text(path):
    with path.open("wb") as file:
        file.write(b"[1 2]" * 300)
        file.truncate(2**33)  # a hole, which takes no space


def add_cycle(file):
    group = file.create_group("S")
    group["self"] = group


FILES = {
    "npy": (lambda path: path.write_bytes(npy_header((10**4,) * 3)), "too large to be true"),
    "npy header": (lambda path: path.write_bytes(b"\x93NUMPY\2\0\xff\xff\xff\xff"), "header is over"),
    "zip": (write_zip_bomb, "'weights' is too large"),
    "mat": (write_mat_bomb, "'W' is too large"),
    "sparse": (
        lambda path: scipy.io.savemat(path, {"S": scipy.sparse.csc_matrix((10**9, 9))}),
        "'S' is too large",
    ),
    "cells": (write_deep_cells, "nested over the limit"),
    "hdf5": (
        lambda path: save_v73(path, {}, lambda f: f.create_dataset("W", (10**4,) * 3, "f8", chunks=True)),
        "'W' is too large",
    ),
    "hdf5 cycle": (lambda path: save_v73(path, {}, add_cycle), "nested over the limit"),
    "long text": (write_long_text, "text is over the limit"),
}  # fmt: skip


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
def test_refusals_under_a_memory_cap(tmp_path):
    for name, (text, _) in TEXTS.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    for name, (write, _) in FILES.items():
        write(tmp_path / name)
    expected = {name: message for name, (_, message) in (TEXTS | FILES).items()}
    expected["/dev/zero"] = "piped input is over the limit"
    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in expected)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    for message, line in zip(expected.values(), run.stdout.splitlines(), strict=True):
        assert message in json.loads(line)


def test_definitions_that_double_the_work_are_refused():
    calls = "".join(f"f{k + 1}(x) = f{k}(x) + f{k}(x);" for k in range(25))
    with pytest.raises(ValueError, match="limit of computation"):
        sf.Code.from_expression(f"f0(x) = x; {calls} f25(s*ones(60))")


def test_nesting_up_to_the_limit_is_read():
    assert sf.Code.from_expression("[" + "1*(" * 49 + "s" + ")" * 49 + "]").num_variables == 2


def test_signals_may_be_as_large_as_their_file_and_others_are_not_loaded(
    tmp_path, rng, monkeypatch
):
    monkeypatch.setattr(arrays, "MAX_ARRAY_BYTES", 1000)
    variables = {"Y": rng.standard_normal((1000, 2, 2)), "spare": np.zeros((1000, 1000))}
    np.savez_compressed(tmp_path / "a.npz", **variables)
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(arrays.read_arrays(path, ["Y"]).arrays()["Y"], variables["Y"])
        with pytest.raises(ValueError, match="'spare' is too large"):
            arrays.read_arrays(path).arrays()


@pytest.mark.parametrize(
    ("child", "message"),
    [("import os; os._exit(139)", "HDF5 reader failed"), ("while True: pass", "took over")],
)
def test_a_crash_or_a_hang_in_hdf5_is_an_error(child, message, tmp_path, monkeypatch):
    save_v73(tmp_path / "a.mat", {})
    monkeypatch.setattr(children, "_START", child)
    monkeypatch.setattr(mat73, "BASE_SECONDS", 0.3 if "while" in child else 60)
    with pytest.raises(ValueError, match=message):
        sf.load(tmp_path / "a.mat")


def test_a_long_blank_string_in_octaves_text_is_passed_over(tmp_path):
    """A search that began anew at every blank would take hours."""
    blanks = f"# name: t\n# type: string\n# ndims: 3\n 1 1 {2**22}\n{' ' * 2**22}\n\n"
    (tmp_path / "a.mat").write_text(blanks + "# name: n\n# type: scalar\n4\n")
    assert arrays.read_arrays(tmp_path / "a.mat").variables["n"] == 4

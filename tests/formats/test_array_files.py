"""NumPy's, MATLAB's and Octave's files."""

import pickle
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import stbcfsd as sf
from matlab_files import cell, octave_text, save_v73
from stbcfsd.formats import mat73
from stbcfsd.formats.arrays import read_arrays

# No two axes have one length, and no matrix is symmetric, so any mix-up of axes shows.
WEIGHTS = np.random.default_rng(0).standard_normal((12, 2, 3, 2)).view(complex)[..., 0]
PAGES = np.moveaxis(WEIGHTS, 0, 2)


def save_v5(path, variables, **options):
    as_cells = {name: cell(v) if isinstance(v, list) else v for name, v in variables.items()}
    scipy.io.savemat(path, as_cells, **options)


def save_v7(path, variables):
    save_v5(path, variables, do_compression=True)


def save_octave(path, variables):
    text = "".join(octave_text(name, value) for name, value in variables.items())
    path.write_text("# Created by Octave 7.3.0\n" + text)


@pytest.fixture
def mat(tmp_path):
    return tmp_path / "code.mat"


@pytest.fixture
def _no_child(monkeypatch):
    """Walks HDF5 files in this process, which saves starting Python for each."""
    monkeypatch.setattr(mat73, "read_mat73", lambda f, quota: mat73._Walker(quota).contents(f))


@pytest.mark.usefixtures("_no_child")
@pytest.mark.parametrize("save", [save_v5, save_v7, save_v73, save_octave])
class TestMatlab:
    def test_pages_cells_and_numbered_matrices(self, save, mat):
        numbered = {f"A{k + 1}": weight for k, weight in enumerate(WEIGHTS)}
        for variables in ({"W": PAGES}, {"W": list(WEIGHTS)}, numbered):
            save(mat, {"H": WEIGHTS[0], **variables})
            np.testing.assert_array_equal(sf.load(mat).weights, WEIGHTS)

    def test_single_precision_keeps_its_tolerance(self, save, mat):
        single = np.moveaxis(sf.codes.get("silver").weights, 0, 2).astype(np.complex64)
        save(mat, {"W": single})
        code = sf.load(mat)
        assert code.tol == sf.Code(np.moveaxis(single, 2, 0)).tol > 1e-9
        assert sf.fsd_exponent(code) == sf.fsd_exponent(sf.codes.get("silver"))

    def test_two_candidates_are_never_guessed_between(self, save, mat):
        save(mat, {"A": PAGES[..., :2], "B": PAGES[..., 2:4]})
        with pytest.raises(ValueError, match=r"variable='A' or --variable A.*--dispersion A,B"):
            sf.load(mat)
        code = sf.load(mat, "time-rows", dispersion=("A", "B"))
        assert code == sf.Code.from_dispersion(WEIGHTS[:2], WEIGHTS[2:4], "time-rows")
        np.testing.assert_array_equal(sf.load(mat, variable="B").weights, WEIGHTS[2:4])

    def test_arrays_have_the_shapes_that_matlab_shows(self, save, mat):
        save(mat, {"Y": PAGES, "H": WEIGHTS[0], "cells": list(WEIGHTS)})
        arrays = read_arrays(mat).arrays()
        assert set(arrays) == {"Y", "H"}
        np.testing.assert_array_equal(arrays["Y"], PAGES)
        np.testing.assert_array_equal(arrays["H"], WEIGHTS[0])


@pytest.mark.parametrize("save", [save_v7, save_v73])
def test_sparse_cells_structs_and_text(save, mat):
    weights = WEIGHTS * (np.random.default_rng(2).random(WEIGHTS.shape) < 0.8)
    save(mat, {"C": [scipy.sparse.csc_matrix(weight) for weight in weights], "note": "sparse"})
    np.testing.assert_array_equal(sf.load(mat).weights, weights)
    save(mat, {"code": {"title": "mine", "parts": {"W": PAGES}}})
    np.testing.assert_array_equal(sf.load(mat, variable="code.parts.W").weights, WEIGHTS)


@pytest.mark.usefixtures("_no_child")
def test_files_written_by_matlab_read_as_scipy_reads_them():
    """SciPy ships files from MATLAB 4.2 to 7.4, of both byte orders."""
    folder = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
    paths = sorted(folder.glob("test*_[467].*.mat"))
    if not paths:
        pytest.skip("this SciPy has no test data")
    compared = 0
    for path in paths:
        ours = read_arrays(path).arrays()
        if "hdf5" in path.name:
            np.testing.assert_allclose(ours["testdouble"], [np.arange(9) * np.pi / 4])
            continue
        for name, value in scipy.io.loadmat(path).items():
            dense = value.toarray() if scipy.sparse.issparse(value) else np.asarray(value)
            if dense.dtype.kind in "iufc" and not name.startswith("__"):
                np.testing.assert_array_equal(ours[name], dense)
                compared += 1
    assert compared > 20


def test_version_4(mat):
    numbered = {f"A{k + 1}": weight for k, weight in enumerate(WEIGHTS)}
    numbered["A2"] = scipy.sparse.csc_matrix(numbered["A2"])
    scipy.io.savemat(mat, numbered | {"note": "text"}, format="4")
    np.testing.assert_array_equal(sf.load(mat).weights, WEIGHTS)
    mat.write_bytes(mat.read_bytes()[:-1])
    with pytest.raises(ValueError, match="cut short"):
        sf.load(mat)


def test_octaves_special_matrices(mat):
    mat.write_text(
        "# name: n\n# type: scalar\n4\n\n\n"
        "# name: f\n# type: function handle\n@<anonymous>\n@(x) x\n"
        "# name: C\n# type: cell\n# rows: 1\n# columns: 3\n"
        "# name: <cell-element>\n# type: complex diagonal matrix\n# rows: 3\n# columns: 3\n"
        "(0,1)\n(0,2)\n(0,3)\n\n"
        "# name: <cell-element>\n# type: permutation matrix\n# size: 3\n# orient: c\n2\n3\n1\n\n"
        "# name: <cell-element>\n# type: sparse matrix\n# nnz: 1\n# rows: 3\n# columns: 3\n1 3 5\n"
    )
    expected = [np.diag([1j, 2j, 3j]), np.eye(3)[:, [1, 2, 0]], 5 * np.eye(3, k=2)]
    np.testing.assert_array_equal(sf.load(mat).weights, expected)


@pytest.mark.usefixtures("_no_child")
def test_octaves_hdf5(mat):
    with h5py.File(mat, "w") as file:
        file["W/type"], file["W/value"] = np.bytes_("matrix"), PAGES.real[..., :6].T
    np.testing.assert_array_equal(sf.load(mat).weights, WEIGHTS.real[:6])


@pytest.mark.parametrize(
    "array", [WEIGHTS, np.asfortranarray(WEIGHTS), WEIGHTS.astype(">c16"), WEIGHTS.real[:6]]
)
def test_numpy_files(array, tmp_path):
    np.save(tmp_path / "a.npy", array)
    np.savez(tmp_path / "b.npz", array, snr=[1, 2], title="mine")
    np.savez(tmp_path / "c.npz", *array)
    np.savez_compressed(tmp_path / "d.npz", weights=array, other=2 * array)
    (tmp_path / "e.dat").write_bytes((tmp_path / "a.npy").read_bytes())
    for path in tmp_path.iterdir():
        code = sf.load(path, "time-rows")
        np.testing.assert_array_equal(code.weights, array.swapaxes(1, 2))
        assert code.name == path.stem


def test_an_axis_in_the_other_custom_is_asked_for(tmp_path, mat):
    np.save(tmp_path / "pages.npy", PAGES)
    save_v5(mat, {"W": WEIGHTS})
    for path, axis in ((tmp_path / "pages.npy", 2), (mat, 0)):
        with pytest.raises(ValueError, match=r"is K\?.*axis=0 or --axis 0.*--axis 2.*--shape 2,3"):
            sf.load(path)
        for options in ({"axis": axis}, {"shape": (2, 3)}, {"shape": (12, 2, 3)}):
            np.testing.assert_array_equal(sf.load(path, **options).weights, WEIGHTS)
        with pytest.raises(ValueError, match=r"shape \(11, 2, 3\) does not fit"):
            sf.load(path, shape=(11, 2, 3))


def test_the_weights_of_every_catalogue_code_load_from_npy(tmp_path):
    for name in sf.codes.names():
        weights = sf.codes.get(name).weights
        np.save(tmp_path / "code.npy", weights)
        np.testing.assert_array_equal(sf.load(tmp_path / "code.npy").weights, weights)


def test_flattened_weights_follow_the_order_of_their_format(tmp_path, mat):
    np.save(tmp_path / "rows.npy", WEIGHTS.reshape(12, 6))
    save_v5(mat, {"G": PAGES.reshape(6, 12, order="F")})
    for path in (tmp_path / "rows.npy", mat):
        with pytest.raises(ValueError, match="--shape"):
            sf.load(path)
        np.testing.assert_array_equal(sf.load(path, shape=(2, 3)).weights, WEIGHTS)
    np.save(tmp_path / "columns.npy", WEIGHTS.reshape(12, 6).T)
    code = sf.load(tmp_path / "columns.npy", shape=(2, 3), axis=1)
    np.testing.assert_array_equal(code.weights, WEIGHTS)


class Marker:
    """Makes a folder when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.mkdir, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    objects = cell([Marker(tmp_path / "ran")])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "b.npz", weights=objects)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(ValueError, match="pickle"):
            sf.load(tmp_path / name)
    assert not (tmp_path / "ran").exists()


@pytest.mark.usefixtures("_no_child")
@pytest.mark.parametrize("kind", ["external link", "soft link", "external data", "virtual"])
def test_hdf5_never_reaches_into_another_file(kind, tmp_path, mat):
    other, raw, pages = tmp_path / "other.h5", tmp_path / "raw.bin", PAGES.real[..., :6].T
    with h5py.File(other, "w") as file:
        file["W"] = pages
    raw.write_bytes(pages.tobytes())

    def extend(file):
        if kind == "external link":
            file["W"] = h5py.ExternalLink(str(other), "W")
        elif kind == "soft link":
            file["#hidden"] = h5py.ExternalLink(str(other), "W")
            file["W"] = h5py.SoftLink("/#hidden")
        elif kind == "external data":
            file.create_dataset("W", pages.shape, float, external=[(str(raw), 0, pages.nbytes)])
        else:
            layout = h5py.VirtualLayout(pages.shape, float)
            layout[:] = h5py.VirtualSource(str(other), "W", pages.shape)
            file.create_virtual_dataset("W", layout)

    save_v73(mat, {}, extend)
    with pytest.raises(ValueError, match=r"variable 'W' .*external"):
        sf.load(mat)


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ({"n": 3, "title": "text"}, {}, "no array of weights; its variables are n, title"),
        ({"W": PAGES}, {"variable": "V"}, "no variable 'V'.*W"),
        ({"W": [WEIGHTS[0], np.zeros((0, 0))]}, {}, "item 2 of 'W' is empty"),
        ({"W": [WEIGHTS[0], WEIGHTS[1].T]}, {}, "matrix 2 is 3 x 2"),
        ({"W": np.ones((2, 2, 2, 2))}, {}, "three axes"),
        ({"W": PAGES * np.nan}, {}, "finite"),
    ],
)
def test_errors_name_the_file_and_the_cause(variables, options, message, mat):
    save_v5(mat, variables)
    with pytest.raises(ValueError, match=f"code.mat: .*{message}"):
        sf.load(mat, **options)


def test_bad_paths_and_options(tmp_path, mat):
    with pytest.raises(FileNotFoundError):
        sf.load(mat)
    with pytest.raises(ValueError, match="is a folder"):
        sf.load(tmp_path)
    with pytest.raises(TypeError, match="path of a file"):
        sf.load(0)
    with pytest.raises(TypeError, match="shape must be"):
        sf.load(mat, shape="2x2")

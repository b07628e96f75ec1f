import json
import sys

import numpy as np
import pytest

import stbcfsd as sf

get = sf.codes.get


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


def test_json(cli):
    status, out, err = cli("analyze", "golden", "--json", "--qam", 4)
    record = json.loads(out)
    assert (status, err) == (0, "")
    keys = ("given_exponent", "exponent", "lower_bound", "optimal")
    assert [record[key] for key in keys] == [7, 6, 6, True]
    assert sf.fsd_exponent(get("golden"), record["ordering"]) == 6
    assert record["diversity"]["min_determinant"] == 0.2


def test_text_is_the_reports_own(cli):
    assert cli("analyze", "silver").out == f"{sf.analyze(get('silver'))}\n"


def test_a_formula(cli):
    assert (
        json.loads(cli("analyze", "[s1, -conj(s2); s2, conj(s1)]", "--json").out)["exponent"] == 1
    )


def test_several_codes_give_a_table(cli):
    codes = ["golden", "silver", "biglieri_hong_viterbo"]
    lines = cli("analyze", *codes, "--qam", 4, "--max-differences", 1e4).out.splitlines()
    assert lines[2].split() == ["golden", "8", "2", "2", "2", "2", "7", "6", "fast", "2", "1/5"]
    assert lines[3].split()[-1] == "1/7"
    assert lines[4].split()[0] == "biglieri_hong_viterbo"
    records = json.loads(cli("analyze", "golden", "silver", "--json").out)
    assert [record["exponent"] for record in records] == [6, 5]


@pytest.mark.parametrize("suffix", ["json", "npz", "mat"])
def test_the_saved_code_is_in_the_best_order(cli, suffix):
    record = json.loads(cli("analyze", "golden", "--json", "--save", f"best.{suffix}").out)
    saved = sf.load(f"best.{suffix}")
    assert saved == get("golden").reordered(record["ordering"])
    assert sf.fsd_exponent(saved) == 6


def test_documents_and_figures(cli, tmp_path):
    pytest.importorskip("matplotlib")
    files = ["--latex", "r.tex", "--html", "r.html", "--plot", "r.png"]
    assert cli("analyze", "abba2", "ciod2", *files).status == 0
    assert (tmp_path / "r.tex").read_text().count(r"\begin{array}") == 6
    assert (tmp_path / "r.html").read_text().count("<svg") == 6
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert cli("analyze", "abba2", "--latex").out == sf.analyze(get("abba2")).to_latex()
    assert cli("analyze", "abba2", "--html").out.startswith("<!DOCTYPE html>")


def test_warnings_reach_the_user_in_every_format(cli):
    np.save("rounded.npy", np.round(get("golden").weights * 5**0.5, 3))
    assert "look rounded" in cli("analyze", "rounded.npy").out
    _, out, err = cli("analyze", "rounded.npy", "--json")
    assert "--tol 0.001" in err
    assert json.loads(out)["exponent"] == 7
    _, out, err = cli("analyze", "rounded.npy", "--json", "--tol", 0.001)
    assert (json.loads(out)["exponent"], err) == (6, "")


def test_every_shared_file(cli, shared_data):
    files = json.loads((shared_data / "codes" / "expected.json").read_text())
    assert files
    for name, expected in files.items():
        flags = ["--shape", "4,2,2"] if "input_test" in name else []
        path = shared_data / "codes" / name
        record = json.loads(
            cli("analyze", path, "--json", "--layout", expected["layout"], *flags).out
        )
        assert (record["given_exponent"], record["exponent"]) == (
            expected["given"],
            expected["best"],
        )
        assert bool(record["warnings"]) == ("_old" in name)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["goldn"], "golden"),
        (["vblast_1000000"], "limit"),
        (["golden", "--tol", "nan"], "tol"),
        (["golden", "silver", "--save", "a.json"], "one code"),
        (["golden", "--save", "a.txt"], "suffix"),
        (["golden", "--plot", "a.xyz"], "suffix"),
        (["golden", "--plot", "absent/a.png"], "no folder"),
        (["golden", "--latex", "code.mat"], "writes a .tex file"),
        (["golden", "--json", "--latex"], "only one"),
        (["pauli_32", "--latex"], "limit"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, arguments, cause, tmp_path):
    status, out, err = cli("analyze", *arguments)
    assert (status, out) == (2, "")
    assert cause in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flag", "name"),
    [("--latex", "a.tex"), ("--html", "a.html"), ("--save", "a.json"), ("--plot", "a.png")],
)
def test_an_output_that_is_a_folder_is_refused_before_any_work(cli, tmp_path, flag, name):
    (tmp_path / name).mkdir()
    status, out, err = cli("analyze", "golden", flag, tmp_path / name)
    assert (status, out) == (2, "")
    assert "it is a folder" in err


def test_without_matplotlib_only_the_plot_is_refused(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.backend_bases", None)
    assert cli("analyze", "golden").status == 0
    status, _, err = cli("analyze", "golden", "--plot", "a.png")
    assert status == 2
    assert "pip install" in err


@pytest.mark.parametrize("legacy", [False, True])
def test_an_old_windows_console_gets_no_colour_codes(cli, monkeypatch, legacy):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: legacy)
    assert ("\x1b[" not in cli("analyze", "golden").out) == legacy

"""`stbcfsd design` and `stbcfsd improve`, and what they write."""

import json
import re

import numpy as np
import pytest

import stbcfsd as sf
from stbcfsd.design.rounds import Rounds

REQUEST = ["design", "--antennas", 4, "--rate", 1, "--qam", 4, "--rounds", 3]


def test_the_table_and_the_files(cli, tmp_path):
    files = {"save": "a.json", "save-all": "b.npz", "plot": "c.svg", "latex": "d.tex"}
    done = cli(*REQUEST, *(f"--{flag}={tmp_path / name}" for flag, name in files.items()))
    assert (done.status, done.err) == (0, "")
    assert "exact for 4-QAM" in done.out
    assert re.search(r"design_4x4_k8_e2 +8 +4 +2 +0.64 +yes", done.out)
    assert sf.load(tmp_path / "a.json") == sf.load(tmp_path / "b_1.npz")
    report = sf.analyze(sf.load(tmp_path / "b_2.npz"), sf.QAM(4))
    assert (report.given_exponent, report.diversity.min_determinant) == (2, 0.64)
    assert "<svg" in (tmp_path / "c.svg").read_text()
    assert (tmp_path / "d.tex").read_text().count(r"\begin{array}") == 16


def test_json(cli):
    record = json.loads(cli("improve", "abba4", "--qam", 4, "--target", "16/25", "--json").out)
    assert record["constellation"] == "4-QAM"
    assert record["given"] == {"exponent": 2, "min_determinant": 0, "exact": True}
    [code] = record["codes"]
    assert (code["exponent"], code["min_determinant"], code["full_diversity"]) == (2, 0.64, True)


def test_the_best_so_far_shows_on_a_terminal(cli, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("stbcfsd.display.live.REFRESH_SECONDS", 0)
    done = cli("improve", "abba4", "--qam", 4, "--target", "16/25")
    assert "searching" in done.err
    assert "min det 0.64   exponent 2" in done.err


def test_ctrl_c_saves_the_best_so_far(cli, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Rounds, "_report", interrupt)
    done = cli(*REQUEST, "--save", tmp_path / "a.json")
    assert done.status == 130
    assert sf.load(tmp_path / "a.json").name in done.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--max-exponent", 1], "least found is 2"),
        (["--rate", "1/0"], "such as 3/2"),
        (["--save", "a.txt"], "suffix"),
        (["--latex", "a.mat"], "suffix"),
        (["--plot", "no/such/a.png"], "no folder"),
    ],
)
def test_bad_flags(cli, flags, message):
    done = cli(*REQUEST, *flags)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_latex_holds_the_weights():
    found = sf.design(2, 2, sf.QAM(4), 5, target=1 / 7)
    arrays = re.findall(r"\\begin\{array\}\{c+\}\n(.*?)\n\\end", found.to_latex(), re.S)
    rows = [[row.split("&") for row in array.split("\\\\")] for array in arrays]
    assert np.vectorize(complex)(rows) == pytest.approx(found[0].weights, abs=1e-5)


def test_the_plot_has_each_code_and_the_one_given(tmp_path):
    found = sf.improve(sf.codes.get("sezginer_sari"), sf.QAM(4), target=1 / 7)
    lines = found.plot(tmp_path / "a.png").axes[0].lines
    drawn = {line.get_label(): line.get_xydata().tolist() for line in lines}
    assert drawn == {"exact": [[5, found.min_determinants[0]]], "as given": [[5, 1 / 8]]}


def test_a_name_stays_text():
    code = sf.Code(sf.codes.get("abba2").weights, name="[red]{e}\x1b%")
    found = sf.improve(code, sf.QAM(4), rounds=1)
    assert "[red]{e}" in str(found)
    assert "\x1b" not in str(found)
    assert "%" not in found.to_latex()

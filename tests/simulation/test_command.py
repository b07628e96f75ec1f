"""`stbcfsd simulate`, and its progress bar."""

import io
import json
import re

import numpy as np
import pytest

import stbcfsd as sf
from stbcfsd.simulation import load_curves, progress
from stbcfsd.simulation.records import Counts, Record
from stbcfsd.simulation.schedule import Point

SILVER = sf.codes.get("silver")
QUICK = ["simulate", "silver", "--qam", 4, "--max-codewords", "2e3"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quick(**options):
    return [sf.simulate(SILVER, sf.QAM(4), max_codewords=2000, **options).to_dict()]


def test_one_command_gives_the_figure(cli, tmp_path):
    pytest.importorskip("matplotlib")
    command = "simulate golden silver --qam 16 --rx 2 --snr 0:2:24 --plot ber.png"
    status, out, err = cli(*command.split(), "--max-codewords", 2000)
    assert (status, err) == (0, "")
    assert len(out.splitlines()) == 2 * (2 + 13) + 1
    assert [each.name for each in tmp_path.iterdir()] == ["ber.png"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:2:6", [0, 2, 4, 6]),
        ("0:2:7", [0, 2, 4, 6]),
        ("-10:5:0", [-10, -5, 0]),
        ("-.5", [-0.5]),
        ("-3,-1e0", [-3, -1]),
        ("4:-2:0", [4, 2, 0]),
        ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]),
        ("[0 5, 7 : 9]", [0, 5, 7, 8, 9]),
        ("5:1:5", [5]),
    ],
)
def test_points(cli, text, values):
    assert json.loads(cli(*QUICK, "--snr", text, "--json").out) == quick(snr_db=values)


def test_channel_flags(cli, rng):
    def counts(*flags):
        return json.loads(cli(*QUICK, "--ebn0", "-2:4:6", "--json", *flags).out)

    points, R = [-2, 2, 6], np.array([[1, 0.3j], [-0.3j, 1]])
    H = rng.standard_normal((5, 3, 4)).view(complex)
    np.save("R.npy", R)
    np.save("sight.npy", H[0])
    np.savez("H.npz", H=H, other=R)
    flags = "--rx 3 --rician-k 2 --line-of-sight sight.npy --tx-correlation R.npy"
    assert counts(*flags.split(), "--rx-correlation", "-0.2+0.1i") == quick(
        ebn0_db=points,
        rx=3,
        rician_k=2,
        line_of_sight=H[0],
        tx_correlation=R,
        rx_correlation=-0.2 + 0.1j,
    )
    assert counts("--channels", "H.npz") == quick(ebn0_db=points, channels=H)
    pytest.importorskip("scipy.io").savemat("H.mat", {"gains": np.moveaxis(H, 0, 2)})
    assert counts("--channels", "H.mat") == quick(ebn0_db=points, channels=H)


def test_saved_files_are_shown_merged_and_plotted_again(cli, tmp_path):
    pytest.importorskip("matplotlib")
    first = cli(*QUICK, "--snr", "0,8", "--seed", 1, "--out", "a.csv")
    cli(*QUICK, "--snr", "0,8", "--seed", 2, "--out", "b.csv")
    assert cli("simulate", "--from", "a.csv") == first
    outputs = ["--out", "all.csv", "--plot", "all.pdf", "--panels", "cer"]
    merged = cli("simulate", "--from", "a.csv", "b.csv", *outputs)
    assert "2 seeds" in merged.out
    assert load_curves("all.csv")[0].codeword_errors[0] == 400
    assert (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")
    assert "would be lost" in cli("simulate", "--from", "a.csv", "--out", "b.csv").err
    assert "with --from" in cli("simulate", "a.csv", "--plot", "all.pdf").err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name a code"),
        ("silver --snr 0", "name a constellation"),
        ("silver --qam 4", "--snr or --ebn0"),
        ("silvr --qam 4 --snr 0", "silver"),
        ("silver --qam 8 --snr 0", "square"),
        ("silver --qam 4 --snr 0 --ebn0 0", "not allowed with"),
        ("silver --qam 4 --snr 0:24:2", "START:STEP:STOP"),
        ("silver --qam 4 --snr 0:0:2", "does not lead to its stop"),
        ("silver --qam 4 --snr 9:1:2", "does not lead to its stop"),
        ("silver --qam 4 --snr 0:1e-300:1e300", "over the limit"),
        ("silver --qam 4 --snr nan", "expected START"),
        ("silver --qam 4 --snr 1:2:3:4", "expected START"),
        ("silver --qam 4 --snr 0 --max-errors 2.5", "whole number"),
        ("silver --qam 4 --snr 0 --max-codewords 1e999999999", "whole number"),
        ("silver --qam 4 --snr 0 --seed -1", "seed must be at least 0"),
        ("silver --qam 4 --snr 0 --rx 0", "rx must be at least 1"),
        ("silver --qam 4 --snr 0 --tx-correlation high", "neither a number nor a file"),
        ("silver --qam 4 --snr 0 --channels none.npy", "none.npy"),
        ("silver --qam 4 --snr 0 --panels ber,fer", "a panel must be one of"),
        ("silver --qam 4 --snr 99 --max-codewords 1e15 --plot no/ber.png", "no folder"),
        ("silver --qam 4 --snr 0 --plot a.png --out ./a.png", "the same file"),
        ("--from none.csv", "none.csv"),
        ("--from none.csv --rx 2", "--rx cannot go with it"),
    ],
)
def test_bad_input_exits_with_a_message(cli, arguments, cause):
    if "--plot" in arguments:
        pytest.importorskip("matplotlib")
    status, out, err = cli("simulate", *arguments.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_a_name_cannot_act_on_the_terminal(cli):
    sf.Code(SILVER.weights, name="[red]\x1b[2J\n").save("code.json")
    assert cli("simulate", "code.json", "--qam", 4, "--snr", 0).out.startswith(r"[red]\x1b[2J\n: ")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "flags", "shown"),
    [(Terminal, [], True), (Terminal, ["--quiet"], False), (io.StringIO, [], False)],
)
def test_a_bar_in_a_terminal_and_silence_in_a_pipe(cli, monkeypatch, stream, flags, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr("stbcfsd.display.live.QUIET_SECONDS", 0)
    monkeypatch.setattr("stbcfsd.display.live.REFRESH_SECONDS", 0)
    monkeypatch.setattr("sys.stderr", stderr := stream())
    assert "silver" in cli(*QUICK, "--snr", "0,5", *flags).out
    if shown:
        assert re.search(r"2/2 points, 0:0\d so far, about 0:00 left", stderr.getvalue())
    else:
        assert stderr.getvalue() == ""


def test_time_left():
    def point(codewords, errors, seconds):
        record = Record(None, 0, 0.0, 0.0, "snr", 100, 10**6, Counts(codewords, errors))
        return Point(None, record, seconds, codewords)

    finished, quarter, clean = point(500, 100, 1), point(4000, 25, 2), point(10**5, 0, 1)
    assert progress.time_left([finished, quarter], 3) == (pytest.approx(6), False)
    assert progress.time_left([finished, quarter, clean], 4) == (pytest.approx(15), True)
    assert progress.time_left([finished, quarter], 0.3) == (pytest.approx(0.6), False)
    assert progress.time_left([quarter, point(0, 0, 0)], 2) is None

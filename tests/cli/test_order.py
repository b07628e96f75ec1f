import io
import json
import sys

import numpy as np
import pytest

from oracles import plain_exponent, plain_least_exponent, random_pattern
from stbcfsd.cli._limits import live_bounds

STAR = "p tdp 4 3\n1 2\n1 3\n1 4\n"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def write_graph(path, matrix):
    edges = np.argwhere(np.triu(matrix)) + 1
    np.savetxt(path, edges, "%d", header=f"p tdp {len(matrix)} {len(edges)}", comments="")
    return path


@pytest.mark.parametrize("arguments", [(), ("-",)])
def test_standard_input_to_pace_answer(cli, monkeypatch, arguments):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(STAR.encode("utf-16"))))
    assert cli("order", *arguments, "--pace") == (0, "2\n0\n1\n1\n1\n", "")


@pytest.mark.parametrize("density", [0.1, 0.4, 0.8])
def test_answer_is_a_shallowest_decomposition(cli, rng, tmp_path, density):
    matrix = random_pattern(rng, 11, density)
    out = cli("order", write_graph(tmp_path / "a.gr", matrix), "--pace").out
    depth, *parents = map(int, out.splitlines())

    def ancestors(vertex):
        return {vertex} | ancestors(parents[vertex - 1]) if vertex else set()

    assert depth == max(len(ancestors(v)) for v in range(1, 12)) == plain_least_exponent(matrix)
    assert all(a in ancestors(b) or b in ancestors(a) for a, b in np.argwhere(matrix) + 1)


def test_json_and_text(cli, rng, tmp_path):
    matrix = random_pattern(rng, 10, 0.4)
    file = write_graph(tmp_path / "a.gr", matrix)
    flags = "--method exact --time-limit inf --threads 2 --seed 3 --memory-limit 64M"
    found = json.loads(cli("order", file, "--json", *flags.split()).out)
    least = plain_least_exponent(matrix)
    assert found["exponent"] == found["lower_bound"] == least
    assert found["optimal"] is True
    assert plain_exponent(matrix, found["ordering"]) == least
    assert found["given_exponent"] == plain_exponent(matrix, range(10))
    assert f"{least} (proved optimal)" in cli("order", file).out


def test_an_unproved_answer_says_so(cli, rng, tmp_path):
    file = write_graph(tmp_path / "hard.gr", random_pattern(rng, 200, 0.05))
    status, out, err = cli("order", file, "--pace", "--time-limit", 0.05)
    assert (status, len(out.splitlines())) == (0, 201)
    assert "not proved" in err


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("p tdp 2000000000 1\n", (), "a.gr: K = 2000000000 vertices is over the limit"),
        ("\x1b[2J\n", (), r"\x1b[2J"),
        (STAR, ("--time-limit", "nan"), "time_limit"),
        (STAR, ("--threads", 0), "threads"),
        (STAR, ("--memory-limit", "lots"), "such as 512M"),
        (STAR, ("--pace", "--json"), "not allowed"),
    ],
)
def test_bad_input(cli, tmp_path, text, flags, message):
    (tmp_path / "a.gr").write_text(text)
    status, out, err = cli("order", tmp_path / "a.gr", *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_does_not_wait_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", Terminal())
    assert "name a .gr file" in cli("order").err


def test_bounds_show_on_a_terminal_alone(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")  # which makes rich take a pipe for a terminal
    monkeypatch.setattr("stbcfsd.display.live.QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", pipe := io.StringIO())
    with live_bounds() as progress:
        progress(3, 99, 0.01)
    assert pipe.getvalue() == ""
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr("stbcfsd.display.live.QUIET_SECONDS", 1000)
    with live_bounds() as progress:
        progress(3, 99, 0.01)
    assert terminal.getvalue() == ""
    monkeypatch.setattr("stbcfsd.display.live.QUIET_SECONDS", 0)
    with live_bounds() as progress:
        progress(17, 25, 1.0)
        assert all(text in terminal.getvalue() for text in ("lower bound", "17", "25", "gap 8"))

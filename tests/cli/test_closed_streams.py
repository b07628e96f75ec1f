"""A standard stream that the shell has closed, as `2>&-` does, is None in Python."""

import sys

import pytest


@pytest.fixture
def without(cli, monkeypatch):
    """Runs a command with one stream closed."""

    def run(stream, *args):
        with monkeypatch.context() as patch:
            patch.setattr(sys, stream, None)
            outcome = cli(*args)
            getattr(sys, stream).close()
        return outcome

    return run


@pytest.mark.parametrize(("command", "cause"), [("analyze", "is empty"), ("order", "no graph")])
def test_closed_input_is_empty(without, command, cause):
    status, _, err = without("stdin", command, "-")
    assert status == 2
    assert cause in err


def test_files_are_written_without_standard_output(without, tmp_path):
    assert without("stdout", "analyze", "golden", "--save", tmp_path / "a.json") == (0, "", "")
    assert (tmp_path / "a.json").exists()


def test_errors_stay_out_of_the_results(without):
    assert without("stderr", "analyze", "goldn", "--json") == (2, "", "")

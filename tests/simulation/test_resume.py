"""A run that is stopped, however it is stopped, resumes to the counts of an unbroken one."""

import os
import re
import signal
import subprocess
import sys
import time
import warnings

import numpy as np
import pytest

import stbcfsd as sf
from stbcfsd.simulation import checkpoint, load_curves
from stbcfsd.simulation.lock import sole_writer
from stbcfsd.simulation.schedule import run_here

SILVER = sf.codes.get("silver")
COMMAND = ["simulate", "silver", "alamouti", "--qam", "16", "--snr", "10,24,50", "--threads", "1"]
ENDLESS = ["--max-codewords", "1e12"]
# The command, which tries a failed save again at once.
WITHOUT_PAUSES = """
from stbcfsd.simulation import checkpoint
checkpoint.RETRY_SECONDS = (0, 0)
from stbcfsd.cli.main import main
raise SystemExit(main())
"""

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "counts.csv"


@pytest.fixture
def start():
    """Starts the command in a process, which is killed after the test."""
    children = []

    def popen(*args, **options):
        command = [sys.executable, "-c", WITHOUT_PAUSES, *map(str, args)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        children.append(subprocess.Popen(command, **pipes | options))
        return children[-1]

    yield popen
    for child in children:
        child.kill()
        child.communicate()


def wait_for_counts(path, child):
    deadline = time.monotonic() + 60
    while not (path.exists() and load_curves(path)):
        assert child.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run(path=None, **options):
    arguments = {"code": SILVER, "constellation": sf.QAM(16), "snr_db": [10, 20], "max_errors": 50}
    return sf.simulate(**arguments | options, out=path)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """What `COMMAND` prints and saves in a run to a million codewords that nothing stops."""
    path = tmp_path_factory.mktemp("unbroken") / "counts.csv"
    codes = [SILVER, sf.codes.get("alamouti")]
    curves = sf.simulate(codes, sf.QAM(16), [10, 24, 50], max_codewords=10**6, out=path)
    return "\n\n".join(map(str, curves)) + "\n", path.read_bytes()


@posix_only
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_after_a_signal(cli, start, path, stop, unbroken):
    command = [*COMMAND, "--max-codewords", "1e6"]
    child = start(*command, "--out", path)
    wait_for_counts(path, child)
    child.send_signal(getattr(signal, stop))
    out, err = child.communicate()
    if stop == "SIGINT":
        assert child.returncode == 130
        assert "unfinished" in out
        assert "resumes from" in err
        assert [each.name for each in path.parent.iterdir()] == [path.name]
    assert not all(curve.finished.all() for curve in load_curves(path))

    resumed = cli(*command, "--out", path)
    assert (resumed.status, resumed.err) == (0, "")
    assert (resumed.out, path.read_bytes()) == unbroken


@posix_only
def test_ctrl_c_stops_a_code_whose_codewords_never_end(start, path):
    child = start("simulate", "vblast_64", "--qam", 64, "--rx", 16, "--snr", 0, "--out", path)
    while not path.exists():
        assert child.poll() is None
        time.sleep(0.01)
    time.sleep(0.2)
    child.send_signal(signal.SIGINT)
    assert child.wait(timeout=10) == 130


@posix_only
def test_after_a_full_disk(cli, start, path):
    import resource

    command = [*COMMAND, "--max-codewords", "1e4"]
    cli(
        "simulate", "silver", "--qam", 16, "--snr", 24, "--max-errors", 7, *command[-2:], "-o", path
    )
    before = path.read_bytes()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 50,) * 2)

    child = start(*command, "--out", path, preexec_fn=limit_files)
    out, err = child.communicate()
    assert child.returncode == 2
    assert out == cli(*command).out
    assert str(path) in err
    assert "Traceback" not in err
    assert load_curves(path)
    assert [each.name for each in path.parent.iterdir()] == [path.name]
    assert cli(*command, "--out", path) == cli(*command)
    assert path.read_text() in err, "with nowhere to write, the counts are in the message"


@pytest.fixture
def held_open(path, monkeypatch):
    """As Windows does while a spreadsheet has the file, fails the next `held_open[0]` saves."""
    run(path, max_errors=5)
    failures, replace = [0], os.replace

    def refuse(source, target):
        failures[0] -= 1
        if failures[0] >= 0:
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", (0, 0))
    monkeypatch.setattr(checkpoint, "RETRY_SECONDS", (0, 0))
    return failures


def test_a_failed_save_warns_once_and_is_tried_again(path, held_open):
    held_open[0] = 2
    with pytest.warns(UserWarning, match="Permission denied.*will try again") as caught:
        curve = run(path)
    assert len(caught) == 1
    assert curve.to_dict() == run().to_dict() == load_curves(path)[0].to_dict()


def test_counts_that_cannot_be_saved_go_to_another_file(cli, path, held_open):
    held_open[0], before = 10**9, path.read_bytes()
    with pytest.warns(UserWarning, match="cannot save") as caught:
        curve = run(path)
    [spare] = set(path.parent.iterdir()) - {path}
    assert str(spare) in str(caught[-1].message)
    assert curve.to_dict() == run().to_dict() == load_curves(spare)[0].to_dict()
    assert path.read_bytes() == before

    outcome = cli(
        "simulate", "silver", "--qam", 16, "--snr", "10,20", "--max-errors", 50, "-o", path
    )
    assert (outcome.status, outcome.out) == (2, f"{curve}\n")
    assert "stbcfsd: warning: cannot save" in outcome.err
    assert "-rescued-" in outcome.err


def test_the_command_shows_the_counts_whatever_ends_the_run(cli, monkeypatch):
    first_point = run(snr_db=10)

    def fail_later(points, threads, changed):
        run_here(points[:1], threads, changed)
        raise MemoryError

    monkeypatch.setattr("stbcfsd.simulation.runner.run_here", fail_later)
    outcome = cli("simulate", "silver", "--qam", 16, "--snr", "10,20", "--max-errors", 50)
    assert (outcome.status, outcome.out) == (2, f"{first_point}\n")


def test_a_second_run_is_refused_while_the_first_lives(cli, start, path):
    child = start(*COMMAND, *ENDLESS, "--out", path)
    wait_for_counts(path, child)
    outcome = cli(*COMMAND, *ENDLESS, "--out", path)
    assert outcome.status == 2
    assert "another run is writing" in outcome.err
    child.kill()
    child.wait()
    with sole_writer(path), pytest.raises(ValueError, match="another run is writing"):
        run(path)


def test_a_finished_run_is_read_not_repeated(path, monkeypatch):
    first = run(path)
    stamp = path.stat()
    monkeypatch.delattr("stbcfsd.simulation.experiment.Task.run")
    assert run(path).to_dict() == first.to_dict()
    assert os.path.samestat(path.stat(), stamp)


def test_a_run_can_grow(path):
    run(path, max_errors=9, max_codewords=101)
    run(path, max_codewords=333)
    more = {"code": [sf.codes.get("golden"), SILVER], "snr_db": [20, 15, 10], "max_errors": 80}
    grown = run(path, **more, constellation=sf.PAM(4).normalized())
    for curve, fresh in zip(grown, run(**more, constellation=sf.PAM(4)), strict=True):
        assert str(curve) == str(fresh)


def test_every_truncation_of_a_file_resumes(path):
    whole = run(path).to_dict()
    data = path.read_bytes()
    for length in [*range(0, len(data), 23), *range(len(data) - 12, len(data))]:
        path.write_bytes(data[:length])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "line . of the results is cut short")
            assert run(path).to_dict() == whole


@pytest.mark.parametrize(
    ("options", "difference"),
    [
        ({"seed": 3}, "seed is 0 there and 3 here"),
        ({"rx": 3}, "rx is 2 there and 3 here"),
        ({"constellation": sf.QAM(4)}, "constellation is '16-QAM' there and '4-QAM' here"),
        ({"constellation": sf.Constellation([-3, -1, 1, 3])}, "constellation is '16-QAM' there"),
        ({"code": sf.codes.get("golden")}, "code is 'silver' there and 'golden' here"),
        ({"code": sf.Code(SILVER.weights[::-1], name="silver")}, "code 'silver' has other values"),
        ({"rician_k": 2}, "channel is 'Rayleigh' there and 'Rician K=2' here"),
        ({"tx_correlation": 0.5}, "'Rayleigh tx-corr=0.5' here"),
        ({"csi_error": 1e-12}, "'Rayleigh csi-error=1e-12' here"),
        ({"strategy": "tree"}, "strategy is auto there and tree here"),
        ({"snr_db": [10, 21]}, "a point at snr_db = 20"),
        ({"snr_db": None, "ebn0_db": [10, 20]}, "a point at snr_db = 10"),
        ({"max_errors": 49}, "max_errors is 50 there and 49 here"),
        ({"max_codewords": 10**6}, "max_codewords is 10000000 there and 1000000 here"),
        ({"seed": 1, "rx": 1}, "rx is 2 there and 1 here; seed is 0 there and 1 here"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_settings_are_refused_by_name(path, options, difference):
    run(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=re.escape(difference)):
        run(path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("change", [lambda H: H[::-1], lambda H: 2 * H, lambda H: H + 1e-6])
def test_other_given_channels_are_refused(path, rng, change):
    channels = rng.standard_normal((9, 2, 4)).view(complex)
    run(path, channels=channels)
    run(path, channels=np.asfortranarray(channels))
    with pytest.raises(ValueError, match="'9 given channels' has other values"):
        run(path, channels=change(channels))


@pytest.mark.parametrize("data", [b"snr,ber\n0,0.1\n", b"f", b"my notes", b"\x89PNG\r\n\x1a\n\0"])
def test_a_file_of_another_kind_is_never_overwritten(path, data):
    path.write_bytes(data + b"!")
    with pytest.raises(ValueError, match=r"counts\.csv: not a"):
        run(path)
    assert path.read_bytes() == data + b"!"


def test_paths_that_cannot_be_written_fail_before_the_run(tmp_path):
    endless = {"snr_db": 100, "max_codewords": 10**15}
    with pytest.raises(ValueError, match="no folder"):
        run(tmp_path / "missing" / "counts.csv", **endless)
    with pytest.raises(ValueError, match="not a regular file"):
        run(tmp_path, **endless)


@posix_only
def test_a_link_is_written_through_and_shares_the_lock(path):
    link = path.with_name("link.csv")
    link.symlink_to(path)
    run(link)
    assert link.is_symlink()
    assert load_curves(path)
    with sole_writer(path), pytest.raises(ValueError, match="another run"):
        run(link)

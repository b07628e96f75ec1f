"""Executors and a real Dask cluster give the counts of a local run."""

import json
import multiprocessing
import re
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import stbcfsd as sf
from cluster import LOOPBACK, local_cluster, one_worker_killed
from stbcfsd._support.executors import map_in_order
from stbcfsd.simulation import load_curves, schedule

CODES = [sf.codes.get("silver"), sf.codes.get("alamouti")]


def run(**options):
    arguments = {"snr_db": [0, 16, 22, 26, 40], "max_errors": 200, "max_codewords": 20_001}
    return [curve.to_dict() for curve in sf.simulate(CODES, sf.QAM(16), **arguments | options)]


@pytest.fixture
def short_tasks(monkeypatch):
    """Tasks of about 1000 codewords, however busy the machine is.

    Many tasks of a point are then under way at once, and some run past its last error.
    """
    add = schedule.Point.add

    def add_at_a_steady_pace(point, counts, _):
        add(point, counts, schedule.TASK_SECONDS * counts.codewords / 1000)

    monkeypatch.setattr(schedule.Point, "add", add_at_a_steady_pace)
    monkeypatch.setattr(schedule, "FIRST_TURN_SECONDS", 1e-3)


@pytest.fixture(scope="module")
def client():
    with local_cluster() as client:
        yield client


class CountingPool(ThreadPoolExecutor):
    def __init__(self, workers):
        super().__init__(workers)
        self.futures = []

    def submit(self, function):
        self.futures.append(super().submit(function))
        return self.futures[-1]


@pytest.mark.usefixtures("short_tasks")
@pytest.mark.parametrize("workers", [1, 8])
@pytest.mark.parametrize(
    "options", [{}, {"max_errors": None, "max_codewords": 5001}, {"threads": 2}]
)
def test_thread_pool(workers, options):
    local = run(**options)
    with CountingPool(workers) as pool:
        assert run(executor=pool, **options) == local
    simulated = sum(f.result()[0].codewords for f in pool.futures if not f.cancelled())
    assert 1 <= simulated / sum(sum(curve["codewords"]) for curve in local) < 2


def test_process_pool_with_given_channels_and_a_file(rng, tmp_path):
    channels = rng.standard_normal((50, 2, 4)).view(complex) / np.sqrt(2)
    path = tmp_path / "counts.csv"
    run(channels=channels, max_errors=20, max_codewords=1001, out=path)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        resumed = run(channels=channels, executor=pool, out=path)
    assert resumed == run(channels=channels) == [curve.to_dict() for curve in load_curves(path)]


def test_an_executors_failure_is_raised_and_the_file_keeps_what_came_before(tmp_path):
    class Failing(CountingPool):
        def submit(self, function):
            return super().submit(function if len(self.futures) < 3 else lambda: 1 / 0)

    with Failing(1) as pool, pytest.raises(ZeroDivisionError):
        run(executor=pool, out=tmp_path / "counts.csv")
    assert len(load_curves(tmp_path / "counts.csv")[0].snr_db) == 3


def test_dask_workers_with_another_version_are_refused_by_name(client):
    def pretend(version):
        __import__("stbcfsd").__version__ = version

    client.wait_for_workers(2, timeout=60)
    assert run(executor=client, snr_db=0) == run(snr_db=0)
    addresses = "|".join(map(re.escape, client.run(pretend, "0.0.7")))
    message = f"({addresses}) has stbcfsd 0.0.7, but this is stbcfsd {sf.__version__}"
    try:
        with pytest.raises(ValueError, match=message):
            run(executor=client)
        with pytest.raises(ValueError, match=message):
            sf.order_hrqf_batch([np.eye(3)], executor=client)
        # A worker that joins after the first check refuses its task.
        with pytest.raises(ValueError, match=message):
            list(map_in_order(client, abs, [-1]))
    finally:
        client.run(pretend, sf.__version__)


def test_the_command_on_a_dask_scheduler(cli, client):
    command = ["simulate", "golden", "--qam", 4, "--snr", "0:6:18", "--json"]
    outcome = cli(*command, "--scheduler", client.scheduler.address)
    assert outcome.status == 0
    assert json.loads(outcome.out) == json.loads(cli(*command).out)


@pytest.mark.usefixtures("short_tasks")
def test_a_dask_worker_killed_in_mid_run(client):
    local = run()
    with one_worker_killed(client):
        assert run(executor=client) == local


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("stbcfsd.cli.simulate.CONNECT_SECONDS", 0.2)
    command = ["simulate", "silver", "--qam", 4, "--snr", 0, "--scheduler"]
    with socket.socket() as deaf:
        deaf.bind((LOOPBACK, 0))
        outcome = cli(*command, f"tcp://{LOOPBACK}:{deaf.getsockname()[1]}")
    assert outcome.status == 2
    assert "cannot reach a Dask scheduler" in outcome.err
    assert "needs an address" in cli(*command, "").err

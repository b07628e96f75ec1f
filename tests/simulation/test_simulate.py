"""`simulate`: what a seed means, its limits, and its refusals."""

import json
import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stbcfsd as sf

ALAMOUTI, SILVER = sf.codes.get("alamouti"), sf.codes.get("silver")


def counts(curve):
    names = ("codewords", "codeword_errors", "symbol_errors", "bit_errors", "worst_nodes")
    return np.stack([getattr(curve, name) for name in names], axis=1).tolist()


def test_each_point_stops_at_one_limit_or_the_other():
    curve = sf.simulate(SILVER, sf.PAM(4), [5, 20, 60], 2, max_errors=50, max_codewords=12_345)
    assert curve.codeword_errors.tolist() == [50, 50, 0]
    assert curve.codewords[0] < curve.codewords[1] < curve.codewords[2] == 12_345
    assert curve.finished.all()
    assert (curve.bits_per_codeword, curve.symbols_per_codeword) == (16, 4)
    np.testing.assert_allclose(curve.ber, curve.bit_errors / (16 * curve.codewords))
    assert (curve.ber <= curve.ser).all()
    assert (curve.ser <= curve.cer).all()
    assert (curve.mean_nodes <= curve.worst_nodes).all()
    assert curve.ber_interval[2].tolist() == pytest.approx([0, 3.689 / 12_345], rel=1e-3)
    assert "< 3.0e-04" in str(curve).splitlines()[-1]


@pytest.mark.parametrize("max_errors", [None, math.inf, 10**30])
def test_no_limit_on_errors(max_errors):
    assert sf.simulate(ALAMOUTI, sf.QAM(4), -5, 1, max_errors, 1e3).codewords.tolist() == [1000]


def test_threads_change_nothing():
    runs = [sf.simulate(SILVER, sf.QAM(16), [8, 22, 25], threads=n).to_dict() for n in (1, 2, 7)]
    assert runs[0] == runs[1] == runs[2]


def test_other_points_and_codes_change_nothing():
    alone = sf.simulate(SILVER, sf.QAM(4), 0.3, seed=5)
    _, among = sf.simulate([ALAMOUTI, SILVER], sf.QAM(4), [9, 0.1 * 3, -4, 0.3], seed=5)
    assert among.snr_db.tolist() == [9, 0.3, -4, 0.3]
    assert counts(among)[1] == counts(among)[3] == counts(alone)[0]


def test_seeds_and_points_are_independent():
    """Neighbouring seeds and nearly equal SNRs would give like counts if they shared numbers."""
    snr_db, size = 5 + np.arange(40) * 1e-6, 2000
    runs = [sf.simulate(ALAMOUTI, sf.QAM(4), snr_db, 1, None, size, seed) for seed in (0, 1, 2**32)]
    errors = np.array([run.codeword_errors for run in runs])
    deviation = math.sqrt(errors.mean() * (1 - errors.mean() / size))
    assert 0.8 < errors.std() / deviation < 1.2
    assert np.abs(np.corrcoef(errors) - np.eye(3)).max() < 0.5


def test_scale_changes_nothing():
    plain = sf.simulate(SILVER, sf.QAM(16), 15)
    for scale in (2.0**-40, 1e9):
        scaled = sf.simulate(sf.Code(SILVER.weights * scale), sf.QAM(16).normalized(), 15)
        assert np.array(counts(scaled))[:, :4].tolist() == np.array(counts(plain))[:, :4].tolist()


def test_one_code_under_two_names():
    first, second = sf.simulate([SILVER, sf.Code(SILVER.weights, name="copy")], sf.QAM(4), 3)
    assert (first.name, second.name) == ("silver", "copy")
    assert counts(first) == counts(second)


@pytest.mark.parametrize(
    "options",
    [
        {"rx": 1},
        {"channels": np.zeros((2, 2))},
        {"channels": np.ones((3, 4, 2, 2), np.float32)},
        {"tx_correlation": 1, "rx_correlation": -1},
        {"rician_k": math.inf},
    ],
    ids=str,
)
def test_singular_channels(options):
    curve = sf.simulate(SILVER, sf.QAM(4), [-300, 10, 300], max_codewords=100, **options)
    assert curve.codewords.tolist() == [100] * 3
    assert 0.4 < curve.ber[0] < 0.6


def test_noiseless_points_have_no_errors():
    curve = sf.simulate(sf.codes.get("golden"), sf.QAM(64), [120, 300], max_codewords=3000)
    assert (curve.codewords.tolist(), curve.bit_errors.tolist()) == ([3000, 3000], [0, 0])


def test_a_curve_is_plain_data():
    curve = sf.simulate(ALAMOUTI, sf.PSK(8), [0, 5])
    assert pickle.loads(pickle.dumps(curve)).to_dict() == json.loads(json.dumps(curve.to_dict()))
    assert repr(curve) == "<Curve of 'alamouti': 8-PSK, 2 rx, Rayleigh, 2 points>"
    wide, narrow = curve.interval("ser", 0.99), curve.interval("ser", 0.5)
    assert (
        np.diff([wide[:, 0], narrow[:, 0], curve.ser, narrow[:, 1], wide[:, 1]], axis=0) > 0
    ).all()
    with pytest.raises(ValueError, match="between 0 and 1"):
        curve.interval("ber", 95)


def test_python_threads_can_simulate_at_once():
    def run(_):
        return sf.simulate(SILVER, sf.QAM(16), [20, 24]).to_dict()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(3))) == [run(0)] * 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"code": "silver"}, "expected a Code"),
        ({"code": []}, "no code"),
        ({"constellation": 4}, "expected a constellation"),
        ({"snr_db": None}, "either snr_db or ebn0_db"),
        ({"ebn0_db": 3}, "either snr_db or ebn0_db"),
        ({"snr_db": []}, "non-empty"),
        ({"snr_db": [[1, 2]]}, "shape (1, 2)"),
        ({"snr_db": [0, math.nan]}, "finite"),
        ({"snr_db": math.inf}, "finite"),
        ({"snr_db": 1j}, "real"),
        ({"snr_db": "0:2:8"}, "array of numbers"),
        ({"snr_db": 1e4}, "-300 to 300"),
        ({"snr_db": np.zeros(10**5)}, "over the limit of 10000"),
        ({"snr_db": range(10**12)}, "over the limit of 10000"),
        ({"rx": 0}, "rx must be at least 1"),
        ({"rx": 1.5}, "rx must be an integer"),
        ({"rx": 10**9, "rician_k": 1}, "outside the limits"),
        ({"rx": 2000, "rx_correlation": 0.5}, "at most 1024"),
        ({"max_errors": 0}, "max_errors must be at least 1"),
        ({"max_codewords": 0}, "max_codewords must be at least 1"),
        ({"max_codewords": 10**16}, "max_codewords is over the limit"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"seed": 2**64}, "seed is over the limit"),
        ({"seed": None}, "seed must be an integer"),
        ({"threads": 0}, "threads"),
        ({"strategy": "fast"}, "strategy"),
        ({"executor": 4}, "executor must be"),
        ({"out": 3}, "path of a file"),
        ({"rician_k": -1}, "rician_k must be at least 0"),
        ({"line_of_sight": np.ones((2, 2))}, "unless rician_k"),
        ({"rician_k": 1, "line_of_sight": np.ones((2, 3))}, "shape (2, 2)"),
        ({"rician_k": 1, "line_of_sight": np.zeros((2, 2))}, "all zero"),
        ({"tx_correlation": 1.2}, "at most 1"),
        ({"tx_correlation": np.eye(3)}, "shape (2, 2)"),
        ({"tx_correlation": [[1, 0.5], [0.1, 1]]}, "Hermitian"),
        ({"tx_correlation": [[1, 0], [0, 0.5]]}, "diagonal"),
        ({"rx": 3, "rx_correlation": 2 * np.eye(3) - 1}, "semidefinite"),
        ({"channels": np.ones((5, 2, 3))}, "(..., n_r, 2)"),
        ({"channels": np.ones((0, 2, 2))}, "non-empty"),
        ({"channels": np.ones((5, 3, 2)), "rx": 2}, "3 receive antennas"),
        ({"channels": np.full((2, 2), math.nan)}, "finite"),
        ({"channels": np.full((2, 2), 1e200)}, "over the limit"),
        ({"channels": np.broadcast_to(1.0, (10**10, 2, 2))}, "over the limit"),
        ({"channels": np.eye(2), "tx_correlation": 0.5}, "tx_correlation cannot be set"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(options, cause):
    arguments = {"code": SILVER, "constellation": sf.QAM(4), "snr_db": 5} | options
    with pytest.raises((ValueError, TypeError), match=re.escape(cause)):
        sf.simulate(**arguments)

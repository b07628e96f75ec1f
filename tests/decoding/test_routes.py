"""Cases too large for brute force. Each test also asserts which method did the work."""

import itertools

import numpy as np
import pytest

import stbcfsd as sf
from links import all_metrics, by_stable_route, codebook, max_log, routes, transmit, transmit_pam
from oracles import complex_normal

pytestmark = pytest.mark.kernel

UNEVEN = sf.Constellation([-1, 0.2, 2])
MIX = [sf.PSK(8), sf.QAM(16), sf.QAM(4), UNEVEN]


def send(rng, name, constellation, rx, snr_db, count, correlation=0.0):
    code = sf.codes.get(name)
    symbols = np.resize(np.array(constellation, object), code.num_variables // 2)
    x = np.hstack([rng.choice(c.points, (count, 2 - c.is_complex)).view(float) for c in symbols])
    H = complex_normal(rng, count, rx, code.num_antennas)
    H = correlation * H[:, :, :1] + (1 - correlation) * H
    return code, *transmit(rng, code, x, rx, snr_db, H)


def label(value):
    return len(value.points) if isinstance(value, sf.Constellation) else None


@pytest.mark.parametrize(
    ("name", "constellation", "rx", "snr_db", "correlation", "count", "method"),
    [
        ("golden", sf.PAM(8), 2, 20, 0, 3000, "searched"),
        ("silver", sf.PAM(64), 2, 45, 0, 300, "searched"),
        ("golden", sf.PAM(200), 2, 55, 0, 100, "searched"),
        ("srinath_rajan_4x2", sf.PAM(4), 2, 12, 0, 500, "searched"),
        ("srinath_rajan_4x2", sf.PAM(4), 2, -15, 0, 40, "searched"),
        ("vblast_10", sf.PAM(4), 10, -15, 0, 20, "tuned"),
        ("srinath_rajan_4x2", sf.PAM(4), 1, 28, 0, 40, "tuned"),
        ("vblast_6", sf.PAM(4), 6, 20, 0.9, 60, "tuned"),
        ("vblast_12", sf.PAM(4), 12, 20, 0, 60, "searched"),
        ("vblast_33", sf.PAM(2), 128, -3, 0, 20, "searched"),
        ("vblast_40", sf.PAM(2), 60, 4, 0, 4, "searched"),
        ("toeplitz_2_20", sf.PAM(2), 1, 3, 0, 60, "trellis"),
        ("toeplitz_2_20", UNEVEN, 1, 10, 0, 60, "trellis"),
        ("golden", sf.PSK(64), 2, 30, 0, 500, "searched"),
        ("srinath_rajan_4x2", sf.PSK(8), 2, 10, 0, 500, "searched"),
        ("srinath_rajan_4x2", sf.PSK(8), 2, -10, 0, 40, "searched"),
        ("vblast_10", sf.PSK(8), 6, 16, 0, 20, "tuned"),
        ("vblast_40", sf.PSK(8), 48, 22, 0, 20, "searched"),
        ("vblast_8", MIX * 2, 8, 14, 0, 100, "searched"),
    ],
    ids=label,
)
def test_decisions_equal_the_stable_route(
    rng, name, constellation, rx, snr_db, correlation, count, method
):
    code, Y, H, _ = send(rng, name, constellation, rx, snr_db, count, correlation)
    expected = by_stable_route(code, constellation, Y, H).symbols
    for strategy in ("tree", "sorted", "auto") if code.num_variables <= 16 else ["auto"]:
        decoder = sf.Decoder(code, constellation, strategy, threads=1)
        np.testing.assert_array_equal(decoder.decode(Y, H).symbols, expected)
    taken = routes(decoder)
    assert taken[method] > 0
    assert taken["stable"] <= count // 5


@pytest.mark.parametrize(
    ("name", "constellation", "rx", "snr_db", "count"),
    [
        ("vblast_2", sf.QAM(4096), 2, 40, 20),
        ("vblast_4", sf.QAM(64), 4, 22, 20),
        ("vblast_4", sf.PSK(32), 4, 22, 20),
        ("vblast_8", MIX * 2, 7, 15, 20),
        ("vblast_10", sf.QAM(4), 10, 5, 20),
        ("srinath_rajan_4x2", sf.QAM(16), 2, 14, 5),
    ],
    ids=label,
)
@pytest.mark.parametrize("informed", [False, True])
def test_ratios_equal_the_stable_route(rng, name, constellation, rx, snr_db, count, informed):
    code, Y, H, noise_var = send(rng, name, constellation, rx, snr_db, count)
    decoder = sf.Decoder(code, constellation, threads=1)
    options = {"priors": 3 * rng.standard_normal((count, decoder.num_bits))} if informed else {}
    expected = by_stable_route(code, constellation, Y, H, noise_var, **options).llr
    np.testing.assert_allclose(decoder.llr(Y, H, noise_var, **options), expected, 1e-9, 1e-9)
    taken = routes(decoder)
    assert taken["tuned"] == count
    assert taken["stable"] == 0


def test_over_64_variables_at_low_snr(rng):
    """The channel hides 18 small ones, each of which brute force can solve."""
    small, _, y, h, noise_var = transmit_pam(rng, "vblast_2", 2, 6, 0, 18 * 8)
    book, bits = codebook(small, sf.PAM(2))
    expected = max_log(all_metrics(small, book, y, h), bits, noise_var).reshape(8, 72)
    H = np.einsum("nbra,bc->nbrca", h.reshape(8, 18, 6, 2), np.eye(18)).reshape(8, 108, 36)
    mixing = np.linalg.qr(complex_normal(rng, 108, 108))[0]
    decoder = sf.Decoder(sf.codes.get("vblast_36"), sf.PAM(2), threads=1)
    Y, H = mixing @ y.reshape(8, 108, 1), mixing @ H
    np.testing.assert_array_equal(decoder.decode(Y, H).bits, expected < 0)
    np.testing.assert_allclose(decoder.llr(Y, H, noise_var, clip=4), expected.clip(-4, 4), 1e-9)
    assert routes(decoder)["stable"] == 0


def test_a_long_delay_code_equals_viterbi(rng):
    code, _, Y, H, noise_var = transmit_pam(rng, "toeplitz_2_150", 2, 1, 0, 1)
    symbols = np.array([complex(*parts) for parts in itertools.product([-1, 1], repeat=2)])
    y, (now, before) = Y[0, 0], H[0, 0] * code.weights[0, 0, 0]
    branches = np.abs(y[1:-1, None, None] - before * symbols[:, None] - now * symbols) ** 2
    forward, back = [np.abs(y[0] - now * symbols) ** 2], [np.abs(y[-1] - before * symbols) ** 2]
    for ahead, behind in zip(branches, branches[::-1], strict=True):
        forward.append((forward[-1][:, None] + ahead).min(axis=0))
        back.insert(0, (behind + back[0]).min(axis=1))
    totals = np.add(forward, back)
    expected = max_log(totals, np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), noise_var).ravel()
    decoder = sf.Decoder(code, sf.QAM(4), threads=1, ordering=np.arange(300))
    np.testing.assert_allclose(decoder.llr(Y, H, noise_var)[0], expected, 1e-9, 1e-9)
    np.testing.assert_array_equal(decoder.decode(Y, H).bits[0], expected < 0)
    assert routes(decoder) == {"searched": 0, "tuned": 0, "trellis": 2, "stable": 0}


def test_the_nodes_of_a_delay_code_are_linear_in_its_length(rng):
    nodes = []
    for length in (32, 64, 96):
        code, _, Y, H, _ = transmit_pam(rng, f"toeplitz_2_{length}", 4, 1, 5, 4)
        decoder = sf.Decoder(code, sf.PAM(4), ordering=np.arange(2 * length))
        nodes.append(decoder.decode(Y, H).nodes.max())
    assert nodes[2] - nodes[1] == nodes[1] - nodes[0]


@pytest.mark.parametrize(("name", "snr_db"), [("vblast_4", 25), ("golden", -10), ("ciod4", 0)])
def test_easy_codewords_are_not_tuned(rng, name, snr_db):
    code, _, Y, H, _ = transmit_pam(rng, name, 4, 6, snr_db, 500)
    decoder = sf.Decoder(code, sf.PAM(4), threads=1)
    decoder.decode(Y, H)
    taken = routes(decoder)
    assert taken.pop("stable") <= 2  # near ties
    assert taken == {"searched": 500, "tuned": 0, "trellis": 0}

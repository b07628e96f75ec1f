import numpy as np
import pytest

import stbcfsd as sf
from links import (
    all_metrics,
    code_with_pattern,
    codebook,
    hard_channels,
    max_log,
    metric,
    transmit,
    transmit_pam,
)
from oracles import complex_normal, random_pattern

pytestmark = pytest.mark.kernel

GRID = np.add.outer([-1, 1], [-3j, -1j, 1j, 3j]).ravel()
CASES = [
    ("alamouti", sf.PAM(8), 1),
    ("ciod4", sf.PAM(3), 1),
    ("silver", sf.PAM(2), 2),
    ("golden", sf.QAM(16), 2),
    ("golden", sf.PAM(2), 1),
    ("toeplitz_2_6", sf.PAM(2), 1),
    ("vblast_2", sf.Constellation([-2, 0.1, 1, 5], [3, 0, 2, 1]), 2),
    # Uneven levels that have their opposites, of which the trellis tries only half.
    ("vblast_2", sf.Constellation([-4, -2, 2, 4]), 2),
    ("vblast_2", sf.Constellation([-4, -1, 0, 1, 4]), 2),
    ("abba2", [sf.PAM(2), sf.PAM(8), sf.PAM(4), sf.PAM(5)], 1),
    ("silver", sf.PSK(8), 2),
    ("alamouti", sf.PSK(4), 1),
    # Grids, whose parts are searched apart if each bit follows one of them.
    ("vblast_2", sf.Constellation(GRID, [4, 6, 5, 7, 0, 2, 1, 3]), 2),
    ("vblast_2", sf.Constellation(GRID, [0, 4, 5, 1, 2, 6, 7, 3]), 2),
    ("vblast_2", sf.Constellation(GRID, [0, 1, 2, 3, 7, 6, 4, 5]), 2),
]


@pytest.mark.parametrize("snr_db", [-10, 10, 40])
@pytest.mark.parametrize(("name", "constellation", "rx"), CASES, ids=str)
def test_llr_equals_brute_force(rng, name, constellation, rx, snr_db):
    code = sf.codes.get(name)
    book, bits = codebook(code, constellation)
    Y, H, noise_var = transmit(rng, code, rng.choice(book, 11), rx, snr_db)
    noise_var = noise_var * rng.uniform(0.5, 2, 11)
    metrics = all_metrics(code, book, Y, H)
    priors = 4 * rng.standard_normal((11, bits.shape[1]))
    plain, informed = max_log(metrics, bits, noise_var), max_log(metrics, bits, noise_var, priors)
    for strategy in ("auto", "tree", "sorted"):
        decoder = sf.Decoder(code, constellation, strategy)
        for options, expected in [
            ({}, plain),
            ({"clip": 3}, plain.clip(-3, 3)),
            ({"priors": priors}, informed),
            ({"priors": priors, "clip": 5}, informed.clip(-5, 5)),
        ]:
            found = decoder.llr(Y, H, noise_var, **options)
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
        np.testing.assert_array_equal(decoder.decode(Y, H).bits, plain < 0)


def check(code, constellation, Y, H, noise_var, priors=None, tolerance=1e-9):
    book, bits = codebook(code, constellation)
    expected = max_log(all_metrics(code, book, Y, H), bits, noise_var, priors)
    found = sf.Decoder(code, constellation).llr(Y, H, noise_var, priors=priors)
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("seed", range(30))
def test_any_tree_with_any_mix_of_constellations(seed):
    rng = np.random.default_rng(seed)
    units = int(rng.integers(1, 7))
    coupled = random_pattern(rng, units, rng.choice([0.2, 0.5, 1]))
    code = code_with_pattern(rng, np.kron(coupled, np.ones((2, 2), bool)))
    most = int(min(64, 8000 ** (1 / units)))
    kinds = [sf.PAM(int(most**0.5)), sf.Constellation(rng.standard_normal(int(most**0.5)))]
    kinds += [sf.PSK(most), sf.Constellation(complex_normal(rng, most))]
    mix = [kinds[k] for k in rng.integers(1 + seed % 4, size=units)]
    each = [c for c in mix for _ in range(1 if c.is_complex else 2)]
    book, bits = codebook(code, each)
    for snr_db in (0, 25):
        Y, H, noise_var = transmit(rng, code, rng.choice(book, 7), 1, snr_db)
        metrics = all_metrics(code, book, Y, H)
        for priors in (None, 5 * rng.standard_normal((7, bits.shape[1]))):
            for strategy in ("auto", "sorted"):
                found = sf.Decoder(code, mix, strategy).llr(Y, H, noise_var, priors=priors)
                expected = max_log(metrics, bits, noise_var, priors)
                np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(8), sf.PAM(3)], ids=repr)
@pytest.mark.parametrize(("name", "rx"), [("vblast_3", 3), ("vblast_3", 1), ("silver", 2)])
def test_parallel_and_dead_columns(rng, name, rx, constellation):
    code = sf.codes.get(name)
    H = hard_channels(rng, 1, rx, code.num_antennas)
    x = rng.choice(codebook(code, constellation)[0], len(H))
    Y, _, noise_var = transmit(rng, code, x, rx, 15, H)
    check(code, constellation, Y, H, noise_var)


@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(16)], ids=repr)
@pytest.mark.parametrize("scale", [0, 30, 1e4])
def test_far_outliers(rng, scale, constellation):
    code, _, Y, H, noise_var = transmit_pam(rng, "vblast_3", 4, 3, 15, 20)
    check(code, constellation, Y * scale, H, noise_var, tolerance=1e-7)


@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(16)], ids=repr)
@pytest.mark.parametrize("strength", [30, 1e3, 1e6])
def test_strong_priors(rng, strength, constellation):
    code, _, Y, H, noise_var = transmit_pam(rng, "vblast_3", 4, 3, 15, 20)
    priors = rng.standard_normal((20, 12)) * rng.choice([1, strength], (20, 12))
    check(code, constellation, Y, H, noise_var, priors, tolerance=1e-7)


@pytest.mark.parametrize("strategy", ["auto", "sorted"])
def test_a_certain_prior_costs_the_other_bits_no_precision(rng, strategy):
    code, _, Y, H, noise_var = transmit_pam(rng, "vblast_3", 4, 3, 15, 20)
    book, bits = codebook(code, sf.PAM(4))
    known = bits[:, 0] == 1
    expected = max_log(all_metrics(code, book[known], Y, H), bits[known, 1:], noise_var)
    found = sf.Decoder(code, sf.PAM(4), strategy).llr(Y, H, noise_var, priors=-1e30 * np.eye(12)[0])
    np.testing.assert_allclose(found[:, 1:], expected, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(found[:, 0], -1e30)


@pytest.mark.parametrize(("size", "levels"), [(2, 64), (3, 64), (4, 16)])
def test_large_constellations(rng, size, levels):
    code = sf.Code(complex_normal(rng, size, 2, 1))
    x = rng.choice(sf.PAM(levels).points, (5, size))
    check(code, sf.PAM(levels), *transmit(rng, code, x, 2, 30))


def test_decode_gives_the_ratios_with_the_decision_that_they_imply(rng):
    code, _, Y, H, noise_var = transmit_pam(rng, "golden", 4, 2, 12, 40)
    decoder, priors = sf.Decoder(code, sf.PAM(4)), 3 * rng.standard_normal((40, 16))
    assert decoder.decode(Y, H).llr is None
    result = decoder.decode(Y, H, noise_var=noise_var, clip=7, priors=priors)
    np.testing.assert_array_equal(result.llr, decoder.llr(Y, H, noise_var, clip=7, priors=priors))
    np.testing.assert_array_equal(result.bits, result.llr < 0)
    np.testing.assert_array_equal(result.symbols, decoder.modulate(result.bits))
    np.testing.assert_allclose(result.metric, metric(code, result.symbols, Y, H))
    assert (result.bits != decoder.decode(Y, H).bits).any()


@pytest.mark.parametrize("name", ["alamouti", "golden"])
def test_no_noise_gives_plus_or_minus_clip(rng, name):
    code, _, Y, H, noise_var = transmit_pam(rng, name, 4, 2, 12, 40)
    decoder = sf.Decoder(code, sf.PAM(4))
    certain = 9 - 18.0 * decoder.decode(Y, H).bits
    np.testing.assert_array_equal(decoder.decode(Y, H, noise_var=0, clip=9).llr, certain)
    mixed = decoder.llr(Y, H, np.resize([0, noise_var], 40), clip=9)
    np.testing.assert_array_equal(mixed[::2], certain[::2])
    np.testing.assert_allclose(mixed[1::2], decoder.llr(Y, H, noise_var, clip=9)[1::2])


@pytest.mark.parametrize("max_nodes", [1, 12, 30, 100, 400, 10**6])
@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(16)], ids=repr)
@pytest.mark.parametrize("name", ["vblast_4", "toeplitz_2_4"])
def test_max_nodes_bounds_the_ratios_too(rng, name, constellation, max_nodes):
    code, _, Y, H, noise_var = transmit_pam(rng, name, 2, 4, 8, 60)
    decoder = sf.Decoder(code, constellation, max_nodes=max_nodes)
    exact = sf.Decoder(code, constellation).llr(Y, H, noise_var)
    np.testing.assert_array_equal(decoder.llr(Y, H, noise_var), exact)
    result = decoder.decode(Y, H, noise_var=noise_var)
    assert result.nodes.max() <= max(max_nodes, code.num_variables)
    if max_nodes not in (100, 400):
        assert result.truncated.any() == (max_nodes < 100)
    assert np.isfinite(result.llr).all()
    assert (result.llr * (1 - 2.0 * result.bits) >= 0).all()
    whole = ~result.truncated
    np.testing.assert_allclose(result.llr[whole], exact[whole], rtol=1e-9)


def test_detect_with_a_constellation_for_each_stream(rng):
    y, H = 2 * complex_normal(rng, 30, 3), complex_normal(rng, 30, 3, 3)
    code = sf.Code(np.array([[1, 0, 0], [1j, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1j]])[..., None])
    book, bits = codebook(code, [sf.PAM(4), sf.PAM(4), sf.PAM(2), sf.PSK(8)])
    metrics = all_metrics(code, book, y[..., None], H)
    result = sf.detect(y, H, [sf.QAM(16), sf.PAM(2), sf.PSK(8)], noise_var=0.7)
    np.testing.assert_allclose(result.llr, max_log(metrics, bits, 0.7), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(result.symbols, code.encode(book[metrics.argmin(axis=1)])[..., 0])
    with pytest.raises(ValueError, match="2 constellations for 3 streams"):
        sf.detect(y, H, [sf.QAM(4)] * 2)


@pytest.mark.parametrize("weakness", [0, 1e-7, 1e-3])
@pytest.mark.parametrize("name", ["golden", "ciod4", "vblast_3"])
def test_nearly_singular_channels_with_little_noise(rng, name, weakness):
    code = sf.codes.get(name)
    book, bits = codebook(code, sf.PAM(2))
    H = complex_normal(rng, 9, 3, code.num_antennas)
    H = H[:, :, :1] * H[:, :1] + weakness * H
    Y, _, noise_var = transmit(rng, code, rng.choice(book, 9), 3, 140, H)
    expected = max_log(all_metrics(code, book, Y, H), bits, noise_var)
    found = sf.Decoder(code, sf.PAM(2)).llr(Y, H, noise_var)
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


def test_a_dead_channel_returns_the_priors(rng):
    decoder = sf.Decoder(sf.codes.get("golden"), sf.PAM(4))
    priors = rng.standard_normal(16)
    H = np.zeros((2, 2))
    for Y in (H, H + 1):
        np.testing.assert_allclose(decoder.llr(Y, H, 0.1, priors=priors), priors)
        np.testing.assert_array_equal(decoder.llr(Y, H, 0.1), 0)


@pytest.mark.parametrize("scale", [1e-140, 1e-12, 1e12, 1e140])
def test_scale_changes_no_ratio(rng, scale):
    code, _, Y, H, noise_var = transmit_pam(rng, "silver", 4, 2, 12, 5)
    decoder = sf.Decoder(code, sf.PAM(4))
    np.testing.assert_allclose(
        decoder.llr(Y * scale, H * scale, noise_var * scale**2), decoder.llr(Y, H, noise_var)
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise_var": 0}, "positive"),
        ({"noise_var": np.nan}, "finite"),
        ({"noise_var": [1, 1]}, "broadcast"),
        ({"noise_var": 1, "clip": -1}, "clip"),
        ({"noise_var": 1, "priors": np.zeros(3)}, "priors must have shape"),
        ({"noise_var": 1, "priors": np.full(4, np.inf)}, "finite"),
    ],
)
def test_bad_arguments(options, cause):
    decoder = sf.Decoder(sf.codes.get("alamouti"), sf.PAM(2))
    with pytest.raises(ValueError, match=cause):
        decoder.llr(np.ones((3, 1, 2)), np.ones((1, 2)), **options)

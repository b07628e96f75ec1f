import numpy as np
import pytest

import stbcfsd as sf
from links import (
    all_metrics,
    assert_exact,
    code_with_pattern,
    codebook,
    hard_channels,
    metric,
    transmit,
    transmit_pam,
)
from oracles import complex_normal, random_pattern

pytestmark = pytest.mark.kernel

STRATEGIES = ("auto", "tree", "sorted")
SMALL_CODES = [name for name in sf.codes.names() if sf.codes.get(name).num_variables <= 17]


def check(code, constellation, book, Y, H):
    for strategy in STRATEGIES:
        assert_exact(sf.Decoder(code, constellation, strategy).decode(Y, H), code, book, Y, H)


def check_all_snrs(rng, code, constellation, rx, count=6):
    book, _ = codebook(code, constellation)
    links = [
        transmit(rng, code, rng.choice(book, count), rx, snr_db)[:2]
        for snr_db in (-10, 0, 10, 20, 40)
    ]
    check(code, constellation, book, *map(np.concatenate, zip(*links, strict=True)))


@pytest.mark.parametrize("name", SMALL_CODES)
def test_the_catalogue(rng, name):
    code = sf.codes.get(name)
    size = code.num_variables
    levels = 8 if size <= 4 else 4 if size <= 6 else 3 if size <= 8 else 2
    check_all_snrs(rng, code, sf.PAM(levels), int(np.ceil(code.rate)), 6 if size <= 12 else 2)


@pytest.mark.parametrize("name", ["silver", "golden", "ciod4", "vblast_4"])
def test_16_qam(rng, name):
    check_all_snrs(rng, sf.codes.get(name), sf.QAM(16), 2, 4)


@pytest.mark.parametrize("seed", range(24))
def test_trees_of_every_shape(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 11))
    code = code_with_pattern(rng, random_pattern(rng, size, rng.choice([0.1, 0.25, 0.5])))
    orders = rng.integers(2, 4 if size > 5 else 7, size)
    check_all_snrs(rng, code, [sf.PAM(order) for order in orders], 1)


@pytest.mark.parametrize("seed", range(24))
def test_listed_points_on_trees_of_every_shape(seed):
    rng = np.random.default_rng(seed)
    units, parts = int(rng.integers(1, 8)), 1 + seed % 2
    coupled = random_pattern(rng, units, rng.choice([0.1, 0.3, 0.6]))
    code = code_with_pattern(rng, np.kron(coupled, np.ones((parts, parts), bool)))
    points = complex_normal(rng, int(rng.integers(2, min(64, 3000 ** (1 / units)) + 1)))
    check_all_snrs(rng, code, sf.Constellation(points if parts == 2 else points.real), 1, 4)


@pytest.mark.parametrize(
    "constellation",
    [
        sf.PAM(5),
        sf.PAM(70),
        sf.QAM(16).normalized(),
        sf.Constellation([3, 0, 1, 2]),
        sf.Constellation([-7.5, 0.1, 0.2, 4, 4.001]),
        sf.PSK(2),
        sf.PSK(8),
        sf.Constellation(np.outer([1, 2.7], np.exp(2j * np.pi * np.arange(6) / 6)).ravel() + 1),
    ],
    ids=repr,
)
def test_any_constellation(rng, constellation):
    for size in (2,) if len(constellation.points) > 12 else (2, 4, 6):
        check_all_snrs(rng, sf.Code(complex_normal(rng, size, 2, 2)), constellation, 2)


@pytest.mark.parametrize("name", ["alamouti", "silver", "golden", "ciod4"])
def test_complex_points_on_real_codes(rng, name):
    check_all_snrs(rng, sf.codes.get(name), sf.PSK(8, 0.2), 2)


def test_mixed_constellations_on_a_reordered_code(rng):
    code = sf.codes.get("silver")
    mixed = [sf.PSK(8), sf.PAM(2), sf.PSK(3), sf.QAM(16)]
    book, _ = codebook(code, [mixed[0], mixed[1], mixed[1], mixed[2], mixed[3], mixed[3]])
    Y, H, _ = transmit(rng, code, rng.choice(book, 20), 2, 10)
    order = [1, 2, 5, 7, 0, 4, 3, 6]
    moved = code.reordered(order)
    assert_exact(sf.Decoder(moved, mixed).decode(Y, H), moved, book[:, order], Y, H)


@pytest.mark.parametrize("snr_db", [5, 100, 400])
@pytest.mark.parametrize("name", ["alamouti", "abba2", "silver", "golden", "ciod4", "vblast_4"])
@pytest.mark.parametrize("constellation", [sf.PAM(3), sf.PSK(5)], ids=["PAM", "PSK"])
def test_hard_channels(rng, constellation, name, snr_db):
    code = sf.codes.get(name)
    rx = max(2, int(code.rate))
    book, _ = codebook(code, constellation)
    H = hard_channels(rng, 4, rx, code.num_antennas)
    Y, _, _ = transmit(rng, code, rng.choice(book, len(H)), rx, snr_db, H)
    check(code, constellation, book, Y, H)


@pytest.mark.parametrize(
    ("name", "levels", "rx"), [("golden", 4, 1), ("fgd17", 2, 2), ("vblast_4", 3, 1)]
)
def test_fewer_observations_than_variables(rng, name, levels, rx):
    check_all_snrs(rng, sf.codes.get(name), sf.PAM(levels), rx, 3)


@pytest.mark.parametrize("scale", [1e-300, 1e-160, 1e-78, 1e-12, 1e12, 1e78, 1e160, 1e300])
def test_scale_changes_no_decision(rng, scale):
    code, _, Y, H, _ = transmit_pam(rng, "golden", 4, 2, 12, 50)
    decoder = sf.Decoder(code, sf.PAM(4))
    np.testing.assert_array_equal(
        decoder.decode(Y * scale, H * scale).symbols, decoder.decode(Y, H).symbols
    )


@pytest.mark.parametrize("scale", [0, 1e-12, 1e3, 1e6, 1e12])
def test_received_out_of_all_proportion(rng, scale):
    code, _, Y, H, _ = transmit_pam(rng, "silver", 3, 2, 10, 20)
    check(code, sf.PAM(3), codebook(code, sf.PAM(3))[0], Y * scale, H)


def test_weights_of_very_different_sizes(rng):
    sizes = 10.0 ** np.array([0, -7, 3, 0, -2, 6, 1, 0])
    code = sf.Code(sf.codes.get("golden").weights * sizes[:, None, None])
    check_all_snrs(rng, code, sf.PAM(3), 2)


@pytest.mark.parametrize("name", ["alamouti", "ciod4", "silver", "golden", "srinath_rajan_4x2"])
def test_near_ties_that_single_precision_cannot_tell(rng, name):
    code, x, _, H, _ = transmit_pam(rng, name, 4, 4, 0, 300)
    neighbour = x.copy()
    moved = np.arange(len(x)), rng.integers(code.num_variables, size=len(x))
    neighbour[moved] -= 2 * np.sign(x[moved])
    lean = 10.0 ** rng.uniform(-11, -4, (len(x), 1))
    Y = H @ code.encode((0.5 + lean) * x + (0.5 - lean) * neighbour)
    for strategy in STRATEGIES:
        decided = sf.Decoder(code, sf.PAM(4), strategy).decode(Y, H).symbols
        assert (metric(code, decided, Y, H) <= metric(code, x, Y, H) * (1 + 1e-13)).all()


@pytest.mark.parametrize("one_channel", [False, True])
@pytest.mark.parametrize(
    ("name", "levels"), [("alamouti", 7), ("abba2", 4), ("jafarkhani", 3), ("golden", 3)]
)
def test_near_ties_far_outside_the_constellation(rng, name, levels, one_channel):
    """Runs of codewords lie ever further out, each with a run of easy ones after it."""
    code, pam = sf.codes.get(name), sf.PAM(levels)
    book, _ = codebook(code, pam)
    H = complex_normal(rng, 1 if one_channel else 192, 2, code.num_antennas)
    noise = np.repeat([3, 0.1, 30, 0.1, 3000, 0.1], 32)[:, None, None]
    Y = H @ code.encode(rng.choice(book, 192)) + noise * complex_normal(rng, 192, 2, code.num_slots)
    two = book[all_metrics(code, book, Y, H).argpartition(1, axis=1)[:, :2].T]
    step = H @ code.encode(two[1] - two[0])
    gap = metric(code, two[1], Y, H) - metric(code, two[0], Y, H)
    lean = rng.choice([-1, 1], 192) * 10.0 ** rng.uniform(-9, -2, 192)
    Y = Y + (gap / (2 * (np.abs(step) ** 2).sum(axis=(1, 2))) + lean)[:, None, None] * step
    check(code, pam, book, Y, H[0] if one_channel else H)


@pytest.mark.parametrize("name", ["alamouti", "silver", "golden", "vblast_4"])
def test_near_ties_between_listed_points(rng, name):
    code, psk = sf.codes.get(name), sf.PSK(6, 0.3)
    book, _ = codebook(code, psk)
    x = rng.choice(book, 100)
    Y, H, _ = transmit(rng, code, x, 4, 400)
    rival = book[all_metrics(code, book, Y, H).argsort(axis=1)[:, 1]]
    lean = 10.0 ** rng.uniform(-11, -4, (len(x), 1))
    check(code, psk, book, H @ code.encode((0.5 + lean) * x + (0.5 - lean) * rival), H)


def test_a_faint_coupling_is_kept(rng):
    weights = sf.codes.get("alamouti").weights + 1e-10 * complex_normal(rng, 4, 2, 2)
    code = sf.Code(weights)
    assert sf.fsd_exponent(code) == 1
    assert sf.Decoder(code, sf.PAM(2)).exponent == 4


@pytest.mark.parametrize(
    ("name", "rx"), [("vblast_64", 96), ("toeplitz_2_64", 2), ("vblast_32", 48)]
)
def test_many_variables(rng, name, rx):
    code, x, Y, H, _ = transmit_pam(rng, name, 4, rx, 35, 3)
    np.testing.assert_array_equal(sf.Decoder(code, sf.PAM(4)).decode(Y, H).symbols, x)


@pytest.mark.parametrize("snr_db", [-10, 5, 25])
@pytest.mark.parametrize("name", ["alamouti", "ciod4", "silver", "golden", "fgd17", "toeplitz_2_8"])
def test_the_tree_bounds_the_nodes(rng, name, snr_db):
    levels = 2 if name == "fgd17" else 4
    code, _, Y, H, _ = transmit_pam(rng, name, levels, 1, snr_db, 200)
    decoder = sf.Decoder(code, sf.PAM(levels), "tree")
    assert decoder.exponent == sf.order_hrqf(code).exponent
    bound = 3 * code.num_variables * levels ** (decoder.exponent - 1)
    assert code.num_variables <= decoder.decode(Y, H).nodes.max() <= bound

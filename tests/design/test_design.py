"""`design` and `improve`, against brute force and the determinants of published codes."""

import itertools
import pickle
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest

import stbcfsd as sf
from oracles import complex_normal, plain_exponent, plain_least_exponent

QAM4 = sf.QAM(4)


def brute_determinant(code, constellation):
    """The normalised minimum determinant over every difference, with no use of groups."""
    points = constellation.points
    steps = np.unique(np.round(points[:, None] - points, 12))
    steps = steps / np.abs(steps[steps != 0]).min()
    weights = code.weights * np.sqrt(2 * code.weights[0].size) / np.linalg.norm(code.weights)
    if constellation.is_complex:
        terms = [[s.real * weights[i] + s.imag * weights[q] for s in steps] for i, q in code.pairs]
    else:
        terms = [[s * weight for s in steps] for weight in weights]
    sums = np.zeros((1, *weights.shape[1:]), complex)
    for choices in terms:
        sums = (sums[:, None] + np.array(choices)).reshape(-1, *weights.shape[1:])
    # The steps are sorted, so zero is the middle sum, and those after it are negatives.
    sums = sums[: len(sums) // 2]
    if code.num_antennas == code.num_slots:
        return np.abs(np.linalg.det(sums)).min() ** 2
    return np.linalg.det(sums @ sums.conj().swapaxes(1, 2)).real.min()


def check_figures(found):
    for code, exponent, determinant in zip(
        found, found.exponents, found.min_determinants, strict=True
    ):
        assert brute_determinant(code, found.constellation) == pytest.approx(determinant, rel=1e-7)
        pattern = sf.zero_pattern(code)
        assert plain_exponent(pattern, range(len(pattern))) == exponent
        assert sf.order_hrqf(code).exponent == exponent
    assert found.full_diversity.all()


def is_orthonormal(code):
    gram = code.generator_matrix().T @ code.generator_matrix()
    return np.allclose(gram / gram[0, 0], np.eye(len(gram)), rtol=0, atol=1e-10)


def disguised(code, rng):
    left, right = (np.linalg.qr(complex_normal(rng, n, n))[0] for n in code.weights.shape[1:])
    return sf.Code(3 * left @ rng.permutation(code.weights) @ right)


@pytest.mark.parametrize(
    ("antennas", "rate", "best"),
    [
        pytest.param(2, 2, {6: 1 / 5, 5: 1 / 7}, marks=pytest.mark.kernel),
        pytest.param(4, 1, {3: 1, 2: 0.64}, marks=pytest.mark.kernel),
        (4, Fraction(3, 4), {1: (4 / 3) ** 4}),
        (3, 1, {3: 1, 2: 8 / 9}),
    ],
)
def test_the_best_for_each_exponent(antennas, rate, best):
    found = sf.design(antennas, rate, QAM4, rounds=3)
    assert found.exponents.tolist() == list(best)
    assert found.min_determinants == pytest.approx(list(best.values()))
    assert all(code.rate == rate and is_orthonormal(code) for code in found)
    check_figures(found)


@pytest.mark.parametrize(
    ("antennas", "rate", "exponent", "published"),
    [
        (4, 1.5, 6, 256 / 2025),
        (4, 2, 10, 1 / 25),
        # The best known rotations of 3 and 4 dimensions have the discriminants 49 and 725.
        (6, 1, 3, (3**3 / 49) ** 2),
        (8, 1, 4, (4**4 / 725) ** 2),
    ],
)
def test_larger_codes_reach_the_published_ones(antennas, rate, exponent, published):
    found = sf.design(antennas, rate, QAM4, exponent, target=published, rounds=6)
    assert found.exponents.tolist() == [exponent]
    assert found.min_determinants[0] >= published * (1 - 1e-7)
    diversity = sf.analyze(found[0], QAM4).diversity
    assert diversity.determinant_exact
    assert diversity.min_determinant == pytest.approx(found.min_determinants[0], rel=1e-7)


@pytest.mark.parametrize(
    ("antennas", "rate", "constellation", "slots"),
    [
        (2, 1.5, sf.QAM(16), None),
        (2, 1.5, sf.PSK(8), None),
        (3, 1, sf.PSK(3), 3),
        (2, 1, sf.PAM(3), 3),
        (2, 1, QAM4, 4),
        (4, 2 / 3, QAM4, None),
        (5, 0.5, QAM4, None),
        (7, 0.5, sf.Constellation([0, 1]), None),
        (2, 1.5, sf.Constellation([-1, 0, 2.5]), None),
    ],
)
def test_other_sizes_and_constellations(antennas, rate, constellation, slots):
    found = sf.design(antennas, rate, constellation, slots=slots, rounds=2)
    for code in found:
        assert (code.num_antennas, code.rate) == (antennas, pytest.approx(rate))
        assert slots in (None, code.num_slots)
    check_figures(found)


@pytest.mark.parametrize(("antennas", "slots"), [(2, 6), (2, 7), (3, 6), (3, 8)])
def test_full_rate_on_many_slots(antennas, slots):
    code = sf.design(antennas, antennas, QAM4, time_limit=0, slots=slots)[0]
    assert code.weights.shape == (2 * antennas * slots, antennas, slots)


def test_unequal_weights_beat_the_silver_code():
    found = sf.design(2, 2, QAM4, 5, orthonormal=False, target=0.15, rounds=8)
    assert found.min_determinants[0] >= 0.15
    check_figures(found)


@pytest.mark.parametrize(
    ("name", "exponent", "determinant"),
    [("searched_2x2", 5, 0.15854278586), ("searched_4x4", 6, ((5**0.5 - 1) / 2) ** 4)],
)
def test_the_searched_codes_of_the_catalogue(name, exponent, determinant):
    code = sf.codes.get(name)
    assert brute_determinant(code, QAM4) == pytest.approx(determinant, rel=1e-9)
    assert plain_least_exponent(sf.zero_pattern(code)) == exponent


def test_a_partial_search_claims_no_diversity():
    found = sf.design(2, 2, sf.QAM(1024), 5, time_limit=0.1, rounds=1)
    assert not found.exact.any()
    assert not found.full_diversity.any()
    assert "<=" in str(found)
    assert "not proved" in str(found)


@pytest.mark.parametrize("name", ["abba4", "jafarkhani"])
@pytest.mark.parametrize("disguise", [False, True])
def test_quasi_orthogonal_codes_gain_full_diversity(name, disguise, rng):
    code = disguised(sf.codes.get(name), rng) if disguise else sf.codes.get(name)
    found = sf.improve(code, QAM4, target=0.64, rounds=4)
    assert found.given == (2, 0, True)
    assert (found.exponents.tolist(), found.min_determinants.tolist()) == ([2], [0.64])
    assert np.linalg.norm(found[0].weights) == pytest.approx(np.linalg.norm(code.weights))
    assert is_orthonormal(found[0])
    check_figures(found)
    # The result is the user's code, rotated: it has the same names and spans the same space.
    assert set(found[0].names) == set(code.names)
    both = np.hstack([code.generator_matrix(), found[0].generator_matrix()])
    assert np.linalg.matrix_rank(both, 1e-9) == code.num_variables


@pytest.mark.parametrize("name", ["alamouti", "ciod4", "golden", "silver", "tarokh_g3"])
def test_a_code_that_is_not_beaten_comes_back(name):
    code = sf.codes.get(name)
    best = sf.improve(code, QAM4, rounds=2)[0]
    assert best == code.reordered([code.names.index(each) for each in best.names])


@pytest.mark.parametrize("constellation", [QAM4, sf.PSK(3)])
@pytest.mark.parametrize("shape", [(4, 1, 2), (6, 2, 2), (6, 2, 3), (4, 3, 3)])
def test_any_code_is_no_worse_and_no_dearer(shape, constellation, rng):
    code = sf.Code(complex_normal(rng, *shape).swapaxes(1, 2), "time-rows")
    found = sf.improve(code, constellation, rounds=2)
    before = brute_determinant(code, constellation)
    assert found.given.min_determinant == pytest.approx(before, rel=1e-7)
    assert found.min_determinants[0] > before
    assert found.exponents.max() <= sf.order_hrqf(code).exponent
    for each in found:
        assert (each.weights.shape, each.layout) == (shape, "time-rows")
        assert np.linalg.norm(each.weights) == pytest.approx(np.linalg.norm(code.weights))
    check_figures(found)


def test_a_bound_never_displaces_the_code_given():
    code = sf.codes.get("sezginer_sari")
    found = sf.improve(code, sf.QAM(256), time_limit=0.2, rounds=1)
    assert not found.given.exact
    assert found[0].name == code.name


def test_a_code_with_too_few_slots_comes_back_with_a_warning():
    with pytest.warns(UserWarning, match="fewer slots"):
        found = sf.improve(sf.codes.get("double_alamouti"), QAM4)
    assert (found.min_determinants.tolist(), found.full_diversity.tolist()) == ([0], [False])


def test_the_seed_alone_decides_the_codes():
    def search(**options):
        return sf.design(2, 1.5, QAM4, orthonormal=False, rounds=2, **options).codes

    alone = search(threads=1)
    assert search(threads=3) == alone
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert search(executor=executor) == alone
    assert search(seed=1) != alone


@pytest.mark.parametrize("seconds", [0, 0.1])
def test_the_time_limit(seconds):
    began = time.perf_counter()
    found = sf.design(4, 2, QAM4, time_limit=seconds)
    assert time.perf_counter() - began < seconds + 5
    assert found[0].rate == 2


@pytest.mark.kernel
def test_ctrl_c_keeps_the_best_so_far():
    seen = []

    def progress(*figures):
        if not seen:
            main = threading.main_thread().ident
            threading.Timer(0.05, signal.pthread_kill, (main, signal.SIGINT)).start()
        seen.append(figures)

    found = sf.design(2, 2, QAM4, time_limit=None, rounds=100, progress=progress)
    assert found.interrupted
    assert found.min_determinants[0] >= seen[-1][1] * (1 - 1e-7) > 0
    assert all(a[1] <= b[1] and a[2] <= b[2] for a, b in itertools.pairwise(seen))


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((4, 2, QAM4, 9), {}, ValueError, "least found is 10"),
        ((9, 1, QAM4), {}, ValueError, "antennas"),
        ((2, 3, QAM4), {}, ValueError, "at most the 2 antennas"),
        ((2, 0, QAM4), {}, ValueError, "above 0"),
        ((2, 1e-320, QAM4), {}, ValueError, "whole"),
        ((4, 0.667, QAM4), {}, ValueError, "near it is 2/3"),
        ((4, 1.1, QAM4), {"slots": 4}, ValueError, "it is 8.8"),
        ((2, 0.75, sf.PSK(8)), {"slots": 2}, ValueError, "even"),
        ((4, 1, QAM4), {"slots": 2}, ValueError, "4 slots or more"),
        ((4, "1", QAM4), {}, TypeError, "rate"),
        ((4, 1, 4), {}, TypeError, "constellation"),
        ((4, 1, QAM4), {"time_limit": -1}, ValueError, "time_limit"),
        ((4, 1, QAM4), {"executor": 2}, TypeError, "executor"),
        ((4, 1, QAM4), {"orthonormal": "no"}, TypeError, "orthonormal"),
    ],
)
def test_bad_requests(arguments, options, error, message):
    with pytest.raises(error, match=message):
        sf.design(*arguments, **options)


def test_bad_codes():
    with pytest.raises(TypeError, match="expected a Code"):
        sf.improve("abba4", QAM4)
    with pytest.raises(ValueError, match="limit of 256"):
        sf.improve(sf.codes.get("orthogonal_32"), QAM4)


def test_the_function_does_not_hide_the_package():
    import stbcfsd.design.rounds as rounds
    from stbcfsd.design import rounds as same

    assert rounds is same
    assert pickle.loads(pickle.dumps(sf.design)) is sf.design

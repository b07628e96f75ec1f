import itertools
import json

import numpy as np
import pytest

import stbcfsd as sf
from oracles import complex_normal
from stbcfsd.analysis.differences import UnitSteps, shortest, steps_between
from stbcfsd.codes.pauli import pauli_weights

pytestmark = pytest.mark.kernel

get = sf.codes.get


def diversity(code, constellation, **options):
    return sf.analyze(code, constellation, time_limit=0.1, **options).diversity


def brute_force(code, choices):
    """The least rank and determinant over the differences of all pairs of codewords."""
    steps = [np.unique([np.subtract(a, b) for a in each for b in each], axis=0) for each in choices]
    differences = np.array([np.hstack(values) for values in itertools.product(*steps)])
    values = np.linalg.svd(code.encode(differences[differences.any(axis=1)]), compute_uv=False)
    rank = (values > 1e-9).sum(axis=1).min()
    return rank, (values**2).prod(axis=1).min() if rank == code.num_antennas else 0


def assert_exact(code, constellation, choices):
    found = diversity(code, constellation)
    rank, determinant = brute_force(code, choices)
    assert found.rank_exact
    assert found.determinant_exact
    assert (found.rank, found.min_determinant_as_given) == (rank, pytest.approx(determinant))
    assert np.linalg.matrix_rank(code.encode(found.difference), tol=1e-9) == rank


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 3), (2, 2), (3, 3), (4, 4), (2, 5), (4, 2), (5, 5), (10, 11)]
)
def test_random_codes_against_brute_force(shape, rng):
    size = min(5, 2 * shape[0] * shape[1])
    code = sf.Code(complex_normal(rng, size, *shape), "antenna-rows")
    assert_exact(code, sf.PAM(3), [[-2, 0, 2]] * size)


def test_codes_with_groups_and_singular_differences_against_brute_force(rng):
    for size in rng.integers(1, 8, 25):
        code = sf.Code(rng.permutation(pauli_weights(4))[:size], "antenna-rows")
        assert_exact(code, sf.PAM(2), [[-1, 1]] * size)


@pytest.mark.parametrize("name", ["alamouti", "ciod2", "abba2"])
def test_complex_points_against_brute_force(name, rng):
    for constellation in (sf.PSK(8), sf.Constellation(complex_normal(rng, 8))):
        pairs = [(point.real, point.imag) for point in constellation.points]
        assert_exact(get(name), constellation, [pairs] * 2)


def test_uneven_levels_that_differ_by_variable_against_brute_force(rng):
    levels = [rng.standard_normal(count) for count in (2, 4, 2, 4)]
    code = sf.Code(complex_normal(rng, 4, 2, 2), "antenna-rows")
    assert_exact(code, [sf.Constellation(points) for points in levels], levels)


def test_matrices_too_large_for_the_kernel(rng):
    code = sf.Code(complex_normal(rng, 2, 100, 170) / 17, "antenna-rows")
    assert_exact(code, sf.PAM(2), [[-1, 1]] * 2)


@pytest.mark.parametrize("order", [4, 16])
@pytest.mark.parametrize("scale", [1, 1e-20, 5**0.5])
def test_the_golden_code_gives_a_fifth_at_any_scale(order, scale):
    found = diversity(sf.Code(scale * get("golden").weights, "antenna-rows"), sf.QAM(order))
    assert (found.rank, found.min_determinant, found.determinant_exact) == (2, 0.2, True)
    assert found.min_determinant_as_given / scale**4 == pytest.approx(3.2)
    assert found.searched == ((2 * round(order**0.5) - 1) ** 8 - 1) // 2


def test_uncoupled_groups_keep_large_constellations_exact():
    found = diversity(get("ciod4"), sf.QAM(1024))
    assert (found.min_determinant, found.determinant_exact) == (pytest.approx(16 / 25), True)


@pytest.mark.parametrize("budget", [1, 100, 10**4])
def test_a_partial_search_is_a_labelled_upper_bound(budget):
    report = sf.analyze(get("djabba"), sf.QAM(4), max_differences=budget)
    found = report.diversity
    assert not found.rank_exact
    assert not found.determinant_exact
    assert found.min_determinant > 0.8304 / 2**8
    assert 16 <= found.searched <= 16 + 2 * budget
    assert "at most" in str(report)


def test_a_singular_difference_settles_the_determinant_but_not_the_rank():
    found = diversity(get("abba4"), sf.QAM(256), max_differences=100)
    assert (found.rank, found.rank_exact) == (2, False)
    assert (found.min_determinant, found.determinant_exact) == (0, True)


def test_a_determinant_past_the_range_of_a_float():
    report = sf.analyze(sf.Code([np.eye(130)], "antenna-rows"), sf.PAM(2))
    record = json.loads(report.to_json())["diversity"]
    assert (record["rank"], record["rank_exact"], record["min_determinant"]) == (130, True, None)
    assert record["coding_gain"] == pytest.approx(260)
    assert "260^130" in str(report)


def test_shortest_differences_against_sorting_all(rng):
    units = [UnitSteps((i,), steps_between(rng.standard_normal(3))) for i in range(3)]
    every = np.array(list(itertools.product(*(unit.steps[:, 0] for unit in units))))
    lengths = np.sort(np.linalg.norm(every, axis=1))
    for count in (1, 10, 100, 343):
        assert np.allclose(np.linalg.norm(shortest(units, count), axis=1), lengths[:count])


@pytest.mark.parametrize("name", ["golden", "fgd17"])
def test_threads_do_not_change_the_difference(name):
    found = [diversity(get(name), sf.QAM(16), max_differences=3e6, threads=n) for n in (1, 3)]
    assert np.array_equal(found[0].difference, found[1].difference)


@pytest.mark.parametrize(
    ("name", "rank", "determinant"),
    [
        ("silver", 2, 1 / 7),
        ("perfect3_hex", 3, 1 / 49),
        ("srinath_rajan_4x2", 4, 1 / 25),
        ("clifford_8", 8, 1 / 64),
        ("double_alamouti", 2, 0),
    ],
)
def test_a_short_search_meets_the_published_determinant(name, rank, determinant):
    found = diversity(get(name), sf.QAM(4), max_differences=1e5)
    assert (found.rank, found.min_determinant) == (rank, pytest.approx(determinant))

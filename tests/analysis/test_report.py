import json
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import stbcfsd as sf
from oracles import complex_normal, plain_least_exponent
from stbcfsd.analysis.cautions import reading_warnings
from stbcfsd.analysis.tree import tree_of
from stbcfsd.codes.pauli import pauli_weights

get = sf.codes.get


def pauli_subset(rng, size):
    return sf.Code(rng.permutation(pauli_weights(4))[:size], "antenna-rows")


@pytest.mark.parametrize(
    ("name", "decodability", "conditioned", "sizes"),
    [
        ("alamouti", "multi-group", 0, [1, 1, 1, 1]),
        ("ciod4", "multi-group", 0, [2, 2, 2, 2]),
        ("silver", "fast", 4, [1, 1, 1, 1]),
        ("golden", "fast", 4, [2, 2]),
        ("srinath_rajan_4x2", "fast", 8, [2, 2, 2, 2]),
        ("fgd17", "fast-group", 0, [1, 16]),
    ],
)
def test_published_classes(name, decodability, conditioned, sizes):
    report = sf.analyze(get(name))
    assert (report.decodability, len(report.conditioned)) == (decodability, conditioned)
    assert sorted(map(len, report.groups)) == sizes
    assert report.warnings == ()


@pytest.mark.parametrize("size", [1, 5])
def test_a_random_code_has_no_class(size, rng):
    report = sf.analyze(sf.Code(complex_normal(rng, size, 2, 2)))
    assert (report.decodability, report.exponent, report.conditioned) == ("none", size, ())
    assert len(report.groups) == 1


def test_random_codes_against_plain_answers(rng):
    for size in rng.integers(2, 12, 30):
        code = pauli_subset(rng, size)
        report = sf.analyze(code)
        coupled = sf.hrqf(code) != 0
        assert report.exponent == plain_least_exponent(coupled)
        assert sorted(sum(report.groups, report.conditioned)) == list(range(size))
        for index, group in enumerate(report.groups):
            assert not coupled[np.ix_(group, sum(report.groups[:index], ()))].any()
        ranks = [
            np.linalg.matrix_rank(code.equivalent_channel(complex_normal(rng, rx, 4)), tol=1e-9)
            for rx in range(1, 5)
        ]
        assert report.min_rx == 1 + ranks.index(size)
        for row, column in np.argwhere(report.r_pattern):
            variable = report.ordering[row]
            while variable not in (-1, report.ordering[column]):
                variable = report.parent[variable]
            assert variable != -1, "R is nonzero off the tree's paths"


@given(arrays(bool, (12, 12)), st.permutations(range(12)))
def test_groups_of_any_ordering_add_up_to_its_exponent(matrix, ordering):
    pattern, depths = sf.Pattern(np.triu(matrix)), []
    for group in tree_of(pattern, ordering):
        above = depths[group.parent] if group.parent >= 0 else 0
        depths.append(above + group.stop - group.split)
    assert max(depths) == sf.fsd_exponent(pattern, ordering)


@pytest.mark.parametrize(
    ("name", "needed"),
    [("alamouti", 1), ("golden", 2), ("vblast_5", 5), ("toeplitz_4_16", 1), ("fgd17", 4)],
)
def test_receive_antennas_needed(name, needed):
    """Counting gives 3 for fgd17, but it holds every j v v^H, which H hides if H v = 0."""
    assert sf.analyze(get(name), time_limit=0.1).min_rx == needed


def test_single_precision_changes_no_finding(rng):
    left, right = np.linalg.qr(complex_normal(rng, 2, 4, 4))[0]
    weights = (left @ get("fgd17").weights @ right).astype(np.complex64)
    report = sf.analyze(sf.Code(weights, "antenna-rows"), sf.PAM(2))
    assert (report.exponent, report.min_rx, report.diversity.rank) == (12, 4, 1)
    assert np.array_equal(report.r_pattern, sf.analyze(get("fgd17")).r_pattern)


def test_measured_r_is_the_papers(shared_data):
    examples = json.loads((shared_data / "paper_examples.json").read_text())
    best = [e for e in examples if "code" in e and "r" in e and e["exponent"] == e["best"]]
    assert best
    for example in best:
        code = get(example["code"]).reordered(example["ordering"])
        for rx in (None, 3, 100):
            assert sf.analyze(code, rx=rx).to_dict()["r"] == example["r"]


def test_complex_points_are_costed_in_symbols():
    """On any constellation, Silver is known to cost q^3 and the Golden code q^4."""
    assert sf.analyze(get("silver"), sf.PSK(8)).symbol_exponent == 3
    assert sf.analyze(get("golden"), sf.PSK(8)).symbol_exponent == 4
    assert sf.analyze(get("golden"), sf.QAM(4)).symbol_exponent is None


def test_rescaling_changes_nothing(rng):
    code = get("silver")
    scaled = sf.Code(code.weights * 10.0 ** rng.uniform(-30, 30, (8, 1, 1)), "antenna-rows")
    assert np.array_equal(sf.analyze(scaled).r_pattern, sf.analyze(code).r_pattern)


def test_an_unfinished_search_is_not_called_optimal():
    report = sf.analyze(get("pauli_16"), time_limit=0)
    assert report.lower_bound < report.exponent <= report.given_exponent
    assert not report.optimal
    assert "proved" not in str(report)


def test_a_report_can_be_pickled():
    report = sf.analyze(get("golden"), sf.QAM(4))
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


@pytest.mark.parametrize("decimals", [2, 3, 4, 6, 8])
@pytest.mark.parametrize("name", ["golden", "srinath_rajan_4x2", "ciod4", "sezginer_sari"])
def test_the_tolerance_named_for_rounded_weights_restores_the_exponent(name, decimals, rng):
    code = get(name)
    # Unitary changes of basis keep the pattern, and leave no entry a round number.
    left, right = np.linalg.qr(complex_normal(rng, 2, *code.weights.shape[1:]))[0]
    rounded = sf.Code(7.3 * np.round(left @ code.weights @ right, decimals), "antenna-rows")
    with pytest.warns(UserWarning, match="look rounded.*tol="):
        wider = sf.analyze(rounded).to_dict()["wider_tolerance"]
    again = sf.analyze(rounded, tol=wider["tol"])
    assert again.exponent == wider["exponent"] == sf.order_hrqf(code).exponent
    assert again.warnings == ()


@pytest.mark.parametrize("per_slot", [False, True])
def test_couplings_that_are_small_by_chance_are_not_called_rounding(rng, per_slot):
    for slots in rng.integers(2, 7, 200):
        weights = complex_normal(rng, rng.integers(2, slots + 1), 1, slots)
        for each in (weights, weights.real, weights.astype(np.complex64)):
            assert reading_warnings(sf.Code(each, "antenna-rows"), per_slot=per_slot) == []


@pytest.mark.parametrize(("size", "decimals"), [(2, 4), (3, 3), (4, 2), (4, 3), (8, 3)])
def test_a_rounded_rotation_on_one_antenna_is_still_noticed(rng, size, decimals):
    rotation = np.linalg.qr(complex_normal(rng, size, size))[0]
    code = sf.Code(np.round(rotation, decimals)[:, None, :] / 3, "antenna-rows")
    [warning] = reading_warnings(code)
    assert "the exponent is 1, not" in warning


def test_the_golden_code_typed_to_three_decimals(shared_data):
    code = sf.load(shared_data / "codes" / "planewalker_goldencode_old.txt", "antenna-rows")
    with pytest.warns(UserWarning, match=r"tol=0\.001 .* exponent is 6, not 7"):
        assert sf.analyze(code).exponent == 7


def test_no_code_of_the_catalogue_warns():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in sf.codes.names():
            assert sf.analyze(get(name), time_limit=0.2).warnings == ()


def test_the_other_layout_is_mentioned_only_if_none_was_named():
    time_rows = get("tarokh_h3").weights.swapaxes(1, 2)
    with pytest.warns(UserWarning, match="time-rows.* 1 at best"):
        report = sf.analyze(sf.Code(time_rows))
    assert report.exponent > report.to_dict()["other_layout"]["exponent"] == 1
    assert sf.analyze(sf.Code(time_rows, "antenna-rows")).warnings == ()
    assert sf.analyze(sf.Code(get("alamouti").weights)).warnings == ()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"tol": -1}, ValueError, "tol"),
        ({"rx": 1}, ValueError, "needs 2 receive antennas"),
        ({"rx": 10**9}, ValueError, "rx is over the limit"),
        ({"method": "best"}, ValueError, "method"),
        ({"max_differences": 0}, ValueError, "max_differences"),
        ({"constellation": "qam"}, TypeError, "onstellation"),
    ],
)
def test_bad_options_name_their_cause(options, error, cause):
    with pytest.raises(error, match=cause):
        sf.analyze(get("golden"), **options)


def test_only_a_code_can_be_analysed():
    with pytest.raises(TypeError, match="expected a Code"):
        sf.analyze("golden")


def test_the_labels_of_a_qam_change_only_its_name():
    gray, standard = (sf.analyze(get("golden"), sf.QAM(16, labels=x)) for x in ("gray", "3gpp"))
    assert str(standard) == str(gray).replace("16-QAM", "16-QAM (3GPP)") != str(gray)

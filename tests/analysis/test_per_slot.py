"""Analysis for a channel that fades independently in each slot."""

import itertools
import json

import numpy as np
import pytest

import stbcfsd as sf
from oracles import complex_normal, plain_least_exponent

get = sf.codes.get


def plain_product_distance(code, levels):
    """The fewest slots in which two codewords differ, and their least product distance there."""
    steps = np.unique(np.subtract.outer(levels, levels))
    differences = np.array(list(itertools.product(steps, repeat=code.num_variables)))
    lengths = np.linalg.norm(code.encode(differences[differences.any(axis=1)]), axis=1)
    nonzero = lengths > 1e-9
    return min(zip(nonzero.sum(axis=1), np.where(nonzero, lengths, 1).prod(axis=1), strict=True))


@pytest.mark.kernel
@pytest.mark.parametrize("density", [0.4, 1])
@pytest.mark.parametrize("shape", [(4, 1, 5), (5, 2, 3), (5, 4, 2), (3, 3, 1)])
def test_against_brute_force(rng, shape, density):
    weights = complex_normal(rng, *shape) * (rng.random(shape) < density)
    weights.reshape(len(weights), -1)[:, : len(weights)] += np.eye(len(weights))
    code = sf.Code(weights, "antenna-rows")
    slots, distance = plain_product_distance(code, sf.PAM(3).points)
    for threads in (1, 3):
        found = sf.analyze(code, sf.PAM(3), per_slot=True, threads=threads).diversity
        assert (found.rank, found.rank_exact, found.determinant_exact) == (slots, True, True)
        assert found.product_distance_as_given == pytest.approx(distance)


def test_the_best_rotation_of_the_plane():
    """Its product distance on the integer lattice is 1 / sqrt(5); PAM's levels are 2 apart."""
    angle = np.arctan(2) / 2
    rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    code = sf.Code(rotation[:, None, :], "antenna-rows")
    report = sf.analyze(code, sf.PAM(8), per_slot=True)
    assert (report.exponent, report.diversity.rank) == (2, 2)
    assert report.diversity.product_distance_as_given == pytest.approx(4 / 5**0.5)
    assert report.diversity.min_determinant == pytest.approx(report.diversity.product_distance**2)
    constant = sf.analyze(code, sf.PAM(8))
    assert (constant.exponent, constant.diversity.rank) == (1, 1)
    assert constant.diversity.product_distance is None


@pytest.mark.parametrize("name", ["alamouti", "golden", "ciod4"])
def test_exponent_and_r_follow_the_pattern(name):
    code = get(name)
    report = sf.analyze(code, per_slot=True)
    coupled = np.asarray(sf.zero_pattern(code, per_slot=True))
    assert report.exponent == plain_least_exponent(coupled) == sf.fsd_exponent(report.r_pattern)
    assert np.array_equal(report.r_pattern[0], coupled[report.ordering[0], report.ordering])


def test_the_command(cli):
    command = ["analyze", "alamouti", "--qam", 4, "--per-slot"]
    record = json.loads(cli(*command, "--json").out)
    assert (record["per_slot"], record["exponent"], record["diversity"]["rank"]) == (True, 3, 2)
    assert "Product distance  1 (exact)" in cli(*command).out
    assert "prod dist" in cli("analyze", "golden", *command[1:]).out


def test_the_flag_must_be_a_boolean():
    with pytest.raises(TypeError, match="per_slot"):
        sf.analyze(get("golden"), per_slot="no")


@pytest.mark.parametrize(("silent", "shown"), [(0, "4^1024"), (1, "out of range")])
def test_a_product_distance_past_the_range_of_a_float(silent, shown):
    weights = np.ones((1, 2, 2048))
    weights[..., :silent] = 0
    report = sf.analyze(sf.Code(weights, "antenna-rows"), sf.PAM(2), per_slot=True)
    assert report.to_dict()["diversity"]["product_distance"] is None
    assert f"{shown} (exact), normalised" in str(report)
    assert "for the weights and points given" not in str(report)

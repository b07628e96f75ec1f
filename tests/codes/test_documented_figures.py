"""The tables of docs/catalogue.md say what the package computes, and what was published."""

import functools
import itertools
import re
from pathlib import Path

import pytest

import stbcfsd as sf
from stbcfsd.analysis.render.words import comparison

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "catalogue.md").read_text(encoding="utf-8")


def rows_under(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    lines = [line.strip("|") for line in section.splitlines() if line.startswith("| `")]
    return [[cell.strip().replace("`", "") for cell in line.split("|")] for line in lines]


@functools.cache
def on_4qam(name):
    return sf.analyze(sf.codes.get(name), sf.QAM(4))


@pytest.mark.parametrize("name", sf.codes.names())
def test_figures(name):
    _, [row] = comparison([on_4qam(name)])
    assert row in rows_under("Figures")


@pytest.mark.parametrize(
    ("name", "rank", "published"),
    [
        ("srinath_rajan_4x2", 4, 10.24),
        ("djabba", 4, 0.8304),
        ("biglieri_hong_viterbo", 2, 0),
        ("jafarkhani", 2, 0),
        ("abba4", 2, 0),
        ("double_alamouti", 2, 0),
        ("vblast", 1, 0),
    ],
)
def test_diversity_on_4qam(name, rank, published):
    diversity = on_4qam(name).diversity
    assert diversity.rank_exact
    assert diversity.rank == rank
    assert diversity.min_determinant == pytest.approx(published / 2**8, rel=1e-4)


def test_the_other_names_give_the_codes_beside_them():
    rows = rows_under("Other names")
    assert rows
    for spellings, names in ([cell.split(", ") for cell in row] for row in rows):
        for spelling, name in zip(spellings, itertools.cycle(names)):
            assert sf.codes.get(spelling).name == sf.codes.get(name).name


def test_every_code_has_its_construction_and_no_row_is_stale():
    described = {
        word
        for row in rows_under("Constructions and sources")
        for word in re.findall(r"\w+", row[0])
    }
    assert described == {*sf.codes.names(), "bhv"}
    assert len(rows_under("Figures")) == len(sf.codes.names())

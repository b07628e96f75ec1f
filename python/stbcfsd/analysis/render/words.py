"""What a report says, in plain words and matrices, for each output format to lay out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stbcfsd.analysis.diversity import Diversity
from stbcfsd.analysis.facts import Facts
from stbcfsd.analysis.tree import Tree, roots, tree_of
from stbcfsd.display.labels import constellation_name, counted, determinant_text, plain, rate_text

# JSON, HTML and LaTeX spell out matrices up to this size.
MAX_WRITTEN_VARIABLES = 512
# What a float makes of a product of hundreds of gains that it cannot hold.
OUT_OF_RANGE = (0, math.inf)
_MAX_LISTED_NAMES = 128
_MAX_LISTED_GROUPS = 16
_MAX_OUTLINE_ROWS = 40


class Panel(NamedTuple):
    """A (K, K) pattern to show, with the names and the groups of its positions."""

    title: str
    nonzero: NDArray[np.bool_]
    names: list[str]
    tree: Tree


class Branch(NamedTuple):
    """A line of the decoding tree, under the line with index `parent`, or -1 at a root."""

    parent: int
    label: str


def title(report: Facts) -> str:
    return plain(report.code.name or "unnamed code")


def panels(report: Facts) -> tuple[Panel, Panel, Panel]:
    """The pattern as given and as ordered, and the measured R."""
    coupled, ordering = np.asarray(report.pattern), report.ordering
    names = [plain(name) for name in report.code.names]
    ordered = [names[variable] for variable in ordering]
    return (
        Panel("As given", coupled, names, tree_of(report.pattern, range(len(names)))),
        Panel("Ordered", coupled[np.ix_(ordering, ordering)], ordered, report._tree),
        Panel("Measured R", report.r_pattern, ordered, report._tree),
    )


def summary(report: Facts) -> Iterator[tuple[str, str]]:
    """The findings, as (label, sentence)."""
    code = report.code
    size = f"{counted(code.num_antennas, 'antenna')} by {counted(code.num_slots, 'slot')}"
    yield "Size", f"K = {counted(code.num_variables, 'real variable')}, {size}"
    yield "Read as", f"{code.layout}{'' if code.layout_given else ' (assumed)'}, tol {report.tol:g}"
    if report.per_slot:
        yield "Channel", "one for each slot, fading independently"
    yield "Rate", f"{rate_text(code)} (complex symbols a channel use)"
    yield "Receiver", f"needs {counted(report.min_rx, 'antenna')}"
    proof = "at best (proved)" if report.optimal else f"found (none is below {report.lower_bound})"
    yield "Exponent", f"{report.given_exponent} as given, {report.exponent} {proof}"
    yield "Ordering", _listed(report, report.ordering.tolist(), _MAX_LISTED_NAMES)
    yield "Class", _class(report)
    if report.conditioned:
        yield "Conditioned", _listed(report, report.conditioned, 32)
    if len(groups := report.groups) > 1:
        shown = [f"{{{_listed(report, group, 16)}}}" for group in groups[:_MAX_LISTED_GROUPS]]
        more = f" and {len(groups) - len(shown)} more" if len(groups) > len(shown) else ""
        yield "Groups", " ".join(shown) + more
    e, rounded = report.exponent, report.rounded_exponent
    yield "Cost", f"M^{e} for M levels a variable, or q^{e / 2:g} for square q-QAM"
    yield "With rounding", f"M^{rounded}, or q^{rounded / 2:g}, when PAM leaves are rounded"
    if report.diversity is not None:
        yield "Constellation", constellation_name(report.constellation)
        if (paired := report.symbol_exponent) is not None:
            yield "Cost on it", f"q^{paired}: complex points tie the two parts of a symbol"
        yield from _diversity(report, report.diversity)


def _class(report: Facts) -> str:
    groups = len(report.groups)
    if report.decodability == "fast":
        return f"fast decodable: {groups} groups after conditioning on {len(report.conditioned)}"
    if report.decodability == "none":
        return "none: no conditioning splits the variables" if report.optimal else "none found"
    return f"{report.decodability} decodable: {groups} groups"


def _diversity(report: Facts, diversity: Diversity) -> Iterator[tuple[str, str]]:
    yield "Diversity order", _diversity_order(report, diversity)
    label = "Product distance" if report.per_slot else "Min. determinant"
    if not report.per_slot and diversity.rank < report.code.num_antennas:
        yield label, "0 (exact)"
        return
    kind = "exact" if diversity.determinant_exact else f"from {diversity.searched:,} differences"
    bound = "" if diversity.determinant_exact else "at most "
    yield label, f"{bound}{_gain(report, diversity)} ({kind}), normalised"
    as_given = (
        diversity.product_distance_as_given
        if report.per_slot
        else diversity.min_determinant_as_given
    )
    if as_given not in OUT_OF_RANGE:
        yield "", f"{bound}{as_given:.6g} for the weights and points given"


def _diversity_order(report: Facts, diversity: Diversity) -> str:
    rank, exact = diversity.rank, diversity.rank_exact
    full = report.code.num_slots if report.per_slot else report.code.num_antennas
    if exact and rank == full:
        remark = "full, exact"
    elif not report.per_slot:
        remark = f"exact; full would be {full} n_r" if exact else f"the least rank found, of {full}"
    elif rank == full:
        remark = "full so far"
    else:
        remark = f"two codewords can differ in just {rank} of {counted(full, 'slot')}"
    return f"{'' if exact else 'at most '}{rank} n_r ({remark})"


def _gain(report: Facts, diversity: Diversity, digits: int = 6) -> str:
    """The normalised product distance or minimum determinant; as a power if no float holds it."""
    root = diversity.coding_gain
    if not report.per_slot:
        if root > 0 and diversity.min_determinant in OUT_OF_RANGE:
            return f"{root:.{digits}g}^{report.code.num_antennas}"
        return determinant_text(diversity.min_determinant, digits)
    if diversity.product_distance in OUT_OF_RANGE:
        return f"{root:.{digits}g}^{report.code.num_slots / 2:g}" if root > 0 else "out of range"
    return f"{diversity.product_distance:.{digits}g}"


def outline(report: Facts) -> list[Branch]:
    """The top of the decoding tree, parents first. Each line lists variables as conditioned."""
    tree, ordering = report._tree, report.ordering.tolist()
    branches: list[Branch] = []
    queue = [(-1, roots(tree))]
    for parent, siblings in queue:
        room = min(_MAX_LISTED_GROUPS, max(0, _MAX_OUTLINE_ROWS - len(branches)))
        for group in siblings[:room]:
            if group.children:
                queue.append((len(branches), [tree[child] for child in group.children]))
            chain = ordering[group.split : group.stop][::-1]
            branches.append(Branch(parent, _listed(report, chain, 32)))
        if rest := siblings[room:]:
            variables = counted(rest[-1].stop - rest[0].start, "variable")
            branches.append(Branch(parent, f"... {counted(len(rest), 'group')} with {variables}"))
    return branches


def r_caption(report: Facts) -> str:
    measurement = report._measurement
    channels = counted(measurement.channels, "random channel")
    return f"R is measured over {channels} to {counted(measurement.rx, 'receive antenna')}."


def comparison(reports: Sequence[Facts]) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of a table with a code in each row."""
    headings = ["code", "K", "n_t", "T", "rate", "n_r", "given", "best", "class"]
    with_diversity = all(report.diversity for report in reports)
    rows = []
    for report in reports:
        code, diversity = report.code, report.diversity
        best = report.exponent if report.optimal else f"{report.lower_bound}..{report.exponent}"
        cells = [title(report), *code.weights.shape, rate_text(code), report.min_rx]
        cells += [report.given_exponent, best, report.decodability]
        if with_diversity and diversity:
            cells.append(f"{'' if diversity.rank_exact else '<='}{diversity.rank}")
            bound = "" if diversity.determinant_exact else "<="
            cells.append(bound + _gain(report, diversity, 4))
        rows.append([str(cell) for cell in cells])
    more = ["slots", "prod dist"] if reports[0].per_slot else ["rank", "min det"]
    return headings + more * with_diversity, rows


def _listed(report: Facts, variables: Sequence[int], most: int) -> str:
    names = " ".join(plain(report.code.names[variable]) for variable in variables[:most])
    return names if len(variables) <= most else f"{names} ... ({len(variables)} in all)"

"""A report in the plain types of JSON."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stbcfsd.analysis.facts import Facts
from stbcfsd.analysis.render.words import MAX_WRITTEN_VARIABLES, OUT_OF_RANGE, panels
from stbcfsd.display.labels import constellation_name

VERSION = 1


def as_dict(report: Facts) -> dict[str, Any]:
    """Every key is always there; one that does not apply is None."""
    code, ordering = report.code, report.ordering.tolist()
    given, ordered, r = (
        [_rows(panel.nonzero) for panel in panels(report)]
        if code.num_variables <= MAX_WRITTEN_VARIABLES
        else [None] * 3
    )
    rereadings = {"wider_tolerance": report._wider_tolerance, "other_layout": report._other_layout}
    return {
        "version": VERSION,
        "name": code.name,
        "num_variables": code.num_variables,
        "num_antennas": code.num_antennas,
        "num_slots": code.num_slots,
        "layout": code.layout,
        "layout_given": code.layout_given,
        "tol": report.tol,
        "per_slot": report.per_slot,
        "rate": report.rate,
        "min_rx": report.min_rx,
        "given_exponent": report.given_exponent,
        "exponent": report.exponent,
        "rounded_exponent": report.rounded_exponent,
        "symbol_exponent": report.symbol_exponent,
        "lower_bound": report.lower_bound,
        "optimal": report.optimal,
        "names": list(code.names),
        "ordering": ordering,
        "ordered_names": list(report.ordered_names),
        "parent": report.parent.tolist(),
        "decodability": report.decodability,
        "conditioned": list(report.conditioned),
        "groups": [list(group) for group in report.groups],
        "pattern": given,
        "ordered_pattern": ordered,
        "r": r,
        "rx": report._measurement.rx,
        "diversity": _diversity(report),
        "warnings": list(report.warnings),
        **{key: value and dataclasses.asdict(value) for key, value in rereadings.items()},
    }


def _rows(matrix: NDArray[np.bool_]) -> list[str]:
    return ["".join(row) for row in np.where(matrix, "1", "0").tolist()]


def _diversity(report: Facts) -> dict[str, Any] | None:
    if (diversity := report.diversity) is None:
        return None
    fields = dataclasses.asdict(diversity) | {"difference": diversity.difference.tolist()}
    positive = ["product_distance", "product_distance_as_given"]
    if diversity.coding_gain > 0:
        positive += ["min_determinant", "min_determinant_as_given"]
    fields |= {key: None for key in positive if fields[key] in OUT_OF_RANGE}
    return {"constellation": constellation_name(report.constellation), **fields}

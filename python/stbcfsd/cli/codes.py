"""List the catalogue of codes."""

from __future__ import annotations

import argparse
import json

from stbcfsd.codes._catalogue import ENTRIES
from stbcfsd.display.labels import rate_text

_FAMILIES = (
    "A name with [_N] is a family, shown at its default size. Add the antennas, as in vblast_8 or "
    "pauli_8, and then any second size: toeplitz_4_16 (symbols), threaded_4_2 (layers), vblast_4_2 "
    "(slots)."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the list as JSON")


def run(args: argparse.Namespace) -> None:
    listed = [(name, entry, entry.build()) for name, entry in ENTRIES.items()]
    if args.json:
        records = [
            {
                "name": name,
                "num_variables": code.num_variables,
                "num_antennas": code.num_antennas,
                "num_slots": code.num_slots,
                "rate": code.rate,
                "parameters": entry.parameters,
                "summary": entry.summary,
            }
            for name, entry, code in listed
        ]
        print(json.dumps(records))
        return

    from stbcfsd.display.console import show, table

    rows = [
        [
            f"{name} [_N]" if entry.parameters else name,
            *map(str, code.weights.shape),
            rate_text(code),
            entry.summary,
        ]
        for name, entry, code in listed
    ]
    show(table(["name", "K", "n_t", "T", "rate", "kind"], rows, ("name", "kind")), _FAMILIES)

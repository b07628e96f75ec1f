"""Choose the weights from a pool that are cheapest to decode."""

from __future__ import annotations

import argparse
import json

from stbcfsd._support.terminal import printable
from stbcfsd.cli._limits import add_search_arguments, live_bounds, read_limits, verdict
from stbcfsd.cli._source import add_code_arguments, read_code
from stbcfsd.design.subcodes import Subcodes, search_subcodes
from stbcfsd.formats.saving import check_path

_CAUTION = "Only the cost of decoding is minimised: check diversity with 'stbcfsd analyze'."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _CAUTION
    add = parser.add_argument
    add(
        "pool",
        metavar="POOL",
        help="a catalogue name, file or formula; pauli_4 is the Pauli basis for 4 antennas",
    )
    add("--size", type=int, required=True, metavar="K", help="how many weights to choose")
    add("--count", type=int, default=5, metavar="N", help="how many choices to list (default: 5)")
    add(
        "--save", metavar="FILE", help="write the best code, in its best ordering (.json .npz .mat)"
    )
    add("--json", action="store_true", help="write JSON, with 0-based variables")
    add_search_arguments(parser)
    add_code_arguments(parser)


def _as_json(pool_name: str | None, found: Subcodes) -> str:
    subcodes = [
        {"exponent": int(exponent), "indices": indices.tolist(), "names": code.names}
        for code, exponent, indices in zip(found, found.exponents, found.indices, strict=True)
    ]
    return json.dumps(
        {
            "pool": pool_name,
            "size": found[0].num_variables,
            "rate": found[0].rate,
            "exponent": int(found.exponents[0]),
            "lower_bound": found.lower_bound,
            "optimal": found.optimal,
            "subcodes": subcodes,
        }
    )


def _as_text(pool_name: str | None, found: Subcodes) -> str:
    best = int(found.exponents[0])
    lines = [
        f"{found[0].num_variables} weights from {pool_name}: rate {found[0].rate:g}",
        f"best exponent {best} ({verdict(best, found.lower_bound)})",
        "",
        "exponent  variables, the last conditioned first",
        *(f"{e:8}  {' '.join(code.names)}" for code, e in zip(found, found.exponents, strict=True)),
        "",
        _CAUTION,
    ]
    return printable("\n".join(lines))


def run(args: argparse.Namespace) -> None:
    if args.save is not None:
        check_path(args.save)
    pool = read_code(args.pool, args)
    with live_bounds() as progress:
        found = search_subcodes(
            pool, args.size, count=args.count, progress=progress, **read_limits(args)
        )
    # Whichever of the two outputs fails, the other still holds the result.
    try:
        if args.save is not None:
            found[0].save(args.save)
    finally:
        print((_as_json if args.json else _as_text)(pool.name, found))

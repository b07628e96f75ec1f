"""Find codes of full diversity that are cheap to decode, for antennas and a rate."""

from __future__ import annotations

import argparse
import functools

from stbcfsd.cli._designs import add_design_arguments, ratio, run_search
from stbcfsd.design.front import design


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--antennas", type=int, required=True, metavar="N", help="transmit antennas, 2 to 8")
    add("--rate", type=ratio, required=True, help="complex symbols a slot, such as 2 or 3/4")
    add("--slots", type=int, metavar="T", help="default: a few, up to the next power of two")
    add(
        "--max-exponent",
        type=int,
        metavar="E",
        help="list only the best code that costs M^E or less (default: the best for each exponent)",
    )
    add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    search = functools.partial(
        design, args.antennas, args.rate, max_exponent=args.max_exponent, slots=args.slots
    )
    run_search(search, args)

"""Find the best ordering of a pattern in a PACE .gr file."""

from __future__ import annotations

import argparse
import json
import sys
import time

from stbcfsd.cli._limits import add_search_arguments, byte_count, live_bounds, read_limits, verdict
from stbcfsd.formats import pace
from stbcfsd.formats.text import read_stream
from stbcfsd.loading import read_pace
from stbcfsd.ordering.search import DEFAULT_MEMORY_LIMIT, METHODS, order_hrqf
from stbcfsd.pattern import Pattern, fsd_exponent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "To order the variables of a code, use 'stbcfsd analyze'."
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a .gr file; standard input if '-' or left out"
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--pace",
        action="store_true",
        help="write the PACE answer: the depth, then each vertex's 1-based parent, 0 for a root",
    )
    output.add_argument("--json", action="store_true", help="write JSON, with 0-based variables")
    parser.add_argument("--method", choices=METHODS, default="auto", help="default: auto")
    add_search_arguments(parser)
    parser.add_argument(
        "--memory-limit",
        type=byte_count,
        default=DEFAULT_MEMORY_LIMIT,
        metavar="SIZE",
        help="for the search's tables, such as 512M (default: 2G)",
    )


def _read(file: str | None) -> Pattern:
    if file not in (None, "-"):
        return read_pace(file)
    if file is None and sys.stdin.isatty():
        raise ValueError("name a .gr file, or pipe one to standard input")
    return Pattern(pace.parse_graph(read_stream(sys.stdin.buffer, pace.MAX_GRAPH_BYTES)))


def run(args: argparse.Namespace) -> None:
    pattern = _read(args.file)
    start = time.perf_counter()
    with live_bounds() as progress:
        limits = read_limits(args) | {"memory_limit": args.memory_limit}
        best = order_hrqf(pattern, args.method, progress=progress, **limits)
    seconds = time.perf_counter() - start
    outcome = f"{best.exponent} ({verdict(best.exponent, best.lower_bound)})"

    if args.pace:
        sys.stdout.write(pace.answer_text(best.exponent, best.parent))
        # The answer format has no place to say so.
        if not best.optimal:
            print(f"stbcfsd: depth {outcome}", file=sys.stderr)
    elif args.json:
        fields = {
            "num_variables": len(pattern),
            "given_exponent": fsd_exponent(pattern),
            "exponent": best.exponent,
            "lower_bound": best.lower_bound,
            "optimal": best.optimal,
            "ordering": best.ordering.tolist(),
            "parent": best.parent.tolist(),
            "method": args.method,
            "seconds": round(seconds, 6),
        }
        print(json.dumps(fields))
    else:
        # The ordering can fill a screen, so it comes before the figures.
        print("ordering (0-based) ", *best.ordering.tolist())
        print(f"variables           {len(pattern)}")
        print(f"exponent as given   {fsd_exponent(pattern)}")
        print(f"best exponent       {outcome}")

"""The flags and outputs that `design` and `improve` share."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable

from stbcfsd.cli._constellation import add_constellation_arguments, read_constellation
from stbcfsd.cli._limits import add_search_arguments, read_limits
from stbcfsd.design.render import as_dict
from stbcfsd.design.results import Designs
from stbcfsd.display.figures import check_figure_path
from stbcfsd.display.labels import determinant_text
from stbcfsd.display.live import LiveLine
from stbcfsd.formats.files import replacing
from stbcfsd.formats.saving import check_path


def add_design_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the constellation, the limits of the search and the outputs."""
    add_constellation_arguments(parser, required=True)
    search = parser.add_argument_group("search")
    add_search_arguments(search, seconds=60.0)
    add = search.add_argument
    add("--target", type=ratio, metavar="DET", help="stop at this determinant, such as 1/7")
    add("--rounds", type=int, metavar="N", help="stop after N rounds, each twice the last")
    add(
        "--orthonormal",
        action=argparse.BooleanOptionalAction,
        help="require orthogonal weights of equal energy, or not (default: if they start so)",
    )
    add = parser.add_argument_group("output").add_argument
    add("--save", metavar="FILE", help="write the best code (.json .npz .mat)")
    add("--save-all", metavar="FILE", help="write every code: a.json gives a_1.json, a_2.json, ...")
    add("--plot", metavar="FILE", help="draw determinant against exponent: .png, .pdf, .svg, ...")
    add("--latex", metavar="FILE", help="write the table and the weights as LaTeX (.tex)")
    add("--json", action="store_true", help="print the table as JSON")


def ratio(text: str) -> float:
    """A decimal or a fraction.

    >>> ratio("3/2"), ratio("0.64")
    (1.5, 0.64)
    """
    above, slash, below = text.partition("/")
    try:
        return float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"expected a number such as 3/2, not {text!r}") from None


def run_search(search: Callable[..., Designs], args: argparse.Namespace) -> None:
    """Calls `search` with the constellation and the shared flags, and writes what it finds."""
    for path in (args.save, args.save_all):
        if path is not None:
            check_path(path)
    if args.latex is not None:
        check_path(args.latex, (".tex", ".latex"))
    if args.plot is not None:
        check_figure_path(args.plot)
    with LiveLine(at_once=True) as line:
        line("searching")
        found = search(
            read_constellation(args),
            target=args.target,
            rounds=args.rounds,
            orthonormal=args.orthonormal,
            progress=lambda exponent, determinant, seconds: line(
                f"min det {determinant_text(determinant)}   exponent {exponent}   {seconds:.1f} s"
            ),
            **read_limits(args),
        )
    # Files come first, so that a closed pipe does not lose them; the table is printed even if one
    # fails.
    try:
        _write_files(found, args)
    finally:
        _print(found, args.json)
    if found.interrupted:
        raise KeyboardInterrupt
    if not found.full_diversity[0]:
        print("stbcfsd: warning: no code was proved to have full diversity", file=sys.stderr)


def _write_files(found: Designs, args: argparse.Namespace) -> None:
    if args.save is not None:
        found[0].save(args.save)
    if args.save_all is not None:
        path = check_path(args.save_all)
        for number, code in enumerate(found, 1):
            code.save(path.with_stem(f"{path.stem}_{number}"))
    if args.latex is not None:
        with replacing(args.latex) as file:
            file.write(found.to_latex().encode())
    if args.plot is not None:
        found.plot(args.plot)


def _print(found: Designs, as_json: bool) -> None:
    if as_json:
        print(json.dumps(as_dict(found)))
        return
    from stbcfsd.display.console import show

    show(found)

"""Find a code's best ordering and explain it, or compare several codes."""

from __future__ import annotations

import argparse
import json
import sys
import warnings
from collections.abc import Sequence

from stbcfsd.analysis import Report, analyze
from stbcfsd.analysis.cautions import ReadingWarning
from stbcfsd.analysis.render import html, latex, plots, words
from stbcfsd.cli._constellation import add_constellation_arguments, read_constellation
from stbcfsd.cli._limits import add_search_arguments, live_bounds, read_limits
from stbcfsd.cli._source import add_code_arguments, read_code
from stbcfsd.code import Code
from stbcfsd.formats import saving
from stbcfsd.formats.files import as_path, replacing
from stbcfsd.ordering.search import METHODS

_LEGEND = (
    "n_r: receive antennas needed. given, best: the exponent as given and at best; a..b if not "
    "proved."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("codes", nargs="+", metavar="CODE", help="a catalogue name, a file or a formula")
    add_search_arguments(parser)
    add_code_arguments(parser)
    add_constellation_arguments(parser)

    add = parser.add_argument_group("analysis").add_argument
    add("--tol", type=float, help="relative size up to which a coupling is zero (default: 1e-9)")
    add("--per-slot", action="store_true", help="each slot has a channel of its own, as in OFDM")
    add("--rx", type=int, help="receive antennas for measuring R (default: the fewest needed)")
    add("--method", choices=METHODS, default="auto", help="of ordering (default: auto)")
    add(
        "--max-differences",
        type=float,
        metavar="N",
        help="codeword differences to try for the minimum determinant, such as 1e10",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON; a list for several codes")
    add("--plot", metavar="FILE", help="draw the figure: .png, .pdf, .svg, ...")
    add("--save", metavar="FILE", help="write the reordered code: .json, .npz, .mat")
    for flag, what in (("--latex", "the matrices as LaTeX"), ("--html", "the report as HTML")):
        add(
            flag, nargs="?", const="-", metavar="FILE", help=f"write {what}, or print it if no FILE"
        )


def run(args: argparse.Namespace) -> None:
    constellation = read_constellation(args)
    codes = [read_code(text, args, warn=False) for text in args.codes]
    printed = _check_outputs(args, codes)
    reports = []
    for code in codes:
        with live_bounds() as progress, warnings.catch_warnings():
            warnings.simplefilter("ignore", ReadingWarning)
            report = analyze(
                code,
                constellation,
                tol=args.tol,
                per_slot=args.per_slot,
                rx=args.rx,
                method=args.method,
                max_differences=args.max_differences,
                progress=progress,
                **read_limits(args),
            )
        reports.append(report)

    # Files come first, so that a reader who closes the pipe early does not lose them; and the
    # findings are printed even if a file fails.
    documents = [(args.latex, latex.document_part), (args.html, html.page)]
    try:
        if args.save is not None:
            codes[0].reordered(reports[0].best).save(args.save)
        for path, render in documents:
            if path not in (None, "-"):
                with replacing(path) as file:
                    file.write(render(reports).encode())
        if args.plot is not None:
            plots.plot(reports, args.plot)
    finally:
        if args.json:
            records = [report.to_dict() for report in reports]
            print(json.dumps(records if len(records) > 1 else records[0], allow_nan=False))
        for path, render in documents:
            if path == "-":
                print(render(reports), end="")
        _print(reports, text=not printed)


def _check_outputs(args: argparse.Namespace, codes: Sequence[Code]) -> bool:
    """Refuses what could not be written. True if an option takes over standard output."""
    printed = [args.json, args.latex == "-", args.html == "-"]
    if sum(printed) > 1:
        raise ValueError("only one of --json, --latex and --html can print; give the others a FILE")
    if args.save is not None:
        if len(codes) > 1:
            raise ValueError(f"--save writes one code, but {len(codes)} were given")
        saving.check_path(args.save)
    if args.plot is not None:
        plots.check_path(args.plot, len(codes))
    if args.latex is not None:
        latex.check_size(max(code.num_variables for code in codes))
    for flag, path, suffixes in (
        ("--latex", args.latex, (".tex", ".latex")),
        ("--html", args.html, (".html", ".htm")),
    ):
        if path in (None, "-"):
            continue
        # In `analyze a.mat --latex b.mat`, b.mat is a code, and must not be overwritten.
        if as_path(path).suffix.lower() not in suffixes:
            raise ValueError(
                f"{flag} writes a {suffixes[0]} file, not {path}; "
                f"to print, put {flag} after the codes"
            )
        saving.check_path(path, suffixes)
    return any(printed)


def _print(reports: Sequence[Report], *, text: bool) -> None:
    """Prints the text if it is wanted, and any warnings that the text does not hold."""
    from stbcfsd.display.console import show, table

    if text and len(reports) == 1:
        show(reports[0])
        return
    if text:
        show(table(*words.comparison(reports), words=("code", "class")), _LEGEND)
    for report in reports:
        for message in report.warnings:
            print(f"stbcfsd: warning: {words.title(report)}: {message}", file=sys.stderr)

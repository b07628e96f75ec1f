"""Simulate error rates against SNR, or plot and merge saved results."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from stbcfsd._support.extras import require
from stbcfsd._support.terminal import printable
from stbcfsd.cli._channel import add_channel_arguments, read_channel
from stbcfsd.cli._constellation import add_constellation_arguments, read_constellation
from stbcfsd.cli._points import accept_negative_values, count, count_or_none, decibels
from stbcfsd.cli._source import add_code_arguments, read_code
from stbcfsd.code import Code
from stbcfsd.decoding.decoder import STRATEGIES
from stbcfsd.display.figures import check_figure_path
from stbcfsd.simulation import Curve, load_curves, plot_curves, save_curves
from stbcfsd.simulation.records import AXES
from stbcfsd.simulation.render.plots import DEFAULT_PANELS, PANELS, check_panels
from stbcfsd.simulation.runner import DEFAULT_MAX_CODEWORDS, DEFAULT_MAX_ERRORS, Simulation

CONNECT_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    accept_negative_values(parser)
    parser.usage = (
        "%(prog)s CODE... (--pam M | --qam Q | --psk Q) (--snr DB | --ebn0 DB) [options]\n"
        "       %(prog)s --from FILE... [--out FILE] [--plot FILE] [--json]"
    )
    parser.epilog = "example: %(prog)s golden silver --qam 16 --rx 2 --snr 0:2:24 --plot ber.png"
    _add_run_arguments(parser)
    add = parser.add_argument_group("results").add_argument
    add(
        "--from",
        dest="saved",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="simulate nothing: read result files, and merge those whose seeds differ",
    )
    add("-o", "--out", metavar="FILE", help="a CSV file of counts; resumed if it exists")
    add("--plot", metavar="FILE", help="a figure to write, such as .png, .pdf or .svg")
    add(
        "--panels",
        default=",".join(DEFAULT_PANELS),
        metavar="NAMES",
        help=f"what to plot, of {','.join(PANELS)} (default: %(default)s)",
    )
    add("--against", choices=AXES, help="the plot's horizontal axis (default: as simulated)")
    add("--json", action="store_true", help="print JSON in place of the tables")
    add("--quiet", action="store_true", help="show no progress bar")


def _add_run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("codes", nargs="*", metavar="CODE", help="catalogue name, file or formula")
    add_constellation_arguments(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--snr", type=decibels, metavar="DB", help="START:STEP:STOP with its stop, or A,B,C")
    add("--ebn0", type=decibels, metavar="DB", help="the points as Eb/N0")
    add = parser.add_argument_group("the run").add_argument
    add(
        "--max-errors",
        type=count_or_none,
        default=DEFAULT_MAX_ERRORS,
        metavar="N",
        help="stop a point at this many wrong codewords, or 'none' (default: %(default)s)",
    )
    add(
        "--max-codewords",
        type=count,
        default=DEFAULT_MAX_CODEWORDS,
        metavar="N",
        help="or at this many codewords (default: %(default).0e)",
    )
    add("--seed", type=count, default=0, metavar="N", help="default: 0")
    add("--strategy", choices=STRATEGIES, default="auto", help="the decoder's (default: auto)")
    add("--threads", type=int, metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add_channel_arguments(parser)
    add_code_arguments(parser)


def run(args: argparse.Namespace) -> None:
    panels = check_panels([panel.strip().lower() for panel in args.panels.split(",")])
    if args.plot is not None:
        check_figure_path(args.plot)
        if args.out is not None and os.path.realpath(args.out) == os.path.realpath(args.plot):
            raise ValueError("--out and --plot name the same file")
    curves, saved = (_load(args), True) if args.saved else _simulate(args)
    # Neither a closed pipe nor a failed figure may cost the other its results.
    try:
        _show(curves, args)
    finally:
        if args.plot is not None:
            plot_curves(curves, args.plot, panels=panels, axis=args.against)
    if not saved:
        raise ValueError(f"the run is complete, but {args.out} does not have all its counts")


def _load(args: argparse.Namespace) -> list[Curve]:
    running = argparse.ArgumentParser()
    _add_run_arguments(running)
    for name, default in vars(running.parse_args([])).items():
        if getattr(args, name) != default:
            flag = "a code" if name == "codes" else f"--{name.replace('_', '-')}"
            raise ValueError(f"--from simulates nothing, so {flag} cannot go with it")
    curves = load_curves(args.saved)
    if not curves:
        raise ValueError(f"there are no counts yet in {', '.join(args.saved)}")
    if args.out is not None:
        save_curves(curves, args.out)
    return curves


def _simulate(args: argparse.Namespace) -> tuple[list[Curve], bool]:
    """The curves, and False if the result file could not be written at the end."""
    if not args.codes:
        raise ValueError("name a code to simulate, or saved results with --from")
    codes = [_code(text, args) for text in args.codes]
    constellation = read_constellation(args)
    if constellation is None:
        raise ValueError("name a constellation with --pam, --qam or --psk")
    if args.snr is None and args.ebn0 is None:
        raise ValueError("give the points with --snr or --ebn0, such as --snr 0:2:24")
    simulation = Simulation(
        codes,
        constellation,
        snr_db=args.snr,
        ebn0_db=args.ebn0,
        max_errors=args.max_errors,
        max_codewords=args.max_codewords,
        seed=args.seed,
        threads=args.threads,
        strategy=args.strategy,
        **read_channel(args, codes),
    )
    try:
        with _client(args.scheduler) as client:
            saved = simulation.run(args.out, client, progress=not args.quiet)
    except BaseException as error:
        # Whatever ends the run, the counts so far are shown.
        interrupted = isinstance(error, KeyboardInterrupt)
        if (curves := simulation.curves()) or interrupted:
            _show(curves, args)
        if interrupted and args.out is not None:
            print(printable(f"The same command resumes from {args.out}."), file=sys.stderr)
        raise
    return simulation.curves(), saved


def _code(text: str, args: argparse.Namespace) -> Code:
    per_slot = args.per_slot or args.slot_correlation not in (None, 1)
    try:
        return read_code(text, args, per_slot=per_slot)
    except ValueError as error:
        if text.lower().endswith(".csv"):
            raise ValueError(f"{error}\nIf it holds saved results, name it with --from.") from None
        raise


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    # Given no address, Dask would quietly start a cluster of its own.
    if not address.strip():
        raise ValueError("--scheduler needs an address such as tcp://HOST:8786")
    distributed = require("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield client
        except (distributed.KilledWorker, CancelledError, ImportError, RuntimeError) as error:
            raise ValueError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}). "
                "Check that it is up, and that its scheduler and workers have this stbcfsd"
            ) from None


def _show(curves: list[Curve], args: argparse.Namespace) -> None:
    if args.json:
        print(json.dumps([curve.to_dict() for curve in curves]))
    elif curves:
        print("\n\n".join(map(str, curves)))

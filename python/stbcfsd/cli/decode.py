"""Decode the received signals of a .npz or .mat file."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stbcfsd.cli._constellation import add_constellation_arguments, read_constellation
from stbcfsd.cli._source import add_code_arguments, read_code
from stbcfsd.decoding.decoder import STRATEGIES, Decoder
from stbcfsd.display.live import LiveLine
from stbcfsd.formats.files import as_path, naming
from stbcfsd.formats.saving import check_path
from stbcfsd.formats.signals import BATCH_AXES, DECISIONS_SUFFIXES, read_link, write_decisions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `stbcfsd decode`."""
    add = parser.add_argument
    add("code", help="a catalogue name, a file or a formula")
    add("file", help="a .npz or .mat file with Y (n_r x T a codeword) and H (n_r x n_t)")
    add_constellation_arguments(parser, required=True)
    add("-o", "--out", metavar="FILE", help="save to a .npz or .mat file (default: print CSV)")
    add("--received", default="Y", metavar="NAME", help="the array that is Y")
    add("--channel", default="H", metavar="NAME", help="the array that is H")
    add("--batch-axes", choices=BATCH_AXES, help="where they are (default: wherever they fit)")
    add("--transposed", action="store_true", help="the file has Y = X H, with time in rows")
    add("--per-slot", action="store_true", help="H has a channel for each slot")
    noise = parser.add_mutually_exclusive_group().add_argument
    noise("--noise-var", type=float, help="also give max-log LLRs, for this noise variance")
    noise("--noise-cov", metavar="NAME", help="the array that is the noise covariance; gives LLRs")
    add("--clip", type=float, help="the largest magnitude of an LLR")
    add("--strategy", choices=STRATEGIES, default="auto")
    add("--max-nodes", type=int, help="the most nodes for the decision of one codeword")
    add("--bounded-llr", action="store_true", help="let --max-nodes bound the LLRs too")
    add("--threads", type=int, help="default: all cores")
    add_code_arguments(parser)


def run(args: argparse.Namespace) -> None:
    """Decodes, and saves or prints the decisions."""
    out = None if args.out is None else check_path(args.out, DECISIONS_SUFFIXES)
    if out is not None and out.resolve() == as_path(args.file).resolve():
        raise ValueError("--out names the input file, whose signals would be lost")
    is_soft = args.noise_var is not None or args.noise_cov is not None
    if (args.clip is not None or args.bounded_llr) and not is_soft:
        flag = "--bounded-llr" if args.bounded_llr else "--clip"
        raise ValueError(f"{flag} applies to LLRs, which need --noise-var or --noise-cov")
    code = read_code(args.code, args, per_slot=args.per_slot)
    constellation = read_constellation(args)
    assert constellation is not None  # the parser requires one
    options = {"max_nodes": args.max_nodes, "per_slot": args.per_slot}
    decoder = Decoder(code, constellation, args.strategy, args.threads, **options)
    link = read_link(
        args.file,
        code,
        (args.received, args.channel),
        batch_axes=args.batch_axes,
        transposed=args.transposed,
        per_slot=args.per_slot,
        noise_cov=args.noise_cov,
    )
    # Unless --max-nodes may bound the LLRs, they take a pass of their own.
    two_passes = is_soft and args.max_nodes is not None and not args.bounded_llr
    with naming(args.file), LiveLine() as line:

        def progress(done: int, total: int) -> None:
            line(f"{done:,} of {total:,} codewords, {line.seconds:.0f} s", done / total)

        given = {"noise_var": args.noise_var, "noise_cov": link.noise_cov, "progress": progress}
        decisions = decoder.decode(link.Y, link.H, clip=0 if two_passes else args.clip, **given)
        arrays = dict(vars(decisions))
        if two_passes:
            arrays["llr"] = decoder.llr(link.Y, link.H, clip=args.clip, **given)
    if out is None:
        _print_csv(arrays)
    else:
        write_decisions(out, arrays, link.batch_axes)
    if cut := np.count_nonzero(arrays["truncated"]):
        print(f"stbcfsd: --max-nodes cut {cut} codewords short", file=sys.stderr)


def _print_csv(arrays: Mapping[str, NDArray[Any]]) -> None:
    """A row for each codeword. Columns are numbered, so no user's text is among them."""
    metric = arrays["metric"]
    header, blocks = [], []
    for name, array in arrays.items():
        width = array.shape[-1] if array.ndim > metric.ndim else 0
        header += [f"{name}_{n}" for n in range(width)] or [name]
        blocks.append(array.reshape(metric.size, max(width, 1)))
    np.savetxt(sys.stdout, np.hstack(blocks), "%.17g", ",", header=",".join(header), comments="")

"""Raise a code's minimum determinant, at no cost in decoding."""

from __future__ import annotations

import argparse
import functools

from stbcfsd.cli._designs import add_design_arguments, run_search
from stbcfsd.cli._source import add_code_arguments, read_code
from stbcfsd.design.front import improve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="a catalogue name, a file or a formula")
    add_design_arguments(parser)
    add_code_arguments(parser)


def run(args: argparse.Namespace) -> None:
    run_search(functools.partial(improve, read_code(args.code, args)), args)

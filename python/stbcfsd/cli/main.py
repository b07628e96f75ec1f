"""Finds the subcommands, and turns errors into messages and exit statuses."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import stbcfsd
from stbcfsd import cli
from stbcfsd._core import runtime
from stbcfsd._support.extras import MissingExtraError
from stbcfsd._support.terminal import printable

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags are off: a flag added later would make one ambiguous, and break a script.
    parser = _Parser(prog="stbcfsd", description=stbcfsd.__doc__, allow_abbrev=False)
    parser.add_argument(
        "--version",
        action="version",
        version=f"stbcfsd {stbcfsd.__version__} (instruction set: {runtime.active_isa()})",
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for _, name, _ in pkgutil.iter_modules(cli.__path__):
        if name == "main" or name.startswith("_"):
            continue
        module = importlib.import_module(f"stbcfsd.cli.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _fail(message: str) -> int:
    print(f"stbcfsd: error: {printable(message)}", file=sys.stderr)
    return BAD_INPUT


def _warn(message: Warning | str, *_place: object, **_options: object) -> None:
    print(f"stbcfsd: warning: {printable(str(message))}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command line, and returns its exit status."""
    # Python has None for a stream that the shell closed, as `2>&-` does. Using it would crash, and
    # `print` would send what is meant for standard error among the results.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.showwarning = _warn
            args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes standard output again at exit, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, TypeError, MissingExtraError) as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("out of memory")
    except KeyboardInterrupt:
        print("stbcfsd: interrupted", file=sys.stderr)
        return INTERRUPTED
    return 0

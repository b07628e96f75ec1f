"""How every command names a code: by catalogue name, file, formula or encoder."""

from __future__ import annotations

import argparse
import os
import re
import sys
from pathlib import Path

from stbcfsd.analysis.cautions import warn_of_reading
from stbcfsd.code import LAYOUTS, Code
from stbcfsd.codes import _catalogue, get
from stbcfsd.formats import encoder, programs
from stbcfsd.formats.code_file import CodeReader
from stbcfsd.formats.files import naming, open_binary, spooled
from stbcfsd.formats.record import CodeRecord
from stbcfsd.formats.stack import Stacker

# A catalogue name or a path has none of these, and a matrix cannot do without them.
_FORMULA = re.compile(r"[\[{;&\n]|\w\(.*,")
_PATH = re.compile(r"[/\\]|\.\w+$")


def add_code_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options that say how to read a file or a formula."""
    group = parser.add_argument_group("reading a code from a file or a formula")
    add = group.add_argument
    add("--layout", choices=LAYOUTS, help="what the rows of a matrix are (default: antennas)")
    add("--shape", type=_shape, metavar="ROWS,COLUMNS", help="the size of one matrix, as written")
    add("--axis", type=int, help="the axis of the array that counts the weights, from 0")
    add("--variable", metavar="NAME", help="the variable that has the weights or the design")
    add("--dispersion", metavar="A,B", help="the two variables that have dispersion matrices")
    add("--real", action="store_true", help="every symbol of the design is real")
    add("--real-symbols", metavar="NAMES", help="these are real; x stands for x1, x2, ...")
    add(
        "--define",
        type=_definition,
        action="append",
        metavar="NAME=VALUE",
        help="a constant of the design, such as theta=pi/4; may be repeated",
    )
    add("--symbols", metavar="NAMES", help="the order of the design's symbols, such as x1,y1,x2,y2")
    add = parser.add_argument_group("running an encoder").add_argument
    add(
        "--run-encoder",
        type=int,
        metavar="NUM_SYMBOLS",
        help="RUN a .m or .py file, given as FILE or FILE:FUNCTION, on this many symbols",
    )
    add("--symbols-as", choices=encoder.SHAPES, help="how it takes them (default: whichever works)")
    add(
        "--encoder-time-limit",
        type=float,
        default=encoder.DEFAULT_SECONDS,
        metavar="SECONDS",
        help="default: %(default)g",
    )


def read_code(
    text: str, args: argparse.Namespace, *, warn: bool = True, per_slot: bool = False
) -> Code:
    """The code that `text` names: a catalogue name, a file, `-` for standard input, or a formula.

    A catalogue name comes before a file of that name, which `./NAME` reaches. With `warn`, a
    user's own code gets the warnings on layout and rounding that a report would give. They compare
    exponents, which depend on `per_slot`.
    """
    is_file = os.path.exists(os.path.expanduser(text))
    is_formula = not is_file and _FORMULA.search(text) and not re.search(r"\.[a-z]{1,4}$", text)
    is_path = is_file or text == "-" or _PATH.search(text) or programs.split_target(text)
    # What is nothing else goes to the catalogue too, which suggests names.
    if _catalogue.resolve(text) or not (is_path or is_formula):
        return get(text)
    code = _own_code(text, bool(is_formula), args)
    if warn:
        warn_of_reading(code, per_slot=per_slot)
    return code


def _own_code(text: str, is_formula: bool, args: argparse.Namespace) -> Code:
    target = programs.split_target(text)
    if target and args.run_encoder is not None:
        return _from_encoder(text, args)
    if target and target.function and not os.path.exists(text):
        raise ValueError(f"{text} names a function: to run it give --run-encoder NUM_SYMBOLS")
    stacker, constants = Stacker(args.shape, args.axis), dict(args.define or ())
    real = args.real or args.real_symbols or False
    reader = CodeReader(
        args.layout, stacker, args.variable, args.dispersion, real, constants, args.symbols
    )
    if is_formula:
        return _named(reader.from_text(text), "formula")
    path = None if text == "-" else Path(text)
    opened = open_binary(text) if path else spooled(sys.stdin.buffer)
    with opened as file, naming(text if path else "standard input"):
        return _named(reader.from_file(file, path), path.stem if path else "stdin")


def _named(record: CodeRecord, title: str) -> Code:
    record["name"] = record.get("name") or title
    return Code(**record)


def _from_encoder(target: str, args: argparse.Namespace) -> Code:
    if args.real_symbols:
        raise ValueError("an encoder's symbols are all complex, or with --real all real")
    options = {"symbols_as": args.symbols_as, "time_limit": args.encoder_time_limit}
    return Code.from_encoder(target, args.run_encoder, args.layout, real=args.real, **options)


def _shape(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\(? *[0-9]{1,9}( *[,x ] *[0-9]{1,9}){1,2} *\)?", text):
        raise argparse.ArgumentTypeError(f"expected ROWS,COLUMNS such as 2,2, not {text!r}")
    return tuple(map(int, re.findall(r"[0-9]+", text)))


def _definition(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE such as theta=pi/4, not {text!r}")
    return name.strip(), value

"""The flags that bound a search, and the words for how it goes and how it ended."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from stbcfsd.display.live import LiveLine

_SIZE = re.compile(r"([0-9]{1,18}(?:\.[0-9]*)?) ?(?:([KMGT])i?)?B?", re.IGNORECASE)


def add_search_arguments(parser: argparse._ActionsContainer, seconds: float = 10.0) -> None:
    """Adds --time-limit, which is `seconds` by default, --threads and --seed."""
    add = parser.add_argument
    add(
        "--time-limit",
        type=float,
        default=seconds,
        metavar="SECONDS",
        help="stop with the best so far after this long; inf for no limit (default: %(default)g)",
    )
    add("--threads", type=int, metavar="N", help="default: one for each core")
    add("--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)")


def read_limits(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that those flags stand for, in every function that searches."""
    return {"time_limit": args.time_limit, "threads": args.threads, "seed": args.seed}


@contextmanager
def live_bounds() -> Iterator[Callable[[int, int, float], None]]:
    """A `progress` callback that shows both bounds on the exponent."""
    with LiveLine() as line:
        yield lambda lower, upper, seconds: line(
            f"lower bound {lower}   best exponent {upper}   gap {upper - lower}   {seconds:.1f} s"
        )


def byte_count(text: str) -> int:
    """The bytes in a size with an optional binary unit.

    >>> byte_count("1.5K"), byte_count("2GiB")
    (1536, 2147483648)
    """
    size = _SIZE.fullmatch(text.strip())
    if size is None:
        raise argparse.ArgumentTypeError(f"expected a size such as 512M or 2G, not {text!r}")
    power = "KMGT".index(size[2].upper()) + 1 if size[2] else 0
    return int(float(size[1]) * 1024**power)


def verdict(exponent: int, lower_bound: int) -> str:
    """Whether an exponent is proved to be the least.

    >>> verdict(5, 5), verdict(7, 5)
    ('proved optimal', 'not proved; the least is 5 to 7')
    """
    if exponent == lower_bound:
        return "proved optimal"
    return f"not proved; the least is {lower_bound} to {exponent}"

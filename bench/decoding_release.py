"""This version beside an earlier release, on one thread and the same codewords.

Usage: python bench/decoding_release.py PYTHON, an interpreter that has the release installed.
"""

import argparse
import os
import pickle
import subprocess
import sys
import time
from functools import cache

import numpy as np

from _decoding_rows import (
    HARD_ROWS,
    LOW_ROWS,
    POINT_ROWS,
    ROWS,
    SMALL_ROWS,
    SOFT_ROWS,
    Row,
    geometric_mean,
)

TABLES = {
    "soft": ("llr", SOFT_ROWS),
    "hard": ("decode", HARD_ROWS),
    "easy": ("decode", ROWS),
    "low": ("decode", LOW_ROWS),
    "small": ("llr", SMALL_ROWS),
    "points": ("decode", POINT_ROWS),
    "points-soft": ("llr", POINT_ROWS),
    "single": ("one a call", [ROWS[0], ROWS[7], ROWS[-1]]),
}
MOST_CODEWORDS = 16384
decoder_of, draw = cache(Row.decoder), cache(Row.draw)


def run(row: Row, call: str, count: int) -> tuple[float, np.ndarray]:
    """The seconds for some codewords, and their ratios or symbols."""
    decoder, (Y, H), noise_var = decoder_of(row), draw(row, count), row.noise_var
    batches = list(zip(Y, H, strict=True)) if call == "one a call" else [(Y, H)]
    start = time.perf_counter()
    if call == "llr":
        results = [decoder.llr(Y, H, noise_var)]
    else:
        results = [decoder.decode(*batch).symbols for batch in batches]
    return time.perf_counter() - start, np.array(results)


def serve() -> None:
    """Answers each request on standard input. The release's interpreter runs this."""
    while sys.stdin.buffer.peek(1):
        seconds, result = run(*pickle.load(sys.stdin.buffer))
        pickle.dump((seconds, result.tobytes()), sys.stdout.buffer)
        sys.stdout.flush()


def compare(release: subprocess.Popen, row: Row, call: str, seconds: float) -> float:
    def ask(count: int) -> tuple[float, bytes]:
        pickle.dump((row, call, count), release.stdin)
        release.stdin.flush()
        return pickle.load(release.stdout)

    count = 16
    while (answer := ask(count))[0] < seconds / 4 and count < MOST_CODEWORDS:
        count *= 4
    theirs, expected = answer
    ours, result = run(row, call, count)
    if not np.allclose(result.ravel(), np.frombuffer(expected), rtol=1e-9, atol=1e-9):
        raise SystemExit(f"{row}: the results differ")
    for _ in range(min(15, int(seconds / theirs))):
        theirs, ours = min(theirs, ask(count)[0]), min(ours, run(row, call, count)[0])
    ours = min(ours, run(row, call, count)[0])
    noise = {"noise_var": row.noise_var} if call == "llr" else {}
    nodes = decoder_of(row).decode(*draw(row, count), **noise).nodes
    print(
        f"| {row} | {count} | {theirs / count * 1e6:.4g} | {ours / count * 1e6:.4g} "
        f"| {theirs / ours:.3g} | {nodes.mean():.0f} | {nodes.max()} |",
        flush=True,
    )
    return theirs / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--seconds", type=float, default=4, help="for the release, on each row")
    args = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        # Shared cores drift apart in speed, so both processes take turns on one.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    command = [args.python, "-c", "import decoding_release; decoding_release.serve()"]
    environment = os.environ | {"PYTHONPATH": os.path.dirname(os.path.abspath(__file__))}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, **pipes) as release:
        for name in args.tables:
            print(f"| {name} | codewords | release, µs | now, µs | ratio | mean nodes | most |")
            print("| --- " * 7 + "|")
            call, rows = TABLES[name]
            ratios = [compare(release, row, call, args.seconds) for row in rows]
            mean, least = geometric_mean(ratios), min(ratios)
            print(f"\nSame results. Ratio: geometric mean {mean:.3g}, least {least:.3g}.\n")


if __name__ == "__main__":
    main()

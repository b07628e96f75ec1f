"""How long a source build takes, beside that of an earlier release, on Linux or macOS.

Usage: python bench/build.py RELEASE, a folder with the source of the release.

Each is built from nothing by `pip wheel`, on all cores. The times include pip's own work, and its
fetching of the build requirements.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def build(source: Path) -> tuple[float, float]:
    """The seconds on the clock, and of processor time."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, source]
        start, before = time.perf_counter(), os.times()
        subprocess.run(command, check=True, env=os.environ | {"CCACHE_DISABLE": "1"})
        clock, after = time.perf_counter() - start, os.times()
    user = after.children_user - before.children_user
    return clock, user + after.children_system - before.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("release", type=Path)
    parser.add_argument("--rounds", type=int, default=2, help="of which the quickest counts")
    args = parser.parse_args()
    sources = [args.release.resolve(), Path(__file__).resolve().parents[1]]
    rounds = [[build(source) for source in sources] for _ in range(args.rounds)]
    release, now = (min(times) for times in zip(*rounds, strict=True))
    print("| time | release, s | now, s | saved |\n| --- | --- | --- | --- |")
    for name, before, after in zip(("on the clock", "of the processor"), release, now, strict=True):
        print(f"| {name} | {before:.0f} | {after:.0f} | {1 - after / before:.0%} |")


if __name__ == "__main__":
    main()

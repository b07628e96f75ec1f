"""Constellations other than PAM: the vector route beside the stable one, on one thread."""

from functools import partial

import numpy as np

from _decoding_rows import POINT_ROWS, best_times, geometric_mean

CODEWORDS = 4000


def main() -> None:
    print("| link | vector, µs | stable, µs | ratio |\n| --- | --- | --- | --- |")
    ratios = []
    for row in POINT_ROWS:
        decoder, (Y, H) = row.decoder(), row.draw(CODEWORDS)
        # A channel too faint for its Gram matrix to be trusted takes the stable route.
        calls = [partial(decoder.decode, Y * scale, H * scale) for scale in (1, 2.0**-400)]
        if not np.array_equal(*(call().symbols for call in calls)):
            raise SystemExit(f"{row}: the routes decide differently")
        times = best_times(calls)
        fast, stable = np.array(times) * 1e6 / CODEWORDS
        ratios.append(stable / fast)
        print(f"| {row} | {fast:.2f} | {stable:.1f} | {ratios[-1]:.0f} |")
    print(f"\nSame decisions. Ratio: geometric mean {geometric_mean(ratios):.0f}.")


if __name__ == "__main__":
    main()

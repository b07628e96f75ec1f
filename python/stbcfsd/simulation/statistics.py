"""Error rates, and confidence intervals that allow for errors that come in bursts."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple


class Tally(NamedTuple):
    """The errors in one kind of item: bits, symbols or whole codewords."""

    codewords: int
    wrong_codewords: int
    items: int  # in a codeword
    errors: int  # the wrong items, summed over the codewords
    squares: int  # the square of the wrong items, likewise

    @property
    def rate(self) -> float:
        """The share of the items that were wrong."""
        return self.errors / (self.codewords * self.items)

    @property
    def is_possible(self) -> bool:
        """Whether some run could have given these sums."""
        codewords, wrong, items, errors, squares = self
        return (
            max(wrong, 1) <= codewords
            and items > 0
            and wrong <= errors <= wrong * items
            and errors <= squares <= errors * items
        )

    def interval(self, confidence: float) -> tuple[float, float]:
        """A two-sided interval for the rate.

        Codewords are independent, but the items of one codeword are not: a fade spoils several at
        once. So this is Wilson's interval, with continuity correction, for as many independent
        items as would give the variance that the codewords show.

        >>> [round(end, 4) for end in Tally(1000, 100, 1, 100, 100).interval(0.95)]
        [0.0825, 0.1207]
        """
        codewords, wrong, items, errors, squares = self
        tail = (1 - confidence) / 2
        if errors == 0:
            # Exact for codewords, and no item is wrong more often than its codeword.
            return 0.0, -math.expm1(math.log(tail) / codewords)
        total = codewords * items
        # The variance of a codeword's errors, over what independent items would give.
        seen, independent = items * (codewords * squares - errors**2), errors * (total - errors)
        inflation = seen / independent if independent else items
        # A few wrong codewords say little of how large bursts get. One more, of the worst kind, is
        # assumed: all its items fail together.
        inflation = max(1.0, (wrong * inflation + items) / (wrong + 1))
        trials, hits, z = total / inflation, errors / inflation, -NormalDist().inv_cdf(tail)
        low, high = _wilson(hits - 0.5, trials, -z), _wilson(hits + 0.5, trials, z)
        return min(low, self.rate), max(high, self.rate)


def _wilson(hits: float, trials: float, z: float) -> float:
    """The rate from whose mean `hits` lies z standard deviations below."""
    if not 0 < hits < trials:
        return float(hits > 0)
    spread = math.sqrt(hits * (1 - hits / trials) + z * z / 4)
    return min(1.0, max(0.0, (hits + z * z / 2 + z * spread) / (trials + z * z)))

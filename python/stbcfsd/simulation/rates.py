"""Error rates and decoding cost against SNR, from counts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stbcfsd._support import checks
from stbcfsd.simulation.records import RATES, Counts, Record, tally

CONFIDENCE = 0.95

_LABELS = ("name", "constellation", "channel", "rx", "strategy", "axis")
_SIZES = ("bits_per_codeword", "symbols_per_codeword")
_ARRAYS = (
    *("snr_db", "ebn0_db", "codewords", "bit_errors", "symbol_errors", "codeword_errors"),
    *(*RATES, "ber_interval", "ser_interval", "cer_interval"),
    *("mean_nodes", "worst_nodes", "finished"),
)


class Rates:
    """The numbers of a `Curve`, which documents them. Tables and figures are made from these."""

    def __init__(self, points: Sequence[Sequence[Record]]) -> None:
        """`points` has the records of each point, one a seed."""
        self._records = [record for point in points for record in point]
        self._counts = [reduce(Counts.plus, (each.counts for each in point)) for point in points]
        settings = self._records[0].settings
        self.name = settings.code
        self.constellation = settings.constellation
        self.channel = settings.channel
        self.rx = settings.rx
        self.strategy = settings.strategy
        self.seeds = tuple(sorted({record.seed for record in self._records}))
        self.bits_per_codeword = settings.bits
        self.symbols_per_codeword = settings.symbols
        self.axis = self._records[0].axis
        self.snr_db = _floats(point[0].snr_db for point in points)
        self.ebn0_db = _floats(point[0].ebn0_db for point in points)
        self.codewords = self._column("codewords")
        self.bit_errors = self._column("bit_errors")
        self.symbol_errors = self._column("symbol_errors")
        self.codeword_errors = self._column("codeword_errors")
        self._tallies = {rate: [tally(rate, c, settings) for c in self._counts] for rate in RATES}
        self.ber, self.ser, self.cer = (_floats(t.rate for t in self._tallies[r]) for r in RATES)
        self.ber_interval, self.ser_interval, self.cer_interval = map(self.interval, RATES)
        self.mean_nodes = _floats(c.nodes / c.codewords for c in self._counts)
        self.worst_nodes = self._column("worst_nodes")
        self.finished = np.array([all(each.finished for each in point) for point in points])

    def interval(self, rate: str = "ber", confidence: float = CONFIDENCE) -> NDArray[np.float64]:
        """A two-sided confidence interval for an error rate, at each point.

        Args:
            rate: "ber", "ser" or "cer".
            confidence: the chance that the interval holds the true rate.

        Returns:
            (points, 2): the lower and the upper end.

        Raises:
            ValueError: for another rate, or a confidence that is not between 0 and 1.

        >>> from stbcfsd import QAM, codes, simulate
        >>> simulate(codes.get("alamouti"), QAM(4), 0).interval("cer", 0.99).round(1)
        array([[0.3, 0.4]])
        """
        checks.choice(rate, "rate", RATES)
        level = checks.number(confidence, "confidence")
        if not 0 < level < 1:
            raise ValueError(f"confidence must lie between 0 and 1, not {level:g}")
        return np.array([each.interval(level) for each in self._tallies[rate]])

    def to_dict(self) -> dict[str, Any]:
        """The curve in plain types, as `stbcfsd simulate --json` prints it.

        Returns:
            The attributes by name, with a list in place of each array.

        >>> from stbcfsd import QAM, codes, simulate
        >>> simulate(codes.get("alamouti"), QAM(4), [0, 5]).to_dict()["codeword_errors"]
        [200, 200]
        """
        scalars = {name: getattr(self, name) for name in (*_LABELS, *_SIZES)}
        arrays = {name: getattr(self, name).tolist() for name in _ARRAYS}
        return scalars | {"seeds": list(self.seeds)} | arrays

    def _column(self, name: str) -> NDArray[np.int64]:
        values = [getattr(counts, name) for counts in self._counts]
        if max(values) >= 2**63:
            raise ValueError(f"the total of {name} is over the limit of 2^63 - 1")
        return np.array(values, dtype=np.int64)


def as_curves(value: object) -> list[Rates]:
    """A curve or several as a list, which must not be empty."""
    curves: list[Any] = list(value) if isinstance(value, Iterable) else [value]
    for curve in curves:
        if not isinstance(curve, Rates):
            raise TypeError(
                f"expected curves from simulate or load_curves, not {type(curve).__name__}"
            )
    if not curves:
        raise ValueError("there are no curves")
    return curves


def _floats(values: Iterable[float]) -> NDArray[np.float64]:
    return np.fromiter(values, np.float64)

"""What a simulation knows of one point: its settings and its counts."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stbcfsd.simulation.statistics import Tally

# Decibels are rounded to this many decimals, so that 0.1 * 3 and 0.3 are one point.
DB_DECIMALS = 6
MAX_DB = 300
AXES = ("snr", "ebn0")
RATES = ("ber", "ser", "cer")


class Counts(NamedTuple):
    """Sums over codewords. The squares are of each codeword's own number of errors."""

    codewords: int = 0
    codeword_errors: int = 0
    symbol_errors: int = 0
    symbol_squares: int = 0
    bit_errors: int = 0
    bit_squares: int = 0
    nodes: int = 0
    worst_nodes: int = 0

    def plus(self, more: Counts) -> Counts:
        """The counts of both sets of codewords together."""
        sums = Counts(*(a + b for a, b in zip(self, more, strict=True)))
        return sums._replace(worst_nodes=max(self.worst_nodes, more.worst_nodes))


@dataclass(frozen=True)
class Settings:
    """What the points of a curve share. Labels are for people; fingerprints say what is equal."""

    code: str = field(compare=False)
    constellation: str = field(compare=False)
    channel: str = field(compare=False)
    rx: int
    strategy: str
    bits: int  # in a codeword
    symbols: int
    code_id: str
    constellation_id: str
    channel_id: str


@dataclass(frozen=True)
class Record:
    """The counts of codewords 0 .. `counts.codewords` - 1 of one seed, at one point."""

    settings: Settings
    seed: int
    snr_db: float
    ebn0_db: float
    axis: str  # which of the two the user gave
    max_errors: int | None
    max_codewords: int
    counts: Counts = field(default_factory=Counts)
    # The cells of any columns that a user added to the file, as (column, text).
    notes: tuple[tuple[str, str], ...] = field(default=(), compare=False)

    @property
    def key(self) -> tuple[Settings, int, float]:
        """Records with one key count the same codewords, so they must never be added."""
        return self.settings, self.seed, self.snr_db

    @property
    def finished(self) -> bool:
        """Whether the point has reached one of its limits."""
        enough = self.max_errors is not None and self.counts.codeword_errors >= self.max_errors
        return enough or self.counts.codewords >= self.max_codewords


def tally(rate: str, counts: Counts, settings: Settings) -> Tally:
    """The sums behind one of the `RATES`."""
    sums = {
        "ber": (settings.bits, counts.bit_errors, counts.bit_squares),
        "ser": (settings.symbols, counts.symbol_errors, counts.symbol_squares),
        "cer": (1, counts.codeword_errors, counts.codeword_errors),
    }
    return Tally(counts.codewords, counts.codeword_errors, *sums[rate])


def longest(records: Iterable[Record]) -> dict[object, Record]:
    """For each key, the first record with the most codewords, which includes all the others."""
    found: dict[object, Record] = {}
    for record in records:
        if record.counts.codewords > found.setdefault(record.key, record).counts.codewords:
            found[record.key] = record
    return found


def rounded_db(value: float) -> float:
    """`value` on the grid of points; never -0.0."""
    return round(value, DB_DECIMALS) + 0.0


def db_text(value: float) -> str:
    """A value of `rounded_db` in the fewest digits, and with no exponent.

    >>> db_text(-2.5), db_text(10.0)
    ('-2.5', '10')
    """
    return f"{value:.{DB_DECIMALS}f}".rstrip("0").rstrip(".")


def fingerprint(*arrays: ArrayLike) -> str:
    """A short name for arrays whose largest entries are near 1.

    It ignores what lies below 1e-9, since the last bits of a sine or a root differ between
    machines. It starts with a letter, so that no spreadsheet takes it for a number.

    >>> fingerprint([0.3]) == fingerprint([0.1 * 3]) != fingerprint([0.31])
    True
    """
    digest = hashlib.sha256()
    for array in arrays:
        values = np.ascontiguousarray(array, dtype=np.complex128)
        steps = np.rint(values.view(np.float64) * 2**30) + 0.0
        digest.update(repr(values.shape).encode())
        digest.update(steps.astype("<f8", copy=False).data)
    return "h" + digest.hexdigest()[:15]

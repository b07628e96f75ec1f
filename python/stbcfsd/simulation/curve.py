"""Curves, and their way to and from result files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from stbcfsd.formats.files import PathLike
from stbcfsd.simulation.lock import sole_writer
from stbcfsd.simulation.rates import Rates, as_curves
from stbcfsd.simulation.records import Record, Settings, db_text, longest
from stbcfsd.simulation.render.plots import plot_curves
from stbcfsd.simulation.render.table import format_table
from stbcfsd.simulation.result_file import read_records, write_records


class Curve(Rates):
    """Error rates and decoding cost against SNR, as `simulate` and `load_curves` return them.

    A curve prints as a table. Each of its arrays has a row for each point.

    Attributes:
        name, constellation, channel: labels for the code, the constellation and the channel.
        rx, strategy, seeds: as given to `simulate`; a merged curve has several seeds.
        bits_per_codeword, symbols_per_codeword: a symbol is a pair of variables, or a lone one.
        snr_db, ebn0_db: the points, both ways. `axis` says which was given, "snr" or "ebn0".
        codewords, bit_errors, symbol_errors, codeword_errors: the counts.
        ber, ser, cer: the rates of wrong bits, symbols and codewords.
        ber_interval, ser_interval, cer_interval: (points, 2) their 95% confidence intervals. With
            no errors the rate is 0, and the upper end is the bound to quote.
        mean_nodes, worst_nodes: the nodes that the decoder visited for a codeword.
        finished: false where a run was stopped before the point reached a limit.

    >>> from stbcfsd import QAM, codes, simulate
    >>> curve = simulate(codes.get("alamouti"), QAM(4), snr_db=40, max_codewords=1000)
    >>> curve.cer, curve.cer_interval.round(4)
    (array([0.]), array([[0.    , 0.0037]]))
    """

    def save(self, path: PathLike) -> None:
        """Writes the counts to a result file, which `load_curves` reads and `simulate` resumes.

        Args:
            path: the CSV file. An existing one is replaced only if this curve has all its counts.

        Raises:
            ValueError: if counts in the file would be lost, or another run is writing it.

        >>> from stbcfsd import QAM, codes, simulate
        >>> simulate(codes.get("alamouti"), QAM(4), [0, 5]).save("alamouti.csv")
        """
        save_curves([self], path)

    def plot(self, path: PathLike | None = None, **options: Any) -> Any:
        """Draws the curve, with its confidence intervals.

        Args:
            path: a file to save the figure in. Its suffix chooses the format.
            **options: `panels`, `axis` and `labels`, as for `plot_curves`.

        Returns:
            The matplotlib figure.

        Raises:
            ValueError: for an unknown format, panel or axis.
            ImportError: without the `plot` extra.

        >>> from stbcfsd import QAM, codes, simulate
        >>> figure = simulate(codes.get("alamouti"), QAM(4), [0, 5]).plot("cer.svg", panels="cer")
        """
        return plot_curves([self], path, **options)

    def __str__(self) -> str:
        return format_table(self)

    def __repr__(self) -> str:
        settings = f"{self.constellation}, {self.rx} rx, {self.channel}"
        return f"<Curve of {self.name!r}: {settings}, {len(self.snr_db)} points>"


def load_curves(*paths: PathLike | Iterable[PathLike]) -> list[Curve]:
    """The curves in result files, with their points in rising order.

    Counts of the same settings and SNR are added up. Their seeds must differ, or the same
    codewords would count twice. Other settings make other curves.

    Args:
        paths: result files, or lists of them.

    Returns:
        A curve for each distinct code, constellation, channel, `rx` and strategy.

    Raises:
        ValueError: if a file is missing or damaged, or two files hold one point with one seed.

    >>> import tempfile
    >>> from stbcfsd import QAM, codes, simulate
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for seed in (1, 2):
    ...         _ = simulate(codes.get("silver"), QAM(4), 5, seed=seed, out=f"{folder}/{seed}.csv")
    ...     [merged] = load_curves(f"{folder}/1.csv", f"{folder}/2.csv")
    >>> merged.seeds, merged.codeword_errors
    ((1, 2), array([400]))
    """
    files = [each for path in paths for each in _listed(path)]
    if not files:
        raise ValueError("name at least one result file")
    sources: dict[object, PathLike] = {}
    curves: dict[Settings, dict[float, list[Record]]] = {}
    for file in files:
        for record in read_records(file):
            if record.key in sources:
                raise ValueError(
                    f"{_describe(record)} is in {sources[record.key]} and again in {file}: "
                    "runs with the same seed count the same codewords, and cannot be merged"
                )
            sources[record.key] = file
            curves.setdefault(record.settings, {}).setdefault(record.snr_db, []).append(record)
    return [Curve([points[snr] for snr in sorted(points)]) for points in curves.values()]


def save_curves(curves: Curve | Iterable[Curve], path: PathLike) -> None:
    """Writes a result file, with a row for each curve, point and seed.

    Args:
        curves: a curve or several, from `simulate` or `load_curves`.
        path: the CSV file. An existing one is replaced only if the curves include all its counts.

    Raises:
        ValueError: if counts in the file would be lost, or another run is writing it.

    >>> import tempfile
    >>> from stbcfsd import QAM, codes, simulate
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_curves(simulate(codes.get("silver"), QAM(4), [0, 5]), f"{folder}/counts.csv")
    ...     load_curves(f"{folder}/counts.csv")
    [<Curve of 'silver': 4-QAM, 2 rx, Rayleigh, 2 points>]
    """
    records = longest(record for curve in as_curves(curves) for record in curve._records)
    with sole_writer(path) as target:
        for old in read_records(target) if target.exists() else []:
            if old.key not in records or records[old.key].counts.codewords < old.counts.codewords:
                raise ValueError(
                    f"{target} is left as it is: it has counts that would be lost, "
                    f"of {_describe(old)}. Name another file"
                )
        write_records(list(records.values()), target)


def _listed(path: PathLike | Iterable[PathLike]) -> list[PathLike]:
    if isinstance(path, (str, bytes)) or not isinstance(path, Iterable):
        return [path]
    return list(path)


def _describe(record: Record) -> str:
    return f"{record.settings.code!r} at {db_text(record.snr_db)} dB with seed {record.seed}"

"""Monte Carlo simulation of error rates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stbcfsd._support import checks
from stbcfsd._support.executors import check_executor
from stbcfsd.code import Code, as_code
from stbcfsd.decoding.decoder import Decoder
from stbcfsd.decoding.units import Constellations
from stbcfsd.display.live import LiveLine
from stbcfsd.formats.files import PathLike
from stbcfsd.simulation.channel import channel_for
from stbcfsd.simulation.checkpoint import checkpointing
from stbcfsd.simulation.curve import Curve
from stbcfsd.simulation.experiment import Experiment
from stbcfsd.simulation.progress import draw_progress
from stbcfsd.simulation.records import MAX_DB, Record, rounded_db
from stbcfsd.simulation.schedule import Point, run_here, run_on

DEFAULT_MAX_ERRORS = 200
DEFAULT_MAX_CODEWORDS = 10**7
MAX_CODEWORDS = 10**15
MAX_SNR_POINTS = 10_000  # of all codes together


@overload
def simulate(
    code: Code,
    constellation: Constellations,
    snr_db: ArrayLike | None = ...,
    rx: int | None = ...,
    max_errors: int | None = ...,
    max_codewords: int = ...,
    seed: int = ...,
    threads: int | None = ...,
    **options: Any,
) -> Curve: ...
@overload
def simulate(
    code: Sequence[Code],
    constellation: Constellations,
    snr_db: ArrayLike | None = ...,
    rx: int | None = ...,
    max_errors: int | None = ...,
    max_codewords: int = ...,
    seed: int = ...,
    threads: int | None = ...,
    **options: Any,
) -> list[Curve]: ...
def simulate(  # type: ignore[misc]  # the overloads do not repeat the keyword-only options
    code: Code | Sequence[Code],
    constellation: Constellations,
    snr_db: ArrayLike | None = None,
    rx: int | None = None,
    max_errors: int | None = DEFAULT_MAX_ERRORS,
    max_codewords: int = DEFAULT_MAX_CODEWORDS,
    seed: int = 0,
    threads: int | None = None,
    *,
    ebn0_db: ArrayLike | None = None,
    rician_k: float = 0.0,
    line_of_sight: ArrayLike | None = None,
    tx_correlation: ArrayLike | None = None,
    rx_correlation: ArrayLike | None = None,
    channels: ArrayLike | None = None,
    slot_correlation: float | None = None,
    per_slot: bool = False,
    csi_error: float = 0.0,
    strategy: str = "auto",
    out: PathLike | None = None,
    executor: Any = None,
    progress: bool = True,
) -> Curve | list[Curve]:
    """The error rates of exact decoding over `Y = H X + N`, with a new H for each codeword.

    A seed gives the same counts whatever the threads, the executor, the other points and codes,
    and however often the run is stopped and resumed.

    Args:
        code: a code, which gives a `Curve`, or a list of codes, which gives a list.
        constellation: as for `Decoder`.
        snr_db: the points, as `E||X||_F^2 / (T noise_var)` in dB.
        rx: the receive antennas: 2 by default, or as many as `channels` has.
        max_errors: a point stops when exactly this many codewords are wrong; None for no limit.
        max_codewords: or else it stops after this many codewords.
        seed: from 0 to 2^64 - 1. Runs with different seeds are independent, and can be merged.
        threads: None for all cores. With an executor, the threads of each task; None for one.
        ebn0_db: the points as Eb/N0 at one receive antenna, in place of `snr_db`.
        rician_k: the power of the line of sight over that of the scatter, not in dB. 0 is Rayleigh.
        line_of_sight: (n_r, n_t), scaled here to unit mean power; all ones by default.
        tx_correlation: (n_t, n_t) `E[H^H H] / n_r` of the scatter, or r for `R[i, j] = r^(j-i)`.
        rx_correlation: (n_r, n_r) `E[H H^H] / n_t`, likewise.
        channels: (..., n_r, n_t) matrices to draw H from at random, in place of a fading model.
            They are not scaled: the SNR is the true one if their entries have unit mean power.
        slot_correlation: r, from 0 to 1. Each slot then has its own H, and the scatter of slots d
            apart has the correlation `r^d`. 0 is independent fades, and 1 a constant channel.
        per_slot: whether each slot has its own H. `channels` is then (..., T, n_r, n_t), and a
            fading model has independent fades unless `slot_correlation` is given.
        csi_error: the variance of the receiver's error in each entry of H. The decoder is given H
            plus independent complex Gaussian errors, and takes that for the true channel.
        strategy: as for `Decoder`. It changes the nodes alone.
        out: a CSV file that is written as the run goes, and resumed if it exists. A save that
            fails gives a warning. If the last one does, the warning names a file with the counts.
        executor: a `concurrent.futures` executor or a Dask client to run on.
        progress: whether to show a bar when standard error is a terminal.

    Returns:
        A `Curve`, or a list of them for a list of codes.

    Raises:
        ValueError: for an argument out of range, a file `out` from other settings, or Dask
            workers that have another version of stbcfsd.

    >>> from stbcfsd import QAM, codes
    >>> curve = simulate(codes.get("alamouti"), QAM(4), snr_db=[0, 10], rx=1)
    >>> curve.codeword_errors
    array([200, 200])
    >>> curve.ber.round(2)
    array([0.2 , 0.02])
    """
    several = isinstance(code, (list, tuple))
    simulation = Simulation(
        code if isinstance(code, (list, tuple)) else [as_code(code)],
        constellation,
        snr_db=snr_db,
        ebn0_db=ebn0_db,
        max_errors=max_errors,
        max_codewords=max_codewords,
        seed=seed,
        threads=threads,
        strategy=strategy,
        rx=rx,
        channels=channels,
        per_slot=per_slot,
        csi_error=csi_error,
        slot_correlation=slot_correlation,
        rician_k=rician_k,
        line_of_sight=line_of_sight,
        tx_correlation=tx_correlation,
        rx_correlation=rx_correlation,
    )
    simulation.run(out, executor, progress=progress)
    return simulation.curves() if several else simulation.curves()[0]


class Simulation:
    """The checked arguments of `simulate`, and the counts so far.

    `channel_options` are the arguments that `channel_for` takes.
    """

    def __init__(
        self,
        codes: Sequence[Code],
        constellation: Constellations,
        *,
        snr_db: ArrayLike | None,
        ebn0_db: ArrayLike | None,
        max_errors: int | None,
        max_codewords: int,
        seed: int,
        threads: int | None,
        strategy: str,
        **channel_options: Any,
    ) -> None:
        if not codes:
            raise ValueError("there is no code to simulate")
        axis, values = _axis(snr_db, ebn0_db, len(codes))
        seed = checks.random_seed(seed)
        max_codewords = checks.integer(max_codewords, "max_codewords", 1, MAX_CODEWORDS)
        if isinstance(max_errors, float) and max_errors == math.inf:
            max_errors = None
        if max_errors is not None:
            # No more errors than codewords can occur, so a huge limit is no limit.
            max_errors = min(checks.integer(max_errors, "max_errors", 1, 10**308), MAX_CODEWORDS)
        self._threads = None if threads is None else checks.thread_count(threads)

        # A point that is asked for twice, even under two names, is simulated once.
        points: dict[object, Point] = {}
        self._curves: list[tuple[Experiment, list[Point]]] = []
        for code in map(as_code, codes):
            channel = channel_for(code, **channel_options)
            decoder = Decoder(code, constellation, strategy, threads, per_slot=channel.per_slot)
            experiment = Experiment(decoder, channel)
            own = []
            for value in values:
                ratios = _both_ratios(axis, value, experiment.snr_over_ebn0_db)
                record = Record(experiment.settings, seed, *ratios, axis, max_errors, max_codewords)
                own.append(points.setdefault(record.key, Point(experiment, record)))
            self._curves.append((experiment, own))
        self._points = list(points.values())

    def run(self, out: PathLike | None, executor: Any, *, progress: bool) -> bool:
        """Brings every point to one of its limits. False if `out` could not be written at last."""
        if executor is not None:
            check_executor(executor)
        with (
            nullcontext() if out is None else checkpointing(out, self._points) as file,
            # A cluster may be long in giving its first result.
            LiveLine(wanted=progress, at_once=executor is not None) as line,
        ):

            def changed() -> None:
                if file is not None:
                    file.save_if_due()
                draw_progress(line, self._points)

            draw_progress(line, self._points)
            if executor is None:
                run_here(self._points, checks.thread_count(self._threads), changed)
            else:
                run_on(executor, self._points, self._threads or 1, changed)
        return file is None or file.failure is None

    def curves(self) -> list[Curve]:
        """A curve for each code, of the points that have any codewords yet."""
        curves = []
        for experiment, points in self._curves:
            records = [replace(point.record, settings=experiment.settings) for point in points]
            if begun := [[record] for record in records if record.counts.codewords]:
                curves.append(Curve(begun))
        return curves


def _axis(
    snr_db: ArrayLike | None, ebn0_db: ArrayLike | None, codes: int
) -> tuple[str, list[float]]:
    if (snr_db is None) == (ebn0_db is None):
        raise ValueError("give the points as either snr_db or ebn0_db")
    axis, given = ("snr", snr_db) if ebn0_db is None else ("ebn0", ebn0_db)
    # A range is measured before it becomes an array.
    array = given if isinstance(given, range) else checks.numeric_array(given, f"{axis}_db")
    size = len(array) if isinstance(array, range) else array.size
    if size * codes > MAX_SNR_POINTS:
        raise ValueError(f"{size * codes} points are over the limit of {MAX_SNR_POINTS}")
    values = np.atleast_1d(checks.finite_array(array, f"{axis}_db", real=True))
    if values.ndim != 1 or size == 0:
        raise ValueError(
            f"{axis}_db must be a non-empty list of numbers, not of shape {values.shape}"
        )
    values = values.astype(np.float64)
    if np.abs(values).max() > MAX_DB:
        raise ValueError(f"{axis}_db must be within the limits -{MAX_DB} to {MAX_DB}")
    return axis, [rounded_db(value) for value in values.tolist()]


def _both_ratios(axis: str, value: float, snr_over_ebn0: float) -> tuple[float, float]:
    """The SNR and Eb/N0 of a point, in dB."""
    if axis == "snr":
        return value, rounded_db(value - snr_over_ebn0)
    return rounded_db(value + snr_over_ebn0), value

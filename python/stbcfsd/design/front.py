"""`design` and `improve`: codes of full diversity that are cheap to decode."""

from __future__ import annotations

import math
import time
import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from stbcfsd._support import checks
from stbcfsd.analysis.differences import unit_steps
from stbcfsd.analysis.diversity import find_diversity
from stbcfsd.code import Code, as_code
from stbcfsd.constellation import Constellation
from stbcfsd.decoding.units import make_units
from stbcfsd.design.findings import Candidate, Figures, best_of
from stbcfsd.design.limits import Limits, Progress
from stbcfsd.design.results import Designs
from stbcfsd.design.rounds import Rounds
from stbcfsd.design.sizes import MAX_ANTENNAS, check_improvable, requested_sizes
from stbcfsd.design.tracks import Track, constructed_tracks, given_track
from stbcfsd.ordering.search import order_hrqf

_ORDERING_SECONDS = 1.0


def design(
    antennas: int,
    rate: float | Fraction,
    constellation: Constellation,
    max_exponent: int | None = None,
    time_limit: float | None = 60.0,
    seed: int = 0,
    *,
    slots: int | None = None,
    orthonormal: bool | None = None,
    target: float | None = None,
    rounds: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Designs:
    """Finds codes of great minimum determinant and small exponent, for antennas and a rate.

    It builds the decoding trees that general constructions give at these sizes, and searches the
    weights of each. The search ends at its time limit, or sooner once it has long gained nothing.
    Ctrl-C ends it too, and the best so far is returned.

    Args:
        antennas: n_t, from 2 to 8.
        rate: complex symbols a slot, `K / (2 T)`, at most `antennas`.
        constellation: the one that every symbol takes. The determinants hold for it alone.
        max_exponent: the greatest exponent allowed. With it, only the best code is returned.
        time_limit: seconds; None for no limit.
        seed: of the random choices.
        slots: T, from `antennas` to 16. By default the search tries a few, from `antennas` to the
            next power of two.
        orthonormal: whether the weights must be orthogonal and of equal energy. By default they are
            wherever the construction is. False allows a greater determinant, at a cost in capacity.
        target: a normalised minimum determinant at which to stop.
        rounds: how many rounds to run, each with twice the work of the last. A search that ends
            before its time limit gives the same codes for a seed, whatever the threads.
        threads: by default, one for each core.
        executor: a `concurrent.futures` executor or a Dask client, in place of the threads.
        progress: called on the calling thread after each task, as
            `progress(exponent, min_determinant, seconds)` of the best code so far.

    Returns:
        `Designs`, best first. Each code after the first has a lower exponent than those before it,
        or else a determinant that is only a bound.

    Raises:
        ValueError: for a rate that gives no whole K; for a `max_exponent` below the least found,
            which the message gives; or if the search ends with no code of full diversity.

    >>> from stbcfsd import QAM
    >>> found = design(4, 1, QAM(4), rounds=3)
    >>> found.exponents, found.min_determinants, found.exact
    (array([3, 2]), array([1.  , 0.64]), array([ True,  True]))
    >>> found[1]
    <Code 'design_4x4_k8_e2': K=8, n_t=4, T=4>
    """
    antennas = checks.integer(antennas, "antennas", 2, MAX_ANTENNAS)
    _check_constellation(constellation)
    if max_exponent is not None:
        max_exponent = checks.integer(max_exponent, "max_exponent", 1)
    if orthonormal is not None:
        orthonormal = checks.flag(orthonormal, "orthonormal")
    sizes = requested_sizes(antennas, rate, slots, constellation.is_complex)
    limits = Limits(time_limit, seed, target, rounds, threads, executor, progress)

    tracks = [
        track
        for size in sizes
        for track in constructed_tracks(antennas, *size, constellation, limits)
    ]
    tracks.sort(key=lambda track: not track.orthonormal)  # the earlier wins a tie
    least = min(tracks, key=lambda track: track.exponent)
    if max_exponent is not None:
        if max_exponent < least.exponent:
            raise ValueError(
                f"found no code of full diversity with an exponent of {max_exponent} or less; the "
                f"least found is {least.exponent}, with {least.slots} slots"
            )
        tracks = [track for track in tracks if track.exponent <= max_exponent]
    search = Rounds(
        tracks, limits, orthonormal, 0.0, _ceiling(least.start, constellation, orthonormal)
    )
    interrupted = search.run()
    if not any(track.best for track in tracks):
        if interrupted:
            raise KeyboardInterrupt
        search.find_any()
    chosen = best_of([_candidate(track) for track in tracks if track.best])
    if not chosen:
        raise ValueError(
            f"the search ended before it found a code of full diversity at exponent "
            f"{least.exponent} or more: give it more time"
        )
    kept = chosen if max_exponent is None else chosen[:1]
    return _designs(kept, constellation, None, limits, interrupted)


def improve(
    code: Code,
    constellation: Constellation,
    time_limit: float | None = 60.0,
    seed: int = 0,
    *,
    orthonormal: bool | None = None,
    target: float | None = None,
    rounds: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Designs:
    """Raises a code's minimum determinant, at the same sizes and energy and no higher exponent.

    The weights move in every way that keeps the code's decoding tree. The constructions of `design`
    that fit are searched too, and win only if they are better. The first result is never worse
    than the code given: it is that code, in its best ordering, unless another is proved better.

    Args:
        code: the code, with up to 256 variables and 256 entries in a weight.
        constellation: the one that every symbol takes. The determinants hold for it alone.
        time_limit, seed, target, rounds, threads, executor, progress: as for `design`.
        orthonormal: whether new weights must be orthogonal and of equal energy; by default, if
            those of `code` are.

    Returns:
        `Designs`, best first. Its `given` has the exponent and determinant of `code`.

    Raises:
        ValueError: for a code over the limits, or an argument out of range.

    >>> from stbcfsd import QAM, codes
    >>> found = improve(codes.get("abba4"), QAM(4), rounds=3)
    >>> found.given
    Figures(exponent=2, min_determinant=0.0, exact=True)
    >>> found[0], found.exponents, found.min_determinants
    (<Code 'abba4_improved_e2': K=8, n_t=4, T=4>, array([2]), array([0.64]))
    """
    code = as_code(code)
    _check_constellation(constellation)
    check_improvable(code)
    limits = Limits(time_limit, seed, target, rounds, threads, executor, progress)

    own = given_track(code, constellation, limits)
    orthonormal = checks.flag(
        own.orthonormal if orthonormal is None else orthonormal, "orthonormal"
    )
    sums = own.sums
    steps = unit_steps(make_units(own.start, constellation))
    weakest = find_diversity(own.start, steps, sums.component, 2 * sums.count, limits.threads)
    gain = weakest.coding_gain
    given = Candidate(own.start, own.exponent, gain, weakest.determinant_exact, given=True)
    tracks, interrupted = [], False
    if code.num_slots < code.num_antennas:
        warnings.warn(
            f"no code of {code.num_antennas} antennas and fewer slots has full diversity, "
            "so this one is returned as it is",
            stacklevel=2,
        )
    else:
        sizes = code.num_antennas, code.num_slots, code.num_variables
        others = constructed_tracks(*sizes, constellation, limits)
        tracks = [own, *(track for track in others if track.exponent <= own.exponent)]
        ceiling = _ceiling(code, constellation, orthonormal)
        interrupted = Rounds(tracks, limits, orthonormal, gain, ceiling).run()
    found = [_candidate(track, code) for track in tracks if track.best]
    chosen = best_of([given, *(each for each in found if each.exponent <= own.exponent)])
    return _designs(chosen, constellation, given.figures, limits, interrupted)


def _check_constellation(constellation: object) -> None:
    if not isinstance(constellation, Constellation):
        raise TypeError(
            "expected one constellation for all symbols, such as QAM(4), "
            f"not {type(constellation).__name__}"
        )


def _ceiling(code: Code, constellation: Constellation, orthonormal: bool | None) -> float:
    """No coding gain is above `1 / rate`: that of one step of a weight of mean energy, at most.

    Complex points may never step along the weaker direction of a pair.
    """
    return math.inf if orthonormal is False and constellation.is_complex else 1 / code.rate


def _candidate(track: Track, given: Code | None = None) -> Candidate:
    """A track's best, in its best ordering, with the energy and layout of any code given."""
    assert track.best is not None
    weights, layout = track.whole_weights(track.best.weights), "antenna-rows"
    variables, antennas, slots = weights.shape
    stem = f"design_{antennas}x{slots}_k{variables}"
    if given is not None:
        weights = weights * (np.linalg.norm(given.weights) / np.linalg.norm(weights))
        layout, stem = given.layout, f"{given.name or 'code'}_improved"
    if layout == "time-rows":
        weights = weights.swapaxes(1, 2)
    inherited: dict[str, Any] = {}
    if track.structure is None:
        inherited = {"names": track.start.names, "pairs": track.start.pairs, "tol": track.start.tol}
    # The variables are already in the order of the track's tree, so a short search loses nothing.
    best = order_hrqf(Code(weights, layout, **inherited), time_limit=_ORDERING_SECONDS, threads=1)
    code = Code(weights, layout, name=f"{stem}_e{best.exponent}", **inherited).reordered(best)
    return Candidate(code, best.exponent, track.best.gain, track.best.exact)


def _designs(
    chosen: list[Candidate],
    constellation: Constellation,
    given: Figures | None,
    limits: Limits,
    interrupted: bool,
) -> Designs:
    exponents, determinants, exact = map(np.array, zip(*(c.figures for c in chosen), strict=True))
    exponents.flags.writeable = determinants.flags.writeable = exact.flags.writeable = False
    codes, seconds = tuple(each.code for each in chosen), time.time() - limits.began
    return Designs(
        codes, exponents, determinants, exact, constellation, given, seconds, interrupted
    )

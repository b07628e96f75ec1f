"""The progress bar, and its estimate of the time left."""

from __future__ import annotations

from collections.abc import Sequence

from stbcfsd.display.live import LiveLine
from stbcfsd.simulation.schedule import Point


def time_left(points: Sequence[Point], elapsed: float) -> tuple[float, bool] | None:
    """The seconds left, and whether that is only an upper bound. None until each point has run.

    It is a bound while some point has no errors, and is taken to need all its codewords.
    """
    unfinished = [point for point in points if not point.record.finished]
    if not all(point.timed_codewords for point in unfinished):
        return None
    work = sum(p.codewords_left() * p.seconds / p.timed_codewords for p in unfinished)
    # On an executor, many seconds of work pass in each second.
    pace = max(sum(point.seconds for point in points), 1e-9) / max(elapsed, 1e-9)
    records = [point.record for point in unfinished]
    return work / pace, any(r.max_errors and not r.counts.codeword_errors for r in records)


def duration(seconds: float) -> str:
    """A time span for people.

    >>> duration(75), duration(4000), duration(3e5)
    ('1:15', '1:06:40', '3 days')
    """
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    if hours >= 48:
        return f"{hours // 24:,} days"
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def draw_progress(line: LiveLine, points: Sequence[Point]) -> None:
    """Shows the points that are finished, the time so far and the time left."""
    if not line.is_due():
        return
    elapsed, share = line.seconds, None
    finished = sum(point.record.finished for point in points)
    words = f"{finished}/{len(points)} points, {duration(elapsed)} so far"
    if estimate := time_left(points, elapsed):
        left, is_bound = estimate
        words += f", {'up to' if is_bound else 'about'} {duration(left)} left"
        share = elapsed / max(elapsed + left, 1e-9)
    line(words, share)

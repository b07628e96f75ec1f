"""Which codewords to simulate next, on this machine's threads or on an executor.

A point's counts are always those of its first so many codewords, so no choice made here can
change a result.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from stbcfsd._support.executors import RECOUNT_SECONDS, count_workers, map_in_order
from stbcfsd.simulation.experiment import Experiment, Task
from stbcfsd.simulation.records import Counts, Record

BUNDLE = 16  # the codewords that are decoded together, at most
FIRST_TURN_SECONDS = 0.02
TURN_GROWTH = 3
TASK_SECONDS = 0.25
# What one task costs the process that hands tasks out, which must keep all workers busy.
DISPATCH_SECONDS = 0.005
DISPATCH_BYTES_A_SECOND = 50e6


@dataclass(eq=False)
class Point:
    """A record that is being added to."""

    experiment: Experiment
    record: Record
    # What this run has done for the point, which gives its speed.
    seconds: float = 0.0
    timed_codewords: int = 0

    def task(self, begin: int, end: int, threads: int, seconds: float = math.inf) -> Task:
        """A task that may find all the errors that the point still lacks."""
        record = self.record
        lacking = record.max_errors and record.max_errors - record.counts.codeword_errors
        end = min(end, record.max_codewords)
        return Task(
            self.experiment, record.seed, record.snr_db, begin, end, lacking, threads, seconds
        )

    def add(self, counts: Counts, seconds: float) -> None:
        """Takes in the counts of the next codewords."""
        self.seconds += seconds
        self.timed_codewords += counts.codewords
        self.record = replace(self.record, counts=self.record.counts.plus(counts))

    def codewords_left(self, unseen_errors: int = 0) -> float:
        """How many more it will take, at the error rate so far with `unseen_errors` added."""
        record, counts = self.record, self.record.counts
        most, errors = record.max_codewords - counts.codewords, counts.codeword_errors
        if record.max_errors is None or errors + unseen_errors == 0:
            return most
        return min(most, (record.max_errors - errors) * counts.codewords / (errors + unseen_errors))


def run_here(points: Sequence[Point], threads: int, changed: Callable[[], None]) -> None:
    """Gives the points turns of growing length.

    So the whole curve takes shape early, which a run that is cut short and the estimate of the
    time left both need, and threads wait for each other only a few times a point.
    """
    while unfinished := [point for point in points if not point.record.finished]:
        for point in unfinished:
            _take_turn(point, threads, changed)


def _take_turn(point: Point, threads: int, changed: Callable[[], None]) -> None:
    """The point is kept up to date during its turn, so that a stop in the middle loses little."""
    before, start = replace(point), time.perf_counter()

    def report(counts: Counts) -> None:
        point.seconds = before.seconds + time.perf_counter() - start
        point.timed_codewords = before.timed_codewords + counts.codewords
        point.record = replace(before.record, counts=before.record.counts.plus(counts))
        changed()

    record, seconds = point.record, max(FIRST_TURN_SECONDS, TURN_GROWTH * point.seconds)
    task = point.task(record.counts.codewords, record.max_codewords, threads, seconds)
    report(task.run(report)[0])


class _Dispatcher:
    """Keeps an executor busy with the codewords that the points are expected to need."""

    def __init__(self, points: Sequence[Point], executor: Any, threads: int) -> None:
        self._points, self._executor, self._threads = points, executor, threads
        self._point_of = {(point.experiment, point.record.snr_db): point for point in points}
        # The first codeword of each point that no task has.
        self._next = {point: point.record.counts.codewords for point in points}
        self._workers, self._counted_at = 1, -math.inf

    def tasks(self) -> Iterator[Task]:
        """Tasks for the points in turn, until enough are under way."""
        while wanting := [point for point in self._points if self._wants_task(point)]:
            for point in filter(self._wants_task, wanting):
                task = self._task(point)
                self._next[point] = task.end
                yield task

    def take(self, task: Task, counts: Counts, seconds: float) -> None:
        """Takes in a result. They must come in the order of their tasks."""
        point = self._point_of[task.experiment, task.snr_db]
        record = point.record
        if record.finished or task.begin != record.counts.codewords:
            return
        lacking = point.task(task.begin, task.end, self._threads).max_errors
        # A task that was sent off before the errors ahead of it were known may have run past the
        # point's last error. It is run again, to stop there.
        overran = task.max_errors != lacking and counts.codeword_errors >= (lacking or math.inf)
        if not overran:
            point.add(counts, seconds)
        if point.record.counts.codewords < task.end:
            self._next[point] = point.record.counts.codewords

    def _wants_task(self, point: Point) -> bool:
        record = point.record
        if record.finished or self._next[point] >= record.max_codewords:
            return False
        under_way = self._next[point] - record.counts.codewords
        return under_way == 0 or under_way < point.codewords_left(unseen_errors=1)

    def _task(self, point: Point) -> Task:
        begin = self._next[point]
        if point.timed_codewords == 0:  # its speed is unknown, so it stops by the clock
            return point.task(begin, point.record.max_codewords, self._threads, FIRST_TURN_SECONDS)
        size = self._task_seconds(point) * point.timed_codewords / max(point.seconds, 1e-6)
        end = (int(begin + size) // BUNDLE + self._threads) * BUNDLE
        return point.task(begin, end, self._threads)

    def _task_seconds(self, point: Point) -> float:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            self._workers, self._counted_at = count_workers(self._executor), time.monotonic()
        given = point.experiment.channel.given
        sending = 0 if given is None else given.nbytes / DISPATCH_BYTES_A_SECOND
        return max(TASK_SECONDS, self._workers * (DISPATCH_SECONDS + sending))


def run_on(
    executor: Any, points: Sequence[Point], threads: int, changed: Callable[[], None]
) -> None:
    """Runs the points side by side on `executor`, with `threads` threads in each task."""
    dispatcher = _Dispatcher(points, executor, threads)
    while not all(point.record.finished for point in points):
        with closing(map_in_order(executor, Task.run, dispatcher.tasks())) as results:
            for task, (counts, seconds) in results:
                dispatcher.take(task, counts, seconds)
                changed()
                if all(point.record.finished for point in points):
                    return

"""Resuming a run from its result file, and saving it as it goes."""

from __future__ import annotations

import contextlib
import math
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stbcfsd.formats.files import PathLike
from stbcfsd.simulation.lock import sole_writer
from stbcfsd.simulation.records import Record, db_text, longest
from stbcfsd.simulation.result_file import format_records, read_records, write_records
from stbcfsd.simulation.schedule import Point

# Between saves passes a twentieth of the run so far, within these limits.
SAVE_SECONDS = (0.25, 10.0)
_PATIENCE = 20
# The last save is tried again after each of these pauses: a virus scanner holds a file briefly.
RETRY_SECONDS = (0.1, 0.4, 1.0)


class Checkpoint:
    """Keeps the result file up to date with the points. A failed save never ends the run."""

    def __init__(self, target: Path, points: Sequence[Point]) -> None:
        self._target, self._points = target, points
        self._start = time.monotonic()
        self._due = self._start + SAVE_SECONDS[0]
        self.failure: str | None = None  # why the file is out of date, if the last save failed
        if not target.exists():
            write_records([], target)  # no work is at stake yet, so a failure here is an error
        self._on_disk = read_records(target)
        _resume(points, self._on_disk, target)

    def save_if_due(self) -> None:
        """Saves, unless the last save was recent. Warns at the first of a series of failures."""
        if (before := time.monotonic()) < self._due:
            return
        warned = self.failure is not None
        if not self._save() and not warned:
            self._warn("The run goes on, and will try again.")
        now = time.monotonic()
        pause = min(max((now - self._start) / _PATIENCE, SAVE_SECONDS[0]), SAVE_SECONDS[1])
        self._due = now + max(pause, _PATIENCE * (now - before))

    def finish(self) -> None:
        """Saves for the last time: failing that, to a new file; failing that, in a warning."""
        for pause in (0, *RETRY_SECONDS):
            time.sleep(pause)
            if self._save():
                return
        for folder in (self._target.parent, None):
            with contextlib.suppress(OSError):
                spare = self._write_spare(folder)
                self._warn(f"The counts are in {spare}: copy that file over it to resume.")
                return
        text = format_records(self._records())
        self._warn(f"No other file could be written either. Save these lines as a file:\n{text}")

    def _records(self) -> list[Record]:
        return [point.record for point in self._points if point.record.counts.codewords]

    def _save(self) -> bool:
        records = self._records()
        try:
            # So a finished run that is run again leaves its file as it is.
            if set(records) != set(self._on_disk):
                write_records(records, self._target)
        except (OSError, ValueError) as error:
            self.failure = getattr(error, "strerror", None) or str(error)
            return False
        self._on_disk, self.failure = records, None
        return True

    def _write_spare(self, folder: Path | None) -> Path:
        """Writes the counts under a new name, in `folder` or else among the temporary files."""
        data = format_records(self._records()).encode("utf-8-sig")
        descriptor, name = tempfile.mkstemp(".csv", f"{self._target.stem[:100]}-rescued-", folder)
        try:
            with open(descriptor, "wb") as file:
                file.write(data)
        except OSError:
            Path(name).unlink()
            raise
        return Path(name)

    def _warn(self, advice: str) -> None:
        warnings.warn(f"cannot save to {self._target} ({self.failure}). {advice}", stacklevel=2)


@contextlib.contextmanager
def checkpointing(path: PathLike, points: Sequence[Point]) -> Iterator[Checkpoint]:
    """Resumes `points` from the file, and saves them on leaving, for whatever reason."""
    with sole_writer(path) as target:
        checkpoint = Checkpoint(target, points)
        try:
            yield checkpoint
        finally:
            checkpoint.finish()


def _resume(points: Sequence[Point], saved: Sequence[Record], path: Path) -> None:
    """Gives the points their saved counts.

    Every saved record must lie on the way to this run's result. Then the run ends with the counts
    of an unbroken one, and nothing in the file is lost.
    """
    wanted: dict[object, Point] = {point.record.key: point for point in points}
    for record in saved:
        if record.key in wanted:
            differences = _lowered_limits(record, wanted[record.key].record)
        else:
            differences = _differences(record, _nearest(record, points))
        if differences:
            raise ValueError(
                f"{path} is from other settings, and is left as it is: {'; '.join(differences)}. "
                "Repeat its settings, or name another file"
            )
    # A file may hold a point twice, if its rows were pasted together.
    for key, record in longest(saved).items():
        point = wanted[key]
        point.record = replace(point.record, counts=record.counts, notes=record.notes)


def _nearest(saved: Record, points: Sequence[Point]) -> Record:
    """A record of this run to compare with: of the same code, or else of the same name."""
    old = saved.settings
    return max(
        (point.record for point in points),
        key=lambda new: (new.settings.code_id == old.code_id, new.settings.code == old.code),
    )


def _differences(saved: Record, asked: Record) -> list[str]:
    old, new = saved.settings, asked.settings
    differences = []
    for name in ("code", "constellation", "channel"):
        labels = getattr(old, name), getattr(new, name)
        if getattr(old, f"{name}_id") == getattr(new, f"{name}_id"):
            continue
        if labels[0] != labels[1]:
            differences.append(_contrast(name, *map(repr, labels)))
        elif not differences:  # else the code's other size explains it
            differences.append(f"its {name} {labels[0]!r} has other values than the one here")
    sizes = () if differences else ("bits", "symbols")
    for name in ("rx", "strategy", *sizes):
        if getattr(old, name) != getattr(new, name):
            differences.append(_contrast(name, getattr(old, name), getattr(new, name)))
    if saved.seed != asked.seed:
        differences.append(_contrast("seed", saved.seed, asked.seed))
    if not differences:
        db = db_text(getattr(saved, f"{saved.axis}_db"))
        differences.append(f"it has a point at {saved.axis}_db = {db}, which this run has not")
    return differences


def _lowered_limits(saved: Record, asked: Record) -> list[str]:
    differences = []
    for name in ("max_errors", "max_codewords"):
        old, new = getattr(saved, name), getattr(asked, name)
        if (new or math.inf) < (old or math.inf):
            differences.append(f"{_contrast(name, old, new)}, and a limit can only be raised")
    return differences


def _contrast(name: str, old: object, new: object) -> str:
    return f"{name} is {old} there and {new} here"

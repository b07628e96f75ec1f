"""One line on standard error that shows how long work is going."""

from __future__ import annotations

import math
import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

# Most work ends sooner, and for it a display would only flicker.
QUIET_SECONDS = 0.2
REFRESH_SECONDS = 0.1


class LiveLine:
    """Within its `with` block, call it with some words, and the share done if that is known.

    It draws only on a terminal, and only when a drawing is due. Leaving the block erases it.
    """

    def __init__(self, *, wanted: bool = True, at_once: bool = False) -> None:
        self._bar: Progress | None = None
        self._start, self._due = time.monotonic(), math.inf
        if wanted and sys.stderr is not None and sys.stderr.isatty():
            self._due = self._start + (0 if at_once else QUIET_SECONDS)

    @property
    def seconds(self) -> float:
        """How long the work has taken so far."""
        return time.monotonic() - self._start

    def is_due(self) -> bool:
        """Whether a call would draw, for a caller whose words are costly to make."""
        return time.monotonic() >= self._due

    def __call__(self, words: str, share: float | None = None) -> None:
        if not self.is_due():
            return
        self._due = time.monotonic() + REFRESH_SECONDS
        bar = self._bar = self._bar or _new_bar()
        total = None if share is None else 1
        bar.update(bar.task_ids[0], description=words, total=total, completed=share)
        bar.start()
        bar.refresh()

    def __enter__(self) -> LiveLine:
        return self

    def __exit__(self, *_error: object) -> None:
        if self._bar is not None:
            self._bar.stop()


def _new_bar() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    # Left alone, rich would send what is printed meanwhile to its own stream, standard error.
    bar = Progress(
        SpinnerColumn("line"),
        BarColumn(bar_width=None),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    bar.add_task("", total=None)
    return bar

"""Running tasks on a `concurrent.futures` executor or a Dask client, a few at a time."""

from __future__ import annotations

import importlib
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

# Enough that no worker idles while the oldest task is awaited and its successor travels.
TASKS_PER_WORKER = 4
# A batch queue grants workers after the run has begun, so they are counted again this often.
RECOUNT_SECONDS = 2.0


def _is_dask_client(executor: object) -> bool:
    # Whoever holds a client has imported Dask, so it is never imported here.
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def _check_type(executor: Any) -> None:
    """Refuse anything but a `concurrent.futures` executor or a blocking Dask client."""
    if _is_dask_client(executor):
        if executor.asynchronous:
            raise ValueError("executor is an asynchronous Dask client; pass a blocking one")
    elif not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client "
            f"(for a Dask cluster, pass Client(cluster)), not {type(executor).__name__}"
        )


def _version_check() -> Callable[[], str | None]:
    """A function that says what is wrong, if anything, with the stbcfsd of the calling process.

    It is nested, and uses no global, so that Dask sends its code and not its name: a worker with
    another version may not have this module.
    """
    ours = sys.modules["stbcfsd"].__version__

    def problem() -> str | None:
        try:
            theirs = f"stbcfsd {__import__('stbcfsd').__version__}"
        except ImportError:
            theirs = "no stbcfsd"
        return None if theirs == f"stbcfsd {ours}" else f"has {theirs}, but this is stbcfsd {ours}"

    return problem


def check_executor(executor: Any) -> None:
    """Refuses what is no executor, and Dask workers whose stbcfsd could give other results."""
    _check_type(executor)
    if not _is_dask_client(executor):
        return
    # A worker that is dying answers with an exception, and is no reason to stop.
    answers = executor.run(_version_check(), on_error="return")
    wrong = [f"worker {at} {answer}" for at, answer in answers.items() if isinstance(answer, str)]
    if wrong:
        more = f"; and {len(wrong) - 5} more" if len(wrong) > 5 else ""
        raise ValueError(f"Dask {'; '.join(wrong[:5])}{more}. Install one version on all")


def _sealed(job: Callable[[], Result]) -> Callable[[], Result]:
    """`job` for a Dask worker, which may have joined after `check_executor`.

    It is unpickled only once the version is known to match. That also hides it from Dask, which
    reads tuples and strings among a task's arguments as parts of its graph.
    """
    problem, pickled = _version_check(), importlib.import_module("cloudpickle").dumps(job)

    def run() -> Any:
        if wrong := problem():
            address = __import__("distributed").get_worker().address
            raise ValueError(f"Dask worker {address} {wrong}. Install one version on all")
        return __import__("pickle").loads(pickled)()

    return run


def count_workers(executor: Any) -> int:
    """How many tasks the executor can run at once, as far as it tells; at least 1."""
    if _is_dask_client(executor):
        return max(1, int(sum(executor.nthreads().values())))
    # The Executor interface has no such query. The standard pools, and those modelled on them,
    # keep this attribute; a wrong guess costs speed only.
    workers = getattr(executor, "_max_workers", None)
    return workers if isinstance(workers, int) else os.cpu_count() or 1


def map_in_order(
    executor: Any, function: Callable[[Task], Result], tasks: Iterable[Task]
) -> Generator[tuple[Task, Result], None, None]:
    """Yield `(task, function(task))` for each task in turn, computed on `executor`.

    Tasks are drawn lazily, at most `TASKS_PER_WORKER` a worker ahead of the results, so `tasks` may
    be endless and may depend on the results seen so far. Closing the generator cancels the tasks
    that have not begun; hold it in `contextlib.closing`, so that an exception does too.

    `function` and the tasks must pickle. `function` must be pure, because Dask runs a task again
    when its worker dies.
    """
    _check_type(executor)
    on_dask = _is_dask_client(executor)
    pending: deque[tuple[Task, Any]] = deque()
    window, counted_at = 0, -float("inf")

    def oldest() -> tuple[Task, Result]:
        task, future = pending[0]
        result = future.result()
        pending.popleft()
        return task, result

    try:
        for task in tasks:
            job = partial(function, task)
            # Without `pure`, Dask would hash each task, and share one future among equal ones.
            future = executor.submit(_sealed(job), pure=False) if on_dask else executor.submit(job)
            pending.append((task, future))
            if time.monotonic() - counted_at > RECOUNT_SECONDS:
                window, counted_at = TASKS_PER_WORKER * count_workers(executor), time.monotonic()
            while len(pending) >= window:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        for _, future in pending:
            future.cancel()

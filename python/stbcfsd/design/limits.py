"""The arguments that bound a search for weights, checked."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from stbcfsd._support import checks
from stbcfsd._support.executors import check_executor
from stbcfsd.analysis.diversity import COMPLETE_PRODUCTS

Progress = Callable[[int, float, float], object]

_PRODUCTS_A_SECOND = 2**30
_LEAST_PRODUCTS = 2**27
_LEAST_ROUNDS = 8


class Limits:
    """The arguments that `design` and `improve` share. The clock starts with it.

    Attributes:
        began, deadline: by `time.time()`.
        max_products: the largest complete scan that fits the time limit on one core.
    """

    def __init__(
        self,
        time_limit: float | None,
        seed: int,
        target: float | None,
        rounds: int | None,
        threads: int | None,
        executor: Any,
        progress: Progress | None,
    ) -> None:
        self.began = time.time()
        self.time_limit = checks.seconds_allowed(time_limit)
        self.seed = checks.random_seed(seed)
        self.target = None if target is None else checks.number(target, "target", 0)
        self.rounds = None if rounds is None else checks.integer(rounds, "rounds", 1)
        self.threads = checks.thread_count(threads)
        checks.check_progress(progress)
        if executor is not None:
            check_executor(executor)
        self.executor, self.progress = executor, progress
        self.deadline = self.began + self.time_limit
        affordable = max(_LEAST_PRODUCTS, self.time_limit * _PRODUCTS_A_SECOND)
        self.max_products = min(COMPLETE_PRODUCTS, affordable)

    def least_rounds(self, differences: int) -> int:
        """The rounds to run before giving up for lack of gain.

        There is one more for each doubling of a minute's limit, and for each fourfold of the
        differences beyond a few thousand, which bring more local optima.
        """
        seconds = 0 if math.isinf(self.time_limit) else int(self.time_limit)
        longer = max(0, seconds.bit_length() - 6) + max(0, (differences.bit_length() - 12) // 2)
        return _LEAST_ROUNDS + longer

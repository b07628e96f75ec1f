"""Checks of arguments, shared by every public function."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

MAX_THREADS = 1024


class HasOrdering(Protocol):
    """An `Ordering`, for the modules that lie below that class."""

    @property
    def ordering(self) -> NDArray[np.int64]: ...


def numeric_array(value: object, what: str, *, real: bool = False) -> NDArray[Any]:
    """`value` as an array of numbers, in its own precision and without a copy if it is one."""
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise ValueError(f"{what} has masked entries")
    if hasattr(value, "resolve_conj"):
        value = _tensor_values(value, what)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{what} is ragged: its rows differ in length or shape") from None
    if array.dtype.kind not in "biufc":
        found = f"{type(value).__name__} of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{what} must be an array of numbers, not {found}")
    if real and array.dtype.kind == "c":
        raise TypeError(f"{what} must be real, not complex")
    return array


def _tensor_values(tensor: Any, what: str) -> Any:
    """A PyTorch tensor in a form that NumPy can read, without its gradient."""
    if tensor.device.type != "cpu":
        raise ValueError(f"{what} is on the device {tensor.device}: move it with .cpu()")
    tensor = tensor.detach().resolve_conj().resolve_neg()
    # NumPy has no bfloat16 and no complex32. The wider type holds their values exactly.
    if tensor.is_complex() and tensor.element_size() < 8:
        return tensor.cfloat()
    return tensor.float() if tensor.is_floating_point() and tensor.element_size() < 4 else tensor


def finite_array(value: object, what: str, *, real: bool = False) -> NDArray[Any]:
    """As `numeric_array`, and refuses NaN and infinity."""
    array = numeric_array(value, what, real=real)
    if array.dtype.kind in "fc" and not (finite := np.isfinite(array)).all():
        where = [int(i) for i in np.unravel_index(np.argmin(finite), array.shape)]
        place = f" at index {where}" if where else ""
        raise ValueError(f"{what} must be finite, but holds NaN or infinity{place}")
    return array


def integer(value: object, what: str, low: int, high: int = 2**63 - 1) -> int:
    """`value` as an int in [low, high]. A whole float such as 1e6 counts."""
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be an integer, not {type(value).__name__}")
    whole: Any = value
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(f"{what} must be an integer, not {value}")
    if whole < low:
        raise ValueError(f"{what} must be at least {low}, not {value}")
    if whole > high:
        raise ValueError(f"{what} is over the limit of {high}")
    return int(whole)


def number(value: object, what: str, low: float = -math.inf, *, infinite: bool = False) -> float:
    """`value` as a float no smaller than `low`; finite unless `infinite` allows it."""
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be a real number, not {type(value).__name__}")
    try:
        result = float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large") from None
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise ValueError(f"{what} must be a finite number, not {result}")
    if result < low:
        raise ValueError(f"{what} must be at least {low:g}, not {result:g}")
    return result


def choice(value: object, what: str, options: Sequence[str]) -> str:
    """`value`, which must be one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{what} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def flag(value: object, what: str) -> bool:
    """`value`, which must be True or False."""
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{what} must be True or False, not {type(value).__name__}")
    return bool(value)


def thread_count(threads: object) -> int:
    """The threads to use: for None, one for each core that this process may run on."""
    if threads is not None:
        return integer(threads, "threads", 1, MAX_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def random_seed(seed: object) -> int:
    """A seed for the kernels' generators, which take 64 bits."""
    return integer(seed, "seed", 0, 2**64 - 1)


def seconds_allowed(time_limit: object) -> float:
    """A time limit in seconds, which for None is infinite."""
    return math.inf if time_limit is None else number(time_limit, "time_limit", 0, infinite=True)


def check_progress(progress: object) -> None:
    """Refuses a `progress` that could not be called."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function or None, not {type(progress).__name__}")


def index_array(value: object, size: int) -> NDArray[np.int64]:
    """Orderings of `size` variables along the last axis; the values are not checked."""
    array = numeric_array(getattr(value, "ordering", value), "an ordering")
    if array.dtype.kind not in "iu" and array.size:
        raise TypeError(f"an ordering must be a permutation of integers, not of {array.dtype}")
    if array.ndim == 0 or array.shape[-1] != size:
        raise ValueError(
            f"an ordering must be a permutation of the {size} variables, "
            f"but has shape {array.shape}"
        )
    return array.astype(np.int64, copy=False)


def permutation(value: object, size: int) -> NDArray[np.int64]:
    """One ordering of `size` variables, from a sequence or an `Ordering`."""
    array = index_array(value, size)
    if array.ndim != 1:
        raise ValueError(f"expected one ordering, not an array of shape {array.shape}")
    missing = np.setdiff1d(np.arange(size), array)
    if missing.size:
        raise ValueError(
            f"the ordering is not a permutation of 0..{size - 1}: {missing[0]} is missing"
        )
    return array

"""The law of the channel matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stbcfsd._support import checks
from stbcfsd.code import Code
from stbcfsd.decoding.decoder import check_receivers
from stbcfsd.simulation.records import fingerprint

DEFAULT_RX = 2
MAX_CORRELATED_ANTENNAS = 1024
MAX_GIVEN_ENTRIES = 2**26  # 1 GiB in double precision
MAX_GIVEN_GAIN = 1e30
MAX_CSI_ERROR = 1e30
# Correlations are often copied from a table, with about four decimals.
_CORRELATION_TOL = 1e-3

Matrix = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Channel:
    """`H = mean + scatter * rx_root @ W @ tx_root`, or else one of `given`, drawn at random.

    W has independent CN(0, 1) entries. None stands for a zero mean and for an identity root.
    With `per_slot`, each slot has its own W, and neighbours have `slot_correlation`. The receiver
    is given H plus independent CN(0, csi_error) entries.
    """

    label: str
    id: str
    rx: int
    mean: Matrix | None = None
    rx_root: Matrix | None = None
    tx_root: Matrix | None = None
    scatter: float = 1.0
    given: Matrix | None = None
    per_slot: bool = False
    slot_correlation: float = 0.0
    csi_error: float = 0.0


def channel_for(
    code: Code,
    *,
    rx: int | None,
    channels: ArrayLike | None,
    per_slot: bool,
    slot_correlation: float | None,
    csi_error: float,
    **fading: Any,
) -> Channel:
    """The channel that these arguments of `simulate` describe. `fading_channel` takes `fading`."""
    rx = None if rx is None else checks.integer(rx, "rx", 1)
    per_slot = checks.flag(per_slot, "per_slot")
    if channels is None:
        check_receivers(code.weights.shape, rx or DEFAULT_RX)
        if slot_correlation is None:
            slot_correlation = 0 if per_slot else 1
        channel = fading_channel(rx or DEFAULT_RX, code.num_antennas, **fading)
        return with_csi_error(with_slot_correlation(channel, slot_correlation), csi_error)
    for name, value in fading.items():
        if value is not None and np.any(value):
            raise ValueError(f"channels takes the place of a fading model, so {name} cannot be set")
    if slot_correlation is not None:
        raise ValueError(
            "channels takes the place of a fading model, so slot_correlation cannot be set; "
            "with per_slot, it holds a channel for each slot"
        )
    channel = given_channel(channels, rx, code.num_antennas, code.num_slots if per_slot else None)
    return with_csi_error(channel, csi_error)


def fading_channel(
    rx: int,
    antennas: int,
    rician_k: float = 0.0,
    line_of_sight: ArrayLike | None = None,
    tx_correlation: ArrayLike | None = None,
    rx_correlation: ArrayLike | None = None,
) -> Channel:
    """Rayleigh or Rician fading with Kronecker correlation, of unit mean power an entry."""
    k = checks.number(rician_k, "rician_k", 0, infinite=True)
    if line_of_sight is not None and k == 0:
        raise ValueError("line_of_sight has no effect unless rician_k is above 0")
    words = [f"Rician K={k:g}" if k else "Rayleigh"]
    scatter, mean = math.sqrt(1 / (1 + k)), None
    if k:
        mean = math.sqrt(1 / (1 + 1 / k)) * _line_of_sight(line_of_sight, rx, antennas)
    if line_of_sight is not None:
        words.append("with a given line of sight")
    correlations = []
    for side, value, size in (("rx", rx_correlation, rx), ("tx", tx_correlation, antennas)):
        correlations.append(_correlation(value, f"{side}_correlation", size))
        if correlations[-1] is not None:
            number = np.asarray(value)
            words.append(f"{side}-corr={'matrix' if number.ndim else format(number.item(), 'g')}")
    name = fingerprint(scatter, *(0 if each is None else each for each in (mean, *correlations)))
    rx_root, tx_root = (None if each is None else _root(each) for each in correlations)
    return Channel(" ".join(words), name, rx, mean, rx_root, tx_root, scatter)


def given_channel(
    channels: ArrayLike, rx: int | None, antennas: int, slots: int | None = None
) -> Channel:
    """The user's own matrices, as they are: (..., n_r, n_t), or (..., slots, n_r, n_t)."""
    array = checks.numeric_array(channels, "channels")
    each = (*(() if slots is None else (slots,)), *array.shape[-2:-1], antennas)
    if array.ndim < 2 or array.shape[-len(each) :] != each or array.size == 0:
        wanted = f"(..., {'' if slots is None else f'{slots}, '}n_r, {antennas})"
        raise ValueError(f"channels must be a non-empty array of shape {wanted}, not {array.shape}")
    if rx not in (None, array.shape[-2]):
        raise ValueError(f"rx is {rx}, but the channels have {array.shape[-2]} receive antennas")
    if array.size > MAX_GIVEN_ENTRIES:
        raise ValueError(
            f"channels has {array.size} entries, over the limit of {MAX_GIVEN_ENTRIES}"
        )
    checks.finite_array(array, "channels")
    given = np.ascontiguousarray(array, dtype=np.complex128).reshape(-1, *each)
    # In pieces, so that a large array is never copied whole.
    pieces = np.array_split(given, min(len(given), given.size // 2**18 + 1))
    largest = max(float(np.abs(piece).max()) for piece in pieces)
    if largest > MAX_GIVEN_GAIN:
        raise ValueError(f"channels has an entry over the limit of {MAX_GIVEN_GAIN:g}")
    scale = max(largest, 1 / MAX_GIVEN_GAIN)
    names = [int(fingerprint(piece / scale)[1:13], 16) / 2**30 for piece in pieces]
    label = "1 given channel" if len(given) == 1 else f"{len(given)} given channels"
    channel = Channel(label, fingerprint(names, math.log(scale)), given.shape[-2], given=given)
    return channel if slots is None else _varied(channel, "per-slot", [3, slots], per_slot=True)


def with_slot_correlation(channel: Channel, slot_correlation: float) -> Channel:
    """The same fading, with a channel for each slot. At 1 that is the constant channel."""
    r = checks.number(slot_correlation, "slot_correlation", 0)
    if r > 1:
        raise ValueError(f"slot_correlation must be from 0 to 1, not {r}")
    if r == 1:
        return channel
    return _varied(channel, f"slot-corr={r:.9g}", [2, r], per_slot=True, slot_correlation=r)


def with_csi_error(channel: Channel, csi_error: float) -> Channel:
    """The same channel, which the receiver knows only up to an error of this variance."""
    variance = checks.number(csi_error, "csi_error", 0)
    if variance > MAX_CSI_ERROR:
        raise ValueError(f"csi_error is over the limit of {MAX_CSI_ERROR:g}")
    if variance == 0:
        return channel
    return _varied(channel, f"csi-error={variance:g}", [1, math.log(variance)], csi_error=variance)


def _varied(channel: Channel, words: str, values: list[float], **fields: Any) -> Channel:
    """A channel with one more feature. One without it keeps the fingerprint that files hold."""
    name = fingerprint(list(channel.id.encode()), values)
    return replace(channel, label=f"{channel.label} {words}", id=name, **fields)


def _line_of_sight(value: ArrayLike | None, rx: int, antennas: int) -> Matrix:
    if value is None:
        return np.ones((rx, antennas), dtype=np.complex128)
    array = checks.finite_array(value, "line_of_sight")
    if array.shape != (rx, antennas):
        raise ValueError(f"line_of_sight must have shape ({rx}, {antennas}), not {array.shape}")
    if not array.any():
        raise ValueError("line_of_sight is all zero")
    parts = np.array(array, dtype=np.complex128, order="C").view(np.float64)
    parts /= np.abs(parts).max()
    parts /= math.sqrt(2 * np.mean(parts**2))
    return parts.view(np.complex128)


def _correlation(value: ArrayLike | None, what: str, size: int) -> Matrix | None:
    """A correlation matrix, or None for the identity. A number r stands for `R[i, j] = r^(j-i)`."""
    if value is None:
        return None
    array: NDArray[Any] = checks.finite_array(value, what)
    if array.shape not in ((), (size, size)):
        raise ValueError(
            f"{what} must be a number or have shape ({size}, {size}), not {array.shape}"
        )
    if size > MAX_CORRELATED_ANTENNAS:
        raise ValueError(f"{what} is for at most {MAX_CORRELATED_ANTENNAS} antennas, not {size}")
    array = array.astype(np.complex128)
    if np.abs(array).max() > 1 + (_CORRELATION_TOL if array.ndim else 1e-12):
        raise ValueError(f"{what} must be at most 1 in magnitude, not {np.abs(array).max():g}")
    if array.ndim == 0:
        lag = np.arange(size) - np.arange(size)[:, None]
        array = np.where(lag >= 0, array, array.conj()) ** np.abs(lag)
    if np.abs(array - array.conj().T).max() > _CORRELATION_TOL:
        raise ValueError(f"{what} must be Hermitian")
    if np.abs(array.diagonal() - 1).max() > _CORRELATION_TOL:
        raise ValueError(f"{what} must have ones on its diagonal, or the SNR would change")
    matrix: Matrix = (array + array.conj().T) / 2
    if (least := np.linalg.eigvalsh(matrix)[0]) < -_CORRELATION_TOL:
        raise ValueError(
            f"{what} must be positive semidefinite, but has the eigenvalue {least:.3g}"
        )
    return None if np.array_equal(matrix, np.eye(size)) else matrix


def _root(matrix: Matrix) -> Matrix:
    """The Hermitian square root: unlike Cholesky's, it exists for a singular matrix too."""
    values, vectors = np.linalg.eigh(matrix)
    # The root of an eigenvalue that is only rounding would be 1e-8, and differ between machines.
    values[values < 1e-12 * values[-1]] = 0
    root: Matrix = (vectors * np.sqrt(values)) @ vectors.conj().T
    return root

"""Exact maximum-likelihood decoding."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stbcfsd._core import decoding as _kernels
from stbcfsd._support import checks
from stbcfsd.code import Code, as_code
from stbcfsd.constellation import Constellation
from stbcfsd.decoding.decisions import Decisions, from_arrays
from stbcfsd.decoding.inputs import Inputs, Sizes, clip_limit, per_bit
from stbcfsd.decoding.units import Constellations, Unit, make_units, split_grids, unit_pattern
from stbcfsd.ordering.search import Ordering, order_hrqf
from stbcfsd.pattern import zero_pattern

STRATEGIES = ("auto", "tree", "sorted")
MAX_DECODER_VARIABLES = 1024

Progress: TypeAlias = Callable[[int, int], object]

# Only what rounding leaves of a zero is dropped, whatever tolerance the code is analysed with.
_ROUNDING = 1e-13
_ORDERING_SECONDS = 1.0
_NO_NODE_LIMIT = 2**62


class Decoder:
    """Finds the x that minimises `||Y - H X(x)||_F^2`, exactly, for batches of codewords.

    A decoder can be pickled, shared by threads, and used after a fork.

    Args:
        code: the code.
        constellation: one for all variables, or a list with one for each variable or each symbol.
        strategy: "tree" is the paper's decoder, which bounds the worst case. "sorted" orders the
            variables anew for each codeword, which usually wins the average. "auto" chooses.
        threads: None for all cores. No decision depends on it.
        max_nodes: the most nodes for one codeword in `decode`. A first decision is always made.
        ordering: the ordering that gives the tree; by default the best found within a second.
        per_slot: whether each slot has a channel of its own, as on the subcarriers of OFDM.

    Raises:
        ValueError: if the constellations do not fit the code, or it has over 1024 variables.
        TypeError: if an argument is not of its type.

    >>> from stbcfsd import PAM, codes
    >>> Decoder(codes.get("silver"), PAM(4)).exponent
    5
    """

    def __init__(
        self,
        code: Code,
        constellation: Constellations,
        strategy: str = "auto",
        threads: int | None = None,
        *,
        max_nodes: int | None = None,
        ordering: ArrayLike | Ordering | None = None,
        per_slot: bool = False,
    ) -> None:
        self._code = as_code(code)
        if code.num_variables > MAX_DECODER_VARIABLES:
            raise ValueError(
                f"K = {code.num_variables} is over the decoder's limit of {MAX_DECODER_VARIABLES}"
            )
        self._sizes = Sizes(
            code.num_variables, code.num_antennas, code.num_slots, checks.flag(per_slot, "per_slot")
        )
        self._given_units = make_units(code, constellation)
        self._units, places = split_grids(self._given_units)
        self._num_bits = len(places)
        # Where the kernel has each bit, if not in the order of the labels.
        self._places = None if (np.diff(places) == 1).all() else places
        self._strategy = checks.choice(strategy, "strategy", STRATEGIES)
        self._given_threads = threads
        checks.thread_count(threads)
        self._max_nodes = (
            _NO_NODE_LIMIT if max_nodes is None else checks.integer(max_nodes, "max_nodes", 1)
        )
        self._pattern = unit_pattern(zero_pattern(code, _ROUNDING, per_slot=per_slot), self._units)
        if ordering is None:
            best = order_hrqf(self._pattern, time_limit=_ORDERING_SECONDS, threads=threads)
            self._ordering = best.ordering.tolist()
        else:
            position = np.argsort(checks.permutation(ordering, code.num_variables))
            last = [position[list(unit.variables)].max() for unit in self._units]
            self._ordering = np.argsort(last).tolist()
        self._build()

    def _build(self) -> None:
        distinct = list(dict.fromkeys(unit.constellation for unit in self._units))
        self._kernel = _kernels.Decoder(
            self._code.weights,
            [_alphabet(each) for each in distinct],
            [
                (u.variables[0], u.variables[-1], distinct.index(u.constellation))
                for u in self._units
            ],
            self._pattern._bits,
            self._ordering,
            self._strategy,
            self.per_slot,
        )
        threads, receivers = checks.thread_count(self._given_threads), self._sizes.most_receivers
        self._limits = _kernels.Limits(threads, self._max_nodes, receivers)
        self._exact_limits = _kernels.Limits(threads, _NO_NODE_LIMIT, receivers)

    @property
    def code(self) -> Code:
        """The code."""
        return self._code

    @property
    def strategy(self) -> str:
        """The strategy, as given."""
        return self._strategy

    @property
    def per_slot(self) -> bool:
        """Whether each slot has a channel of its own."""
        return self._sizes.per_slot

    @property
    def exponent(self) -> int:
        """The depth of the decoding tree. A symbol that is searched as one counts once."""
        return self._kernel.depth

    @property
    def num_bits(self) -> int:
        """The bits in a codeword."""
        return self._num_bits

    def modulate(self, bits: ArrayLike) -> NDArray[np.float64]:
        """The variables that carry some bits.

        Args:
            bits: (..., num_bits) zeros and ones, laid out as in `Decisions`.

        Returns:
            (..., K) real values, ready for `Code.encode`.

        Raises:
            ValueError: if the shape is wrong, or no point has one of the labels.

        >>> from stbcfsd import PAM
        >>> Decoder(Code([[[1]], [[1j]]]), PAM(4)).modulate([0, 1, 1, 0])
        array([-1.,  3.])
        """
        array = per_bit(checks.numeric_array(bits, "bits"), "bits", self.num_bits)
        x = np.empty((*array.shape[:-1], self._code.num_variables))
        start = 0
        for variables, constellation in self._given_units:
            end = start + constellation.num_bits
            x[..., list(variables)] = constellation.modulate(array[..., start:end])
            start = end
        return x

    def decode(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        *,
        noise_var: ArrayLike | None = None,
        noise_cov: ArrayLike | None = None,
        clip: float | None = None,
        priors: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> Decisions:
        """Decides each codeword, and gives the ratios of its bits if the noise is described.

        The leading axes of all arrays broadcast, and each entry of the result is one codeword. So
        an H for each slot without `per_slot=True`, or a covariance given as `noise_var`, is read as
        a batch, and gives several answers for one Y.

        Args:
            Y: (..., n_r, T) what was received.
            H: (..., n_r, n_t) the channel, or (..., T, n_r, n_t) with `per_slot`.
            noise_var: (...) the variance of one complex entry of white noise. It may be zero if
                `clip` is given, and every ratio is then plus or minus `clip`.
            noise_cov: (..., n_r, n_r) the covariance of the noise in a slot, in place of
                `noise_var`. It must be Hermitian and positive definite.
            clip: the largest magnitude of a ratio. A small one shortens the search, and zero
                leaves only the decision to find.
            priors: (..., num_bits) prior ratios. The decision and `llr` include them; subtract
                them from `llr` for extrinsic values.
            progress: during long work, it is called often with the codewords done and in all.

        Returns:
            `Decisions`. `max_nodes` bounds all the work on a codeword, its ratios included.

        Raises:
            ValueError: if the shapes do not fit, a value is not finite, or the noise is not valid.
            TypeError: if an array does not hold numbers.

        >>> from stbcfsd import PAM, codes
        >>> code, H = codes.get("alamouti"), np.array([[0.6, 0.8j]])
        >>> Y = H @ code.encode([1, -3, 3, -1]) + 0.1
        >>> Decoder(code, PAM(4)).decode(Y, H).symbols
        array([ 1., -3.,  3., -1.])
        """
        checks.check_progress(progress)
        if noise_var is not None or noise_cov is not None:
            return from_arrays(
                self._soft(Y, H, noise_var, noise_cov, clip, priors, progress, only_ratios=False)
            )
        if clip is not None or priors is not None:
            raise ValueError("clip and priors apply to ratios, which need noise_var or noise_cov")
        arrays = self._kernel.decode(self._limits, Y, H, progress)
        if arrays is None:
            inputs = Inputs(self._sizes, Y, H)
            arrays = self._kernel.decode(self._limits, inputs.Y, inputs.H, progress)
            assert arrays is not None
        return from_arrays(arrays if self._places is None else self._in_label_order(arrays))

    def llr(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        noise_var: ArrayLike | None = None,
        *,
        noise_cov: ArrayLike | None = None,
        clip: float | None = None,
        priors: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> NDArray[np.float64]:
        """Exact max-log values of `ln P(bit = 0) / P(bit = 1)`. `max_nodes` does not apply.

        Positive means zero; Sionna's sign is the opposite.

        Args:
            Y, H, noise_var, noise_cov, clip, priors, progress: as for `decode`, and the arrays
                broadcast likewise. One of `noise_var` and `noise_cov` is needed.

        Returns:
            (..., num_bits) ratios, laid out like `Decisions.bits`.

        Raises:
            ValueError, TypeError: as for `decode`.

        >>> from stbcfsd import PAM
        >>> Decoder(Code([[[1]]]), PAM(2)).llr([[-0.5]], [[1]], noise_var=1)
        array([2.])
        """
        if noise_var is None and noise_cov is None:
            raise TypeError("llr needs noise_var or noise_cov")
        checks.check_progress(progress)
        arrays = self._soft(Y, H, noise_var, noise_cov, clip, priors, progress, only_ratios=True)
        return arrays["llr"]

    def _soft(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        noise_var: ArrayLike | None,
        noise_cov: ArrayLike | None,
        clip: float | None,
        priors: ArrayLike | None,
        progress: Progress | None,
        *,
        only_ratios: bool,
    ) -> dict[str, NDArray[Any]]:
        if noise_var is not None and noise_cov is not None:
            raise ValueError("give noise_var or noise_cov, not both")
        inputs, limit = Inputs(self._sizes, Y, H), clip_limit(clip)
        order = None if self._places is None else np.argsort(self._places)
        arrays = self._kernel.soft_decode(
            self._exact_limits if only_ratios else self._limits,
            inputs.Y,
            inputs.H,
            None
            if noise_var is None
            else inputs.noise_var(noise_var, may_be_zero=limit < math.inf),
            None if noise_cov is None else inputs.noise_cov(noise_cov),
            None if priors is None else inputs.priors(priors, self.num_bits, order),
            limit,
            only_ratios,
            progress,
        )
        return self._in_label_order(arrays)

    def _in_label_order(self, arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        for name in ("bits", "llr"):
            if name in arrays and self._places is not None:
                arrays[name] = arrays[name].take(self._places, axis=-1)
        return arrays

    def __getstate__(self) -> dict[str, Any]:
        built = ("_kernel", "_limits", "_exact_limits")
        return {key: value for key, value in vars(self).items() if key not in built}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build()

    def __repr__(self) -> str:
        return f"<Decoder of {self._code!r}: {self._strategy}, exponent {self.exponent}>"


class DecoderParts(NamedTuple):
    """What the simulator needs of a decoder, beyond its public properties."""

    kernel: _kernels.Decoder
    units: list[Unit]  # as the kernel numbers them
    constellations: list[Constellation]  # as the user gave them, one for each unit before splitting


def parts_of(decoder: Decoder) -> DecoderParts:
    """The one way in which other modules of the package see inside a decoder."""
    given = [unit.constellation for unit in decoder._given_units]
    return DecoderParts(decoder._kernel, decoder._units, given)


def check_receivers(shape: tuple[int, ...], rx: int, *, per_slot: bool = False) -> None:
    """Refuses a number of receive antennas that weights of this shape cannot be decoded with."""
    Sizes(shape[0], shape[1], shape[2], per_slot).check_receivers(rx)


def _alphabet(constellation: Constellation) -> _kernels.Alphabet:
    order = np.argsort(constellation.points)
    parts = 2 if constellation.is_complex else 1
    return _kernels.Alphabet(constellation.points[order], constellation.labels[order], parts)

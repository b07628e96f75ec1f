"""From a request for antennas and a rate to the sizes of the codes that could meet it."""

from __future__ import annotations

from fractions import Fraction

from stbcfsd._support import checks
from stbcfsd.code import Code
from stbcfsd.design.structures import MAX_SLOTS

MAX_ANTENNAS = 8
MAX_VARIABLES = 256
MAX_ENTRIES = 256  # of one weight


def requested_sizes(
    antennas: int, rate: object, slots: object, whole_symbols: bool
) -> list[tuple[int, int]]:
    """The (T, K) to search.

    Without `slots`, T is the antennas rounded up to a multiple of 1, 2, 4 or 8, but not beyond the
    next power of two: a few more slots can hold larger orthogonal blocks, and so more groups. If
    none of those gives a whole K, T is the least that does.

    >>> requested_sizes(3, 1, None, False), requested_sizes(4, 2 / 3, None, False)
    ([(3, 6), (4, 8)], [(6, 8)])
    """
    value = checks.number(rate, "rate")
    if not 0 < value <= antennas:
        raise ValueError(
            f"rate must be above 0 and at most the {antennas} antennas, not {value:g}: "
            "it counts complex symbols a slot"
        )

    def fitting(choices: list[int]) -> list[tuple[int, int]]:
        sizes = [(each, round(2 * each * value)) for each in choices]
        return [
            (each, count)
            for each, count in sizes
            if abs(count / (2 * each * value) - 1) < 1e-9 and not (whole_symbols and count % 2)
        ]

    needed = f"K = 2 T rate must be {'even, for complex points' if whole_symbols else 'whole'}"
    if slots is not None:
        chosen = checks.integer(slots, "slots", 1, MAX_SLOTS)
        if chosen < antennas:
            raise ValueError(
                f"full diversity on {antennas} antennas needs {antennas} slots or more"
            )
        if not (sizes := fitting([chosen])):
            raise ValueError(f"{needed}, but with {chosen} slots it is {2 * chosen * value:.10g}")
        return sizes
    sides = [2**power for power in range((antennas - 1).bit_length() + 1)]
    rounded = sorted({-(-antennas // side) * side for side in sides})
    if sizes := fitting(rounded) or fitting(list(range(antennas, MAX_SLOTS + 1)))[:1]:
        return sizes
    near = max(Fraction(value).limit_denominator(MAX_SLOTS), Fraction(1, MAX_SLOTS))
    raise ValueError(
        f"{needed}, and at rate {value:.10g} it is not for any T from {antennas} to {MAX_SLOTS}; "
        f"a rate near it is {near}"
    )


def check_improvable(code: Code) -> None:
    """Refuses a code whose spaces of weights would be too large to hold."""
    if code.num_variables > MAX_VARIABLES:
        raise ValueError(f"K = {code.num_variables} is over improve's limit of {MAX_VARIABLES}")
    if (entries := code.weights[0].size) > MAX_ENTRIES:
        raise ValueError(f"n_t T = {entries} is over improve's limit of {MAX_ENTRIES}")

"""The rows of the decoding benchmarks, and what their scripts share."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

import stbcfsd as sf


@dataclass(frozen=True)
class Row:
    name: str
    rx: int
    levels: int | str  # of PAM, or a name in POINTS
    snr_db: float
    correlation: float = 0

    def __str__(self) -> str:
        correlation = f", correlation {self.correlation}" if self.correlation else ""
        points = self.levels if self.levels in POINTS else f"{self.levels**2}-QAM"
        return f"{self.name}, {self.rx} rx, {points}, {self.snr_db:g} dB{correlation}"

    @property
    def code(self) -> sf.Code:
        return sf.codes.get(self.name)

    @property
    def constellation(self) -> sf.Constellation:
        return POINTS[self.levels] if self.levels in POINTS else sf.PAM(self.levels)

    @property
    def noise_var(self) -> float:
        variables = np.asarray(self.constellation.points).view(float)
        energy = np.mean(variables**2) * np.sum(np.abs(self.code.weights) ** 2)
        return float(energy / self.code.num_slots / 10 ** (self.snr_db / 10))

    def decoder(self, strategy: str = "auto", threads: int = 1, **options) -> sf.Decoder:
        return sf.Decoder(self.code, self.constellation, strategy, threads, **options)

    def draw(self, count: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Y and H, with a new Rayleigh channel for each codeword."""
        code, rng = self.code, np.random.default_rng(seed)
        points = self.constellation.points
        units = code.num_variables // (2 if np.iscomplexobj(points) else 1)
        x = points[rng.integers(len(points), size=(count, units))].view(float)
        H = normal(rng, count, self.rx, code.num_antennas)
        if self.correlation:
            H = self._root(self.rx) @ H @ self._root(code.num_antennas).T
        noise = np.sqrt(self.noise_var) * normal(rng, count, self.rx, code.num_slots)
        return H @ code.encode(x) + noise, H

    def repeated(self, count: int) -> list[np.ndarray]:
        """A long batch that is quick to make: 2000 codewords over and over."""
        return [np.tile(array, (count // 2000, 1, 1)) for array in self.draw(2000)]

    def _root(self, size: int) -> np.ndarray:
        return np.linalg.cholesky(self.correlation ** np.abs(np.subtract.outer(*[range(size)] * 2)))


_SQUARE = np.add.outer(np.arange(-5, 6, 2), 1j * np.arange(-5, 6, 2)).ravel()
POINTS = {
    "8-PSK": sf.PSK(8),
    "16-APSK": sf.Constellation(np.r_[sf.PSK(4, np.pi / 4).points, 2.7 * sf.PSK(12).points]),
    "32-QAM": sf.Constellation(_SQUARE[np.abs(_SQUARE) < 7]),
    "uneven 16-QAM": sf.Constellation([-4, -2, 2, 4]),
}


def _rows(*groups) -> list[Row]:
    return [Row(name, rx, *point) for name, rx, points in groups for point in points]


ROWS = _rows(
    ("alamouti", 2, [(4, 14)]),
    ("ciod4", 1, [(4, 18)]),
    ("silver", 2, [(2, 10), (4, 10), (4, 20), (8, 28)]),
    ("golden", 2, [(4, 10), (4, 20), (8, 28)]),
    ("srinath_rajan_4x2", 2, [(2, 8), (4, 12), (4, 18), (8, 26)]),
    ("vblast_4", 4, [(4, 18)]),
)
MIMO_ROWS = _rows(
    ("vblast_2", 2, [(8, 22), (16, 28)]),
    ("vblast_4", 4, [(4, 16), (8, 22), (16, 28), (32, 34)]),
    ("vblast_8", 8, [(4, 18), (8, 25)]),
    ("vblast_16", 16, [(2, 10)]),
)
SOFT_ROWS = _rows(
    ("golden", 2, [(8, 22), (16, 28)]),
    ("srinath_rajan_4x2", 2, [(4, 14), (8, 22)]),
    ("perfect4", 4, [(2, 8)]),
)
# Trees so small that soft output needs no search.
SMALL_ROWS = _rows(
    ("alamouti", 2, [(4, 14), (16, 26)]),
    ("ciod4", 1, [(4, 18)]),
    ("silver", 2, [(2, 10), (4, 20), (8, 28)]),
    ("golden", 2, [(2, 10), (4, 20)]),
    ("srinath_rajan_4x2", 2, [(2, 8)]),
    ("vblast_2", 2, [(4, 16), (8, 22)]),
    ("vblast_3", 3, [(4, 16), (8, 22)]),
    ("vblast_4", 4, [(2, 10), (4, 16)]),
)
LOW_ROWS = _rows(
    ("silver", 2, [(8, -10), (8, 0)]),
    ("golden", 2, [(2, 0), (4, -20), (4, -10), (4, 0)]),
    ("srinath_rajan_4x2", 2, [(4, -10), (4, 0)]),
    ("vblast_4", 4, [(2, 0), (4, -10)]),
)
POINT_ROWS = _rows(
    ("alamouti", 2, [("8-PSK", 14)]),
    ("silver", 2, [("8-PSK", 16)]),
    ("golden", 2, [("8-PSK", 16), ("16-APSK", 20), ("32-QAM", 24), ("uneven 16-QAM", 20)]),
    ("srinath_rajan_4x2", 2, [("8-PSK", 16)]),
    ("vblast_4", 4, [("16-APSK", 18)]),
)
HARD_ROWS = _rows(
    ("vblast_8", 8, [(4, 30, 0.9)]),
    ("vblast_32", 128, [(4, 10)]),
    ("vblast_64", 128, [(4, 15)]),
    ("vblast_64", 64, [(2, 13)]),
    ("perfect4", 4, [(4, 16)]),
    ("pauli_8", 8, [(2, 12)]),
    ("toeplitz_2_64", 1, [(4, 14)]),
    ("srinath_rajan_4x2", 1, [(4, 28)]),
)


def normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Complex normal entries of variance 1."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def best_times(calls: Iterable[Callable[[], object]], rounds: int = 5) -> list[float]:
    """The least seconds that each call takes. They take turns, so that drift hits all alike."""
    calls = list(calls)
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))

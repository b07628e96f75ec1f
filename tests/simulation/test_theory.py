"""Error rates against closed forms and against a plain simulation."""

import itertools
import math
from statistics import NormalDist

import numpy as np
import pytest

import stbcfsd as sf

SNR_DB = np.array([0.0, 6.0, 12.0])
SNR = 10 ** (SNR_DB / 10)
LIMITS = {"max_errors": 4000, "max_codewords": 2_000_000}


def assert_within_intervals(curve, rate, exact):
    # Some fifty points are tested, so 95% intervals would be missed by a few.
    low, high = curve.interval(rate, confidence=0.999).T
    assert (low <= exact).all(), (low, exact)
    assert (exact <= high).all(), (exact, high)
    assert high[0] < 1.2 * low[0]


def rayleigh_ber(branches, snr_a_bit):
    """Antipodal bits with maximal-ratio combining of equal, independent Rayleigh branches."""
    mu = np.sqrt(snr_a_bit / (1 + snr_a_bit))
    terms = (math.comb(branches - 1 + k, k) * ((1 + mu) / 2) ** k for k in range(branches))
    return ((1 - mu) / 2) ** branches * sum(terms)


def gaussian_ber(mean, covariance, snr_a_bit):
    """The same for any complex Gaussian gains, by Craig's integral over the moment function."""
    variances, vectors = np.linalg.eigh(covariance)
    powers = np.abs(vectors.conj().T @ mean) ** 2
    angles = (np.arange(2000) + 0.5) * np.pi / 4000
    s = np.multiply.outer(snr_a_bit, np.sin(angles) ** -2)[..., None]
    moments = np.exp(-s * powers / (1 + s * variances)) / (1 + s * variances)
    return moments.prod(axis=-1).mean(axis=-1) / 2


@pytest.mark.parametrize("rx", [1, 2])
def test_alamouti(rx):
    curve = sf.simulate(sf.codes.get("alamouti"), sf.QAM(4), SNR_DB, rx, **LIMITS)
    assert_within_intervals(curve, "ber", rayleigh_ber(2 * rx, SNR / 4))


@pytest.mark.parametrize("rx", [1, 2, 3, 4])
def test_one_transmit_antenna(rx):
    curve = sf.simulate(sf.Code([[[1]], [[1j]]]), sf.QAM(4), SNR_DB, rx, **LIMITS)
    assert_within_intervals(curve, "ber", rayleigh_ber(rx, SNR / 2))


def test_sixteen_qam_has_gray_labels():
    curve = sf.simulate(sf.codes.get("alamouti"), sf.QAM(16), SNR_DB + 6, 1, **LIMITS)
    snr = SNR * 10**0.6
    near, middle, far = (rayleigh_ber(2, distance**2 * snr / 20) for distance in (1, 3, 5))
    assert_within_intervals(curve, "ber", (3 * near + 2 * middle - far) / 4)


def test_rates_of_one_in_a_million():
    """Here every error comes from the far tail of the channel, and then of the noise."""
    code, limits = sf.Code([[[1]]]), {"max_errors": None, "max_codewords": 3 * 10**7}
    faded = sf.simulate(code, sf.PAM(2), 53, 1, **limits)
    steady = sf.simulate(code, sf.PAM(2), 10.5, 1, rician_k=math.inf, **limits)
    for curve, exact in ((faded, rayleigh_ber(1, 10**5.3)), (steady, math.erfc(10**0.525) / 2)):
        low, high = curve.interval("ber", 0.999)[0]
        assert 2e-7 < low < exact < high < 4e-6


@pytest.mark.parametrize("k", [0, 0.5, 4])
def test_rician_and_kronecker(k):
    sight = np.array([[1, 1j], [-1, 1], [1j, 1j]])
    tx = np.array([[1, 0.8j], [-0.8j, 1]])
    r = 0.5 - 0.6j
    rx = np.array([[1, r, r * r], [r.conjugate(), 1, r], [(r * r).conjugate(), r.conjugate(), 1]])
    options = {"rician_k": k, "line_of_sight": 5 * sight} if k else {}
    curve = sf.simulate(
        sf.codes.get("alamouti"),
        sf.QAM(4),
        SNR_DB - 3,
        3,
        tx_correlation=tx,
        rx_correlation=r,
        **options,
        **LIMITS,
    )
    mean, covariance = np.sqrt(k / (k + 1)) * sight.ravel(), np.kron(rx, tx.T) / (k + 1)
    assert_within_intervals(curve, "ber", gaussian_ber(mean, covariance, SNR / 10**0.3 / 4))


def test_given_channels_are_equally_likely_and_not_scaled():
    gains = np.array([0.3, 1.0, 1.1j, -2.0, 0.6])
    curve = sf.simulate(
        sf.Code([[[1]], [[1j]]]), sf.QAM(4), SNR_DB, channels=gains[:, None, None], **LIMITS
    )
    tails = np.vectorize(math.erfc)(np.sqrt(np.outer(SNR / 2, np.abs(gains) ** 2))) / 2
    assert curve.rx == 1
    assert_within_intervals(curve, "ber", tails.mean(axis=1))
    assert_within_intervals(curve, "ser", (1 - (1 - tails) ** 2).mean(axis=1))


@pytest.mark.parametrize(("rx", "error"), [(1, 0.01), (2, 0.2), (3, 1.0)])
def test_an_error_in_the_estimate_acts_as_noise(rx, error):
    """Given its estimate E, H is E / (1 + error) plus a part of variance error / (1 + error)."""
    curve = sf.simulate(sf.Code([[[1]], [[1j]]]), sf.QAM(4), SNR_DB, rx, csi_error=error, **LIMITS)
    effective = 1 / (error + (1 + error) / SNR)
    assert_within_intervals(curve, "ber", rayleigh_ber(rx, effective / 2))


@pytest.mark.parametrize(("r", "k"), [(0, 0), (0.6, 0), (0.95, 0), (1, 0), (0.6, 2)])
def test_a_symbol_repeated_over_correlated_slots(r, k):
    """Exact decoding combines the three slots by maximal ratio."""
    code = sf.Code([[[1, 1, 1]], [[1j, 1j, 1j]]])
    curve = sf.simulate(code, sf.QAM(4), SNR_DB - 3, 1, slot_correlation=r, rician_k=k, **LIMITS)
    lags = np.abs(np.subtract.outer(range(3), range(3)))
    mean, covariance = np.full(3, np.sqrt(k / (k + 1))), float(r) ** lags / (k + 1)
    assert_within_intervals(curve, "ber", gaussian_ber(mean, covariance, SNR / 10**0.3 / 2))


def test_independent_fades_each_with_its_own_error_in_the_estimate():
    code = sf.Code([[[1, 1]], [[1j, 1j]]])
    curve = sf.simulate(code, sf.QAM(4), SNR_DB, 2, per_slot=True, csi_error=0.3, **LIMITS)
    assert curve.channel == "Rayleigh slot-corr=0 csi-error=0.3"
    assert_within_intervals(curve, "ber", rayleigh_ber(4, 1 / (0.3 + 1.3 / SNR) / 2))


def test_ebn0_is_the_snr_of_one_bit():
    curve = sf.simulate(sf.codes.get("alamouti"), sf.QAM(4), ebn0_db=SNR_DB, rx=1, **LIMITS)
    assert_within_intervals(curve, "ber", rayleigh_ber(2, SNR / 2))
    assert curve.ebn0_db.tolist() == SNR_DB.tolist()
    np.testing.assert_allclose(curve.snr_db, SNR_DB + 10 * np.log10(2), atol=1e-6)


@pytest.mark.parametrize("snr_db", [4, 12])
def test_golden_against_a_plain_simulation(rng, snr_db):
    code, count = sf.codes.get("golden"), 20_000
    x = np.array(list(itertools.product([-1, 1], repeat=8)))
    X = code.encode(x)
    noise_var = np.mean(np.abs(X) ** 2) * 2 / 10 ** (snr_db / 10)
    H, N = rng.standard_normal((2, count, 2, 4)).view(complex) / np.sqrt(2)
    sent = rng.integers(len(x), size=count)
    Y = H @ X[sent] + np.sqrt(noise_var) * N
    # ||Y - H X||^2 is ||Y||^2 + <H^H H, X X^H> - 2 <H^H Y, X>, and the first term decides nothing.
    adjoint = H.conj().swapaxes(1, 2)
    received = np.hstack([adjoint @ H, -2 * adjoint @ Y]).reshape(count, -1).view(float)
    candidates = np.hstack([X @ X.conj().swapaxes(1, 2), X]).reshape(len(x), -1).view(float)
    decided = (received @ candidates.T).argmin(axis=1)
    wrong = x[sent] != x[decided]

    curve = sf.simulate(code, sf.QAM(4), snr_db, 2, None, 20 * count)
    shares = {
        "ber": wrong.mean(axis=1),
        "ser": wrong.reshape(count, 4, 2).any(axis=2).mean(axis=1),
        "cer": wrong.any(axis=1),
    }
    for rate, share in shares.items():
        assert abs(getattr(curve, rate)[0] - share.mean()) < 3.5 * share.std() / np.sqrt(count)


@pytest.mark.parametrize("max_errors", [5, 100])
def test_intervals_cover_the_true_rate_though_bit_errors_come_in_bursts(max_errors):
    """Sixteen symbols share one fade, so an interval for independent bits would be too short."""
    slots = np.eye(16)[:, None, :]
    code = sf.Code(np.stack([slots, 1j * slots], axis=1).reshape(32, 1, 16))
    snr_db = 20 + np.arange(400) * 1e-5  # each point has its own random numbers
    curve = sf.simulate(code, sf.QAM(4), snr_db, 1, max_errors)
    exact, (low, high) = rayleigh_ber(1, 50), curve.ber_interval.T
    assert np.mean((low <= exact) & (exact <= high)) >= 0.93
    naive = 1.96 * np.sqrt(curve.ber / (32 * curve.codewords))
    assert np.mean(np.abs(curve.ber - exact) <= naive) < 0.75
    if max_errors == 100:
        assert np.median(high - low) < 1.25 * 2 * 1.96 * curve.ber.std()


def test_codeword_intervals_are_wilsons():
    """At each end, the errors seen, less half of one, lie z standard deviations from their mean."""
    curve = sf.simulate(sf.codes.get("silver"), sf.QAM(16), [-30, 10, 20, 26, 60], 2, 50, 2000)
    assert (curve.cer[0], curve.cer[-1]) == (1, 0)
    ends, z = curve.interval("cer", 0.9), NormalDist().inv_cdf(0.95)
    wrong, total, rate = curve.codeword_errors[:-1, None], curve.codewords[:-1, None], ends[:-1]
    distance, deviation = wrong - total * rate, np.sqrt(total * rate * (1 - rate))
    np.testing.assert_allclose(distance[:, 0] - 0.5, z * deviation[:, 0])
    np.testing.assert_allclose(distance[1:, 1] + 0.5, -z * deviation[1:, 1])
    # With no errors, the upper end is the rate that would give none once in twenty runs.
    assert (ends[0, 1], ends[-1, 0], (1 - ends[-1, 1]) ** 2000) == (1, 0, pytest.approx(0.05))

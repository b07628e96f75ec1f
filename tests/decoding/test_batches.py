"""Shapes, types, limits and threads."""

import multiprocessing
import pickle
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stbcfsd as sf
from links import assert_exact, codebook, metric, transmit, transmit_pam
from oracles import complex_normal

pytestmark = pytest.mark.kernel


@pytest.fixture
def golden():
    return sf.Decoder(sf.codes.get("golden"), sf.PAM(4))


def assert_same(a, b, fields=("symbols", "bits", "metric", "nodes", "truncated")):
    for field in fields:
        np.testing.assert_array_equal(getattr(a, field), getattr(b, field))


@pytest.mark.parametrize(
    ("y_batch", "h_batch"),
    [
        ((), ()),
        ((0,), ()),
        ((3, 0), (3, 1)),
        ((70,), ()),
        ((), (19,)),
        ((3, 40), (3, 1)),
        ((5, 1, 7), (4, 1)),
        ((2, 1, 3, 1), (1, 4, 1, 5)),
    ],
)
def test_batch_axes_broadcast(rng, golden, y_batch, h_batch):
    Y, H = 3 * complex_normal(rng, *y_batch, 2, 2), complex_normal(rng, *h_batch, 2, 2)
    shape = np.broadcast_shapes(y_batch, h_batch)
    result, llr = golden.decode(Y, H), golden.llr(Y, H, 2)
    assert (result.symbols.shape, result.bits.shape) == ((*shape, 8), (*shape, 16))
    assert result.metric.shape == result.nodes.shape == result.truncated.shape == shape
    views = np.broadcast_arrays(Y, H)
    assert_same(result, golden.decode(*views))
    for index in np.ndindex(shape):
        alone = [view[index] for view in views]
        np.testing.assert_array_equal(result.symbols[index], golden.decode(*alone).symbols)
        np.testing.assert_allclose(llr[index], golden.llr(*alone, 2))


@pytest.mark.parametrize("snr_db", [-10, 8, 30])
@pytest.mark.parametrize("name", ["alamouti", "ciod4", "silver", "vblast_2_2"])
def test_a_shared_channel(rng, name, snr_db):
    code = sf.codes.get(name)
    book, _ = codebook(code, sf.PAM(3))
    H = complex_normal(rng, 2, code.num_antennas)
    Y, _, _ = transmit(rng, code, rng.choice(book, 100), 2, snr_db, H)
    for strategy in ("auto", "tree", "sorted"):
        assert_exact(sf.Decoder(code, sf.PAM(3), strategy).decode(Y, H), code, book, Y, H)


def test_every_kind_of_array(rng, golden):
    Y, H = rng.integers(-9, 9, (2, 20, 2, 2))
    H = H + 0.25 * rng.integers(1, 4, H.shape)
    expected = golden.decode(Y.astype(complex), H.astype(complex))

    def unaligned(a):
        return np.frombuffer(b"\0" + a.astype(complex).tobytes(), complex, offset=1).reshape(
            a.shape
        )

    for form in (
        np.ndarray.tolist,
        np.asarray,
        np.float32,
        np.complex64,
        np.asfortranarray,
        unaligned,
        lambda a: a.astype(">c16"),
        lambda a: np.repeat(a.astype(complex), 2, axis=-1)[..., ::2],
        lambda a: a[::-1].astype(complex)[::-1],
    ):
        assert_same(golden.decode(form(Y), form(H)), expected)


@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(8)], ids=repr)
@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(0, -np.inf)])
@pytest.mark.parametrize("name", ["Y", "H"])
def test_nan_and_infinity(rng, name, bad, constellation):
    decoder = sf.Decoder(sf.codes.get("golden"), constellation, threads=2)
    arrays = {"Y": complex_normal(rng, 3000, 2, 2), "H": complex_normal(rng, 3000, 2, 2)}
    arrays[name][2990, 1, 0] = bad
    with pytest.raises(ValueError, match=f"{name} must be finite"):
        decoder.decode(**arrays)
    with pytest.raises(ValueError, match=f"{name} must be finite"):
        decoder.llr(arrays["Y"][2980:], arrays["H"][2980:], 1)


@pytest.mark.parametrize(
    ("y_shape", "h_shape", "cause"),
    [
        ((2, 2), (2,), "H must have shape"),
        ((2, 2), (2, 3), "H must have shape"),
        ((2, 3), (2, 2), "Y must have shape"),
        ((1, 2), (2, 2), "Y must have shape"),
        ((3, 2, 2), (4, 2, 2), "broadcast"),
        ((0, 2), (0, 2), "n_r"),
        ((10**5, 2), (10**5, 2), "limits"),
    ],
)
def test_wrong_shapes(golden, y_shape, h_shape, cause):
    with pytest.raises(ValueError, match=cause):
        golden.decode(np.ones(y_shape), np.ones(h_shape))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"code": "golden"}, "expected a Code"),
        ({"constellation": 4}, "expected a constellation"),
        ({"constellation": [sf.PAM(2)] * 3}, "3 constellations"),
        ({"constellation": [sf.PSK(4)] * 8}, "both parts"),
        ({"code": sf.codes.get("fgd17"), "constellation": sf.PSK(8)}, "both parts"),
        ({"code": sf.codes.get("vblast_513")}, "limit"),
        ({"strategy": "best"}, "strategy"),
        ({"threads": 0}, "threads"),
        ({"max_nodes": 0}, "max_nodes"),
        ({"ordering": [0] * 8}, "permutation"),
    ],
)
def test_bad_decoders(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        sf.Decoder(**{"code": sf.codes.get("golden"), "constellation": sf.PAM(2)} | arguments)


def test_a_given_ordering_sets_the_tree(rng):
    code, _, Y, H, _ = transmit_pam(rng, "silver", 4, 2, 8, 200)
    best = sf.Decoder(code, sf.PAM(4), "tree")
    worst = sf.Decoder(code, sf.PAM(4), "tree", ordering=[0, 6, 7, 3, 5, 4, 2, 1])
    assert (best.exponent, worst.exponent) == (5, 8)
    assert_same(best.decode(Y, H), worst.decode(Y, H), ["symbols", "bits"])


@pytest.mark.parametrize("max_nodes", [1, 8, 20, 10**6])
@pytest.mark.parametrize("strategy", ["auto", "tree", "sorted"])
@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(16)], ids=repr)
def test_max_nodes(rng, constellation, strategy, max_nodes):
    code, _, Y, H, _ = transmit_pam(rng, "golden", 2, 2, 3, 300)
    exact = sf.Decoder(code, constellation, strategy).decode(Y, H)
    limited = sf.Decoder(code, constellation, strategy, max_nodes=max_nodes).decode(Y, H)
    assert limited.nodes.max() <= max(max_nodes, code.num_variables)
    assert limited.truncated.any() == (exact.nodes.max() > max_nodes)
    whole = ~limited.truncated
    np.testing.assert_array_equal(limited.symbols[whole], exact.symbols[whole])
    np.testing.assert_allclose(limited.metric, metric(code, limited.symbols, Y, H))


@pytest.mark.parametrize("shared", [False, True])
def test_threads_change_nothing(rng, shared):
    code, _, Y, H, _ = transmit_pam(rng, "golden", 4, 2, 12, 20_000)
    H = H[0] if shared else H
    one, three = (sf.Decoder(code, sf.PAM(4), threads=n) for n in (1, 3))
    assert_same(one.decode(Y, H), three.decode(Y, H))
    Y, H = Y[:500], H[:500]
    np.testing.assert_array_equal(one.llr(Y, H, 1), three.llr(Y, H, 1))


def test_python_threads_share_a_decoder(rng, golden):
    jobs = [transmit_pam(rng, "golden", 4, rx, 10, 500)[2:4] for rx in (2, 3, 2, 4) * 4]
    with ThreadPoolExecutor(4) as pool:
        for job, result in zip(jobs, pool.map(lambda job: golden.decode(*job), jobs), strict=True):
            assert_same(result, golden.decode(*job))


def test_pickling(rng):
    code, _, Y, H, _ = transmit_pam(rng, "silver", 4, 2, 5, 50)
    decoder = sf.Decoder(code, [sf.PSK(8), sf.PAM(4), sf.QAM(4), sf.PAM(3)], "tree", max_nodes=40)
    assert_same(pickle.loads(pickle.dumps(decoder)).decode(Y, H), decoder.decode(Y, H))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_after_fork(rng):
    code, _, Y, H, _ = transmit_pam(rng, "golden", 4, 2, 10, 20_000)
    decoder = sf.Decoder(code, sf.PAM(4), threads=2)
    expected = decoder.decode(Y, H)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: assert_same(decoder.decode(Y, H), expected), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
@pytest.mark.parametrize("constellation", [sf.PAM(4), sf.PSK(8)], ids=repr)
@pytest.mark.parametrize("soft", [False, True])
def test_ctrl_c_stops_an_endless_search(rng, constellation, soft):
    code, _, Y, H, _ = transmit_pam(rng, "vblast_24", 2, 2, 30, 64)
    decoder = sf.Decoder(code, constellation, threads=2)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    start = time.monotonic()
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            decoder.llr(Y, H, 1) if soft else decoder.decode(Y, H)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert time.monotonic() - start < 10


@pytest.mark.parametrize("method", ["decode", "llr"])
def test_progress_hears_of_an_endless_search_and_can_end_it(rng, method):
    code, _, Y, H, _ = transmit_pam(rng, "vblast_24", 2, 2, 30, 64)
    call = getattr(sf.Decoder(code, sf.PAM(2)), method)

    def progress(done, total):
        raise LookupError(f"{done} of {total}")

    with pytest.raises(LookupError, match=r"^\d+ of 64$"):
        call(Y, H, noise_var=1, progress=progress)
    with pytest.raises(TypeError, match="progress must be a function"):
        call(Y, H, noise_var=1, progress=True)


@pytest.mark.parametrize("constellation", [sf.PAM(2), sf.QAM(16), sf.PSK(8)], ids=repr)
def test_plain_mimo_detection(rng, constellation):
    points = constellation.points
    if isinstance(constellation, sf.QAM):
        points = np.add.outer(points, 1j * points).ravel()
    book = np.array(np.meshgrid(points, points, points)).reshape(3, -1)
    y, H = 2 * complex_normal(rng, 20, 4), complex_normal(rng, 20, 4, 3)
    expected = book.T[np.linalg.norm(y[..., None] - H @ book, axis=1).argmin(axis=1)]
    np.testing.assert_array_equal(sf.detect(y, H, constellation).symbols, expected)
    with pytest.raises(ValueError, match="shapes"):
        sf.detect(y[:, :3], H, constellation)

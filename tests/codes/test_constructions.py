"""Each construction is held to a property that is known apart from this package."""

import itertools
import json

import numpy as np
import pytest

import stbcfsd as sf
from oracles import complex_normal
from stbcfsd.codes._rotations import full_diversity_rotation
from stbcfsd.codes.pauli import pauli_weights

get = sf.codes.get


def short_vectors(size, weight):
    """Every vector of 0, 1 and -1 with up to `weight` nonzero entries, up to sign."""
    vectors = []
    for count in range(1, weight + 1):
        signs = np.array([(1, *rest) for rest in itertools.product([1, -1], repeat=count - 1)])
        for support in itertools.combinations(range(size), count):
            vectors.append(signs @ np.eye(size)[list(support)])
    return np.concatenate(vectors)


def least_determinant(code, weight):
    D = code.encode(short_vectors(code.num_variables, weight))
    return np.linalg.det(D @ D.conj().swapaxes(1, 2)).real.min()


def bits(rows):
    return np.array([[cell == "1" for cell in row] for row in rows])


@pytest.mark.parametrize(
    ("name", "antennas", "rate"),
    [
        ("alamouti", 2, 1),
        ("tarokh_g3", 3, 1 / 2),
        ("tarokh_g4", 4, 1 / 2),
        ("tarokh_h3", 3, 3 / 4),
        ("tarokh_h4", 4, 3 / 4),
        ("clifford_2", 2, 1),
        ("ortho34", 3, 3 / 4),
        ("wimax_a", 2, 1),
    ]
    + [(f"orthogonal_{2**a}", 2**a, (a + 1) / 2**a) for a in range(7)],
)
def test_orthogonal_designs(name, antennas, rate, rng):
    code = get(name)
    x = rng.standard_normal(code.num_variables)
    X = code.encode(x)
    repeats = 2 if "_g" in name else 1
    assert np.allclose(X @ X.conj().T, repeats * (x @ x) * np.eye(antennas))
    assert code.rate == rate


@pytest.mark.parametrize(
    "name",
    ["golden", "silver", "perfect3", "perfect4", "srinath_rajan_2x2", "pauli_2", "pauli_8"]
    + ["wimax_b", "wimax_c", "damen", "improved_vblast_1", "improved_vblast_5"]
    + [f"threaded_{n}" for n in (1, 2, 3, 4, 7, 10)],
)
def test_full_rate_codes_have_a_unitary_generator(name):
    G = get(name).generator_matrix()
    assert np.allclose(G @ G.T, (G[:, 0] @ G[:, 0]) * np.eye(len(G)))


@pytest.mark.parametrize(
    ("name", "weight", "published"),
    [
        ("golden", 8, 1 / 5),
        ("wimax_c", 8, 1 / 5),
        ("srinath_rajan_2x2", 8, 1 / 5),
        ("silver", 8, 4 / 7),
        ("sezginer_sari", 8, 2 / 16),
        ("perfect3_hex", 3, 1 / 49),
        ("perfect4", 3, 1 / 1125),
        ("ciod2", 4, 1 / 5),
        ("ciod4", 8, 1 / 25),
        ("jafarkhani_rotated", 8, 1),
        ("abba4_rotated", 8, 1),
    ],
)
def test_minimum_determinants_on_integer_differences(name, weight, published):
    assert least_determinant(get(name), weight) == pytest.approx(published)


def test_determinants_of_perfect_codes_are_algebraic_integers(rng):
    """This is why they never vanish, however large the constellation."""
    for name, smallest in (("golden", 1 / 5), ("perfect3_hex", 1 / 49), ("perfect4", 1 / 1125)):
        code = get(name)
        X = code.encode(rng.integers(-2, 3, (100, code.num_variables)))
        multiples = np.abs(np.linalg.det(X)) ** 2 / smallest
        assert np.allclose(multiples, np.round(multiples), rtol=0, atol=1e-4)
        assert multiples.min() > 0.5


def test_the_two_forms_of_perfect3_are_one_code(rng):
    pairs = rng.integers(-3, 4, (9, 2))
    points = pairs @ [1, np.exp(2j * np.pi / 3)]
    assert np.allclose(
        get("perfect3").encode(points.view(float)), get("perfect3_hex").encode(pairs.ravel())
    )


@pytest.mark.parametrize(
    ("name", "exponent"),
    [
        ("alamouti", 1),
        ("abba2", 2),
        ("abba4", 2),
        ("jafarkhani", 2),
        ("ciod2", 2),
        ("ciod4", 2),
        ("double_alamouti", 5),
        ("silver", 5),
        ("sezginer_sari", 5),
        ("golden", 6),
        ("wimax_c", 6),
        ("lte_sfbc_fstd", 1),
        ("srinath_rajan_2x2", 6),
        ("srinath_rajan_4x2", 10),
        ("biglieri_hong_viterbo", 10),
        ("fgd17", 12),
        ("threaded_3", 15),
        ("threaded_4", 28),
        ("pauli_4", 26),
        ("toeplitz_4_16", 15),
        ("vblast_8_4", 15),
    ],
)
def test_least_exponents(name, exponent):
    best = sf.order_hrqf(get(name))
    assert (best.exponent, best.optimal) == (exponent, True)


@pytest.mark.parametrize("antennas", [4, 8, 16])
def test_clifford_codes_have_four_groups_and_full_diversity(antennas):
    code = get("clifford", num_antennas=antennas)
    size = antennas // 2
    assert np.array_equal(sf.zero_pattern(code), np.kron(np.eye(4), np.ones((size, size))))
    assert code.rate == 1
    assert sf.analyze(code, sf.PAM(2)).diversity.rank == antennas


@pytest.mark.parametrize("size", [*range(1, 46), 128])
def test_rotations_are_orthogonal_and_send_no_short_vector_to_an_axis(size):
    U = full_diversity_rotation(size)
    assert np.allclose(U @ U.T, np.eye(size))
    assert np.abs(short_vectors(size, 3 if size <= 16 else 2) @ U.T).min() > 1e-9


@pytest.mark.parametrize("size", [2, 3, 5, 6])
def test_cyclotomic_rotations_have_the_product_distance_of_their_field(size):
    products = np.prod(short_vectors(size, size) @ full_diversity_rotation(size).T, axis=1)
    assert np.abs(products).min() == pytest.approx((2 * size + 1) ** (-(size - 1) / 2))


@pytest.mark.parametrize(
    ("name", "weight"), [("threaded_2", 8), ("threaded_3", 4), ("threaded_4_2", 4)]
)
def test_threaded_codes_have_full_diversity(name, weight):
    assert least_determinant(get(name), weight) > 1e-10


def test_a_toeplitz_code_is_a_convolution(rng):
    s, h = complex_normal(rng, 6), complex_normal(rng, 3)
    assert np.allclose(h @ get("toeplitz_3_6").encode(s.view(float)), np.convolve(h, s))


def test_vblast_sends_its_symbols_slot_by_slot(rng):
    s = complex_normal(rng, 6)
    assert np.array_equal(get("vblast_3_2").encode(s.view(float)), s.reshape(2, 3).T)


def test_pauli_weights_are_unitary_and_alternate_hermitian_and_skew():
    W = pauli_weights(4)
    adjoint = W.conj().swapaxes(1, 2)
    assert np.allclose(W @ adjoint, np.eye(4))
    assert np.array_equal(W[::2], adjoint[::2])
    assert np.array_equal(W[1::2], 1j * W[::2])


def test_the_papers_examples(shared_data):
    examples = json.loads((shared_data / "paper_examples.json").read_text())
    examples = [example for example in examples if "code" in example]
    assert any("hrqf" in example for example in examples)
    for example in examples:
        code = get(example["code"]).reordered(example["ordering"])
        assert sf.fsd_exponent(code) == example["exponent"]
        if "hrqf" in example:
            assert np.array_equal(sf.zero_pattern(code), bits(example["hrqf"]))


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("jafarkhani", "itpp_Jafarkhani_4xN.npy"),
        ("double_alamouti", "itpp_Double_Alamouti_4xN.npy"),
    ],
)
def test_codes_match_the_encoder_of_itpp(name, file, shared_data):
    theirs = sf.Code(np.load(shared_data / "codes" / file), "time-rows").weights
    theirs = theirs / np.abs(theirs).max()
    for weight in get(name).weights:
        assert np.abs(theirs - weight).max(axis=(1, 2)).min() < 1e-12


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("V-BLAST_3_2", -1.738281153 + 1.368032675j),
        ("imp_V-BLAST_2x2", 1.846066789 - 0.993736704j),
        ("imp_V-BLAST_3x3", -1.932935814 - 1.989682641j),
        ("imp_V-BLAST_4x4", -2.147439635 - 2.300858186j),
        ("Alamouti_2xN", 0.670027340 + 0.380598940j),
        ("Switched_Alamouti_4xN", 2.608084869 - 0.027170296j),
        ("Jafarkhani_4xN", 1.720623835 + 2.060701621j),
        ("Golden_2x2", -0.500754775 - 0.727022656j),
        ("Damen_2x2", -1.290049022 - 1.099026522j),
        ("damen_16qam", -1.267319189 - 1.135990538j),
        ("damen_256qam", -0.900992342 - 1.560216263j),
        ("34ortho_3xN", 2.066472718 + 1.897930138j),
        ("36LD_3xN", 2.217347581 + 1.539500326j),
        ("37LD_3xN", 2.702832914 + 0.098377418j),
        ("39LD_3xN", 1.926061928 - 1.545007703j),
    ],
)
def test_codewords_are_those_of_itpp(name, checksum):
    """The checksums are of the codewords of `itpp::STC` 4.3.1, transposed and scaled as here."""
    code = get(name)
    X = code.encode(np.cos(np.arange(1, code.num_variables + 1) ** 2))
    X /= np.linalg.norm(code.weights[-1])
    assert X.ravel() @ np.exp(1j * np.arange(X.size) ** 2) == pytest.approx(checksum, abs=1e-8)


def test_code_36_differs_from_that_of_itpp_in_the_entry_that_spoils_it(rng):
    code = get("hassibi_36")
    assert np.count_nonzero(code.weights != get("itpp_36ld").weights) == 1
    G = code.generator_matrix()
    assert np.allclose(G.T @ G, 3 * np.eye(8))
    # The mutual information that IT++ quotes for it, at 20 dB with one receive antenna.
    E = code.equivalent_channel(complex_normal(rng, 20000, 1, 3))
    nats = np.linalg.slogdet(np.eye(8) + 100 / 3 * E @ E.swapaxes(1, 2))[1].mean() / 8
    assert nats / np.log(2) == pytest.approx(6.25, abs=0.03)


def test_lte_sends_what_the_precoder_of_srsran_sends(rng):
    s = complex_normal(rng, 4)
    c = s.conj()
    two_ports = [[s[0], s[1]], [-c[1], c[0]]]
    four_ports = [[s[0], s[1], 0, 0], [0, 0, s[2], s[3]], [-c[1], c[0], 0, 0], [0, 0, -c[3], c[2]]]
    assert np.allclose(get("lte_sfbc").encode(s[:2].view(float)) * 2**0.5, two_ports)
    assert np.allclose(get("lte_sfbc_fstd").encode(s.view(float)) * 2**0.5, four_ports)


def test_matrix_c_stays_fast_when_the_channel_varies():
    """Sinnokrot and Barry's q^2.5, which is exponent 6 less one rounded variable."""
    assert sf.order_hrqf(sf.zero_pattern(get("wimax_c"), per_slot=True)).exponent == 6

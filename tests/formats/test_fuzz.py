"""Seeded property tests of each reader. STBCFSD_FUZZ=N runs N times as many cases."""
# ruff: noqa: E501

import functools
import io
import os
import random

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stbcfsd as sf
from matlab_files import cell, octave_text, save_v73

ROUNDS = int(os.environ.get("STBCFSD_FUZZ", "1"))
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(are read as complex|was passed over)")

# The brackets, the separators of entries and of rows, then how to write a symbol, a conjugate,
# a real part, a product, the imaginary unit and a square root.
NOTATIONS = {
    "matlab": ("[%s]", ", ", ";\n", "s(%d)", "(%s)'", "real(%s)", "%s*%s", "1i", "sqrt(%d)"),
    "spaces": ("[%s]", "  ", "\n", "s%d", "conj(%s)", "real(%s)", "%s * %s", "j", "sqrt(%d)"),
    "python": ("np.array([[%s]])", ", ", "],\n[", "s[%d]", "(%s).conj()", "(%s).real", "%s*%s", "1j", "%d**.5"),
    "mathematica": ("{{%s}}", ", ", "}, {", "s[[%d]]", "Conjugate[%s]", "Re[%s]", "%s %s", "I", "Sqrt[%d]"),
    "latex": (r"\begin{bmatrix}%s\end{bmatrix}", "&", r"\\", "s_{%d}", r"\overline{%s}", r"\Re\{%s\}", "%s %s", "j", r"\sqrt{%d}"),
}  # fmt: skip
PIECES = [
    *"[]{}()[]{}(),;,;\n\n  +-*/^'=.:_&$@%#~\\ijIeETH0129",
    *("...", "(*", "*)", "//", "**", ".'", "^*", "*^", "1e308", "1e-320", "9^9^9", "0", "1.5", "s1"),
    *("s(1)", "A{2}", "A(:,:,2)=", "X=", "X", "f(a)=", "f(", "z_k=", "z2", "s1I", "lambda a:", "@(a)"),
    *("eye(2)", "zeros(2,2,4)", "diag(", "kron(", "cat(3,", "inv(", "nthroot(", "blkdiag(", "block("),
    *("Subscript[", "np.", ".T", ".real", ".dot(", " where ", "\u2212", "\u221a", "\u03b8", "\u2208"),
    *(r"\\", r"\frac", r"\sqrt", r"\bar", r"\tilde", r"\text{", r"\mathbf", r"\left", r"\right", r"\in"),
    *(r"\cos", r"\otimes", r"\dots", r"\begin{array}{c}", r"\end{array}", r"\label{", r"\[Theta]"),
]  # fmt: skip
TEXTS = [
    "U = [1+1i -1+2i; 1+2i 1-1i]/sqrt(7); z = U*[s3; s4];\nf = @(a,b) [a -b'; b a'];\n"
    "X = f(s1,s2) + diag([1 -1])*f(z(1),z(2)); % Silver",
    "a, b = 1, 2j\nX = np.array([[a*s[0], -s[1].conj()], [s[1], b*s[0].real]]).T @ np.eye(2)",
    r"{z1, z2} = {{1, I}, {I, 1}}.{s[1], Subscript[s, 2]}; {{z1 E^(I Pi/4), 0}, {0, 1.*^-3 z2}}",
    r"$X = \frac{1}{\sqrt 5}\left[\begin{array}{cc} \bar{z}_1 & e^{j\pi/4} z_{2I} \\ \cos\theta x_1 & "
    r"\Re\{s_2^*\} \end{array}\right]^T$, where $z_k = js_k$, $\theta = 2$, $x_i \in \mathbb{R}$.",
    "Title\nA = zeros(2,2,2); A(:,:,1) = eye(2);\nA(:,:,2) =\n\n 0 + 1i  1\n -1  0\n",
    "X(1,1) = s1; X(2,2) = s2'; X = kron(X, [1; 1i]); X(:,1) = [s1; s2; s3; 0]",
    "{{1, 0}, {0, 1}}\n{0, -1}\n{1, 0}\n[1.+0.j 0. -1.j]\n1, 0; 0.5",
    "k = 2*i - 1; out(:,:,i) = [u(k) j*u(k+1); -conj(u(k+1)) u(2*(i-1)+1)']",
    "    | s1    s2  0 |\nX = | -s\u22172 s1* 0 | / 2\n    | 0     0  s3 |\nwhere s3 is real",
    r"<math>G_{3/4} = \begin{bmatrix} \tau(t) x_{2k-1} & x^*_{2k} \end{bmatrix}</math> with "
    r"<math>t = 2, \tau(t) = 1 - t</math> for antenna <math>j=1</math>, so <math>G^H G = I</math>.",
    "[[[1. +0.j 0. -1.j]\n  [0.+0.j 1.+0.j]]\n\n [[0.+1.j 0.+0.j]\n  [0.+0.j 0.-1.j]]]",
]


SYMBOLS = {1: 0.3 - 1.1j, 2: -0.8 + 0.4j, 3: 1.7 + 0.9j}


@functools.cache  # Hypothesis validates each new strategy, which takes longer than the test
def terms(symbol, conjugate, real, times, unit, root):
    """Linear expressions as text, each with its value."""
    factors = st.sampled_from([(unit, 1j), (root % 7, 7**0.5), ("-3", -3)])
    return st.recursive(
        st.sampled_from([(symbol % k, value) for k, value in SYMBOLS.items()]),
        lambda term: st.one_of(
            term.map(lambda a: (conjugate % a[0], a[1].conjugate())),
            term.map(lambda a: (real % a[0], complex(a[1].real))),
            st.builds(lambda c, a: (times % (c[0], f"({a[0]})"), c[1] * a[1]), factors, term),
            st.builds(lambda a, b: (f"{a[0]} + {b[0]}", a[1] + b[1]), term, term),
            st.builds(lambda a, b: (f"{a[0]} - ({b[0]})", a[1] - b[1]), term, term),
        ),
        max_leaves=4,
    )


@pytest.mark.parametrize("name", NOTATIONS)
@settings(max_examples=20 * ROUNDS, suppress_health_check=[HealthCheck.too_slow])
@given(data=st.data())
def test_a_random_design_has_the_value_that_it_was_written_from(name, data):
    matrix, between_entries, between_rows, *forms = NOTATIONS[name]
    row = st.lists(terms(*forms), min_size=3, max_size=3)
    # The first row sends every variable, so that the weights are independent.
    rows = [[(forms[0] % k, s) for k, s in SYMBOLS.items()], data.draw(row), data.draw(row)]
    text = matrix % between_rows.join(between_entries.join(t for t, _ in row) for row in rows)
    found = sf.Code.from_expression(text).encode(np.array([*SYMBOLS.values()]).view(float))
    np.testing.assert_allclose(found, [[value for _, value in row] for row in rows], atol=1e-9)


def outcome(path, data, **options):
    """The code in a file of these bytes, or None if it is refused. Other exceptions fail."""
    path.unlink(missing_ok=True)  # to overwrite a file, ext4 waits for the disk
    path.write_bytes(data)
    try:
        code = sf.load(path, **options)
    except ValueError:
        return None
    except Exception as error:
        raise AssertionError(f"on {data[:2000]!r}") from error
    assert np.isfinite(code.weights).all()
    return code


@pytest.mark.parametrize("index", range(len(TEXTS)))
def test_mutated_text_loads_or_is_refused(index, tmp_path):
    rng, path = random.Random(index), tmp_path / "text"
    loaded = []
    for _ in range(80 * ROUNDS):
        text = TEXTS[index]
        for _ in range(rng.choice([1, 1, 2, 5])):
            start = rng.randrange(len(text) + 1)
            piece = rng.choice(
                ["", rng.choice(PIECES), rng.choice(PIECES), text[start - 9 : start]]
            )
            text = text[:start] + piece + text[start + rng.choice([0, 0, 1, 1, 4, 999]) :]
        loaded.append(
            outcome(path, text.encode(), shape=(2, 2) if index == 6 else None) is not None
        )
    assert any(loaded)
    assert not all(loaded)


def test_random_tokens_load_or_are_refused(tmp_path):
    rng, path = random.Random(0), tmp_path / "text"
    for _ in range(150 * ROUNDS):
        soup = "".join(rng.choices(PIECES, k=rng.randint(1, 7)))
        for frame in ("%s", "[s1 %s]", "%s;[s1]", r"\begin{array}{c}%s\end{array}"):
            outcome(path, (frame % soup).encode())


def binary_samples(folder):
    code = sf.codes.get("alamouti")
    weights = code.weights
    contents = {
        "C": cell([weights[0].real, scipy.sparse.csc_matrix(weights[2]), weights[3].astype("c8")]),
        "S": {"text": "abc", "n": np.int8(3)},
    }
    numbered = {"A1": weights[0].real, "A2": scipy.sparse.csc_matrix(weights[1]), "t": "abc"}
    writers = {
        "npy": lambda file: np.save(file, weights),
        "npz": lambda file: np.savez(file, weights, title=["a", "b"]),
        "compressed npz": lambda file: np.savez_compressed(file, weights),
        "v4": lambda file: scipy.io.savemat(file, numbered, format="4"),
        "v6": lambda file: scipy.io.savemat(file, contents),
        "v7": lambda file: scipy.io.savemat(file, contents, do_compression=True),
        "octave": lambda file: file.write(octave_text("C", list(weights)).encode()),
    }
    for name, write in writers.items():
        write(file := io.BytesIO())
        yield name, file.getvalue()
    for suffix in ("json", "npz", "mat"):
        code.save(folder / f"code.{suffix}")
        yield f"saved {suffix}", (folder / f"code.{suffix}").read_bytes()


def mutated(rng, data):
    start = rng.randrange(len(data))
    piece = rng.choice(
        [rng.randbytes(1), b"\0", b"\xff\xff\xff\x7f", b"\xff" * 8, b"9", b"-", b"["]
    )
    return rng.choice([data[:start], *[data[:start] + piece + data[start + len(piece) :]] * 7])


def test_damaged_files_load_or_are_refused(tmp_path):
    rng, path = random.Random(1), tmp_path / "damaged"
    for name, data in binary_samples(tmp_path):
        path.write_bytes(data)
        intact = sf.load(path)
        for _ in range(120 * ROUNDS):
            code = outcome(path, mutated(rng, data))
            if code and name in ("npz", "compressed npz", "v7"):  # these have checksums
                np.testing.assert_array_equal(code.weights, intact.weights)


def test_damaged_v73_files_load_or_are_refused(tmp_path):
    rng, path = random.Random(2), tmp_path / "damaged"
    save_v73(path, {"C": list(sf.codes.get("alamouti").weights), "t": "abc"})
    data = path.read_bytes()
    for _ in range(2 * ROUNDS):
        damaged = data
        for _ in range(3):
            damaged = mutated(rng, damaged) or data
        outcome(path, damaged)

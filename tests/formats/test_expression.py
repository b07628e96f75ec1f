"""Designs as people write them, each compared with the same design computed by NumPy."""
# ruff: noqa: E501

import numpy as np
import pytest

import stbcfsd as sf

R2, R5, R7 = np.sqrt([2, 5, 7])


def assert_encodes(code, encoder, real=False):
    x = np.random.default_rng(1).standard_normal(code.num_variables)
    expected = encoder(*(x if real else x.view(complex)))
    np.testing.assert_allclose(code.encode(x), np.array(expected), atol=1e-12)


def alamouti(a, b):
    return np.array([[a, -np.conj(b)], [b, np.conj(a)]])


def golden(a, b, c, d):
    theta, bar = (1 + R5) / 2, (1 - R5) / 2
    alpha, beta = 1 + 1j * bar, 1 + 1j * theta
    rows = [
        [alpha * (a + b * theta), alpha * (c + d * theta)],
        [1j * beta * (c + d * bar), beta * (a + b * bar)],
    ]
    return np.array(rows) / R5


def silver(s1, s2, s3, s4):
    z = np.array([[1 + 1j, -1 + 2j], [1 + 2j, 1 - 1j]]) @ [s3, s4] / R7
    return alamouti(s1, s2) + np.diag([1, -1]) @ alamouti(*z)


def abba(s1, s2, s3, s4):
    first, second = alamouti(s1, s2), alamouti(s3, s4)
    return np.block([[first, second], [second, first]])


def ciod(s1, s2):
    z1, z2 = np.exp(0.5j * np.arctan(2)) * np.array([s1, s2])
    return np.diag([z1.real + 1j * z2.imag, z2.real + 1j * z1.imag])


ALAMOUTI = [
    "[s1, -conj(s2); s2, conj(s1)]",
    "[s1 -s2'; s2 s1']",
    "[ s1  -conj(s2) ;  s2  conj(s1) ];",
    "X = [s1 -s2'\n     s2  s1'];  % Alamouti",
    "X = [s1, ... the first row\n -s2'; ...\n s2, s1']",
    "X = [s(1) -conj(s(2)); s(2) conj(s(1))];",
    "[s1 s2; -s2' s1'].'",
    "[s1' s2'; -s2 s1]'",
    "transpose([s1 s2; -s2' s1'])",
    "[[s1; s2], [-s2'; s1']]",
    "[[s1 -s2']; [s2 s1']]",
    "[s1 -s2*; s2 s1*]",
    "[s1, -s2^*; s2, s1^*]",
    "[s_1, -s_2^*; s_2, s_1^*]",
    "[s_{1}, -s_{2}^{*}; s_{2}, s_{1}^{*}]",
    "[a -b'; b a']",
    "s1 -conj(s2)\ns2 conj(s1)",
    "s1, -conj(s2); s2, conj(s1)",
    "[s1I + j*s1Q, -s2I + 1i*s2Q; s2I + i s2Q, s1I - js1Q]",
    "[s1R + j*s1I, -s2R + j*s2I; s2R + j*s2I, s1R - j*s1I]",
    "[s1_re + j*s1_im, -s2'; s2, s1_re - j*s1_im]",
    "[real(s1) + 1i*imag(s1), -s2'; s2, real(s1) - 1i*imag(s1)]",
    "function X = alamouti(s)\n% Encodes.\n  X = [s(1) -s(2)'; s(2) s(1)'];\nend",
    "clear; clc; close all;\nsyms s1 s2\nX = [s1 -s2'; s2 s1']\ndisp(X)",
    "X = zeros(2,2);\nX(1,1) = s1; X(1,2) = -s2'; X(2,1) = s2; X(2,2) = s1';",
    "X(:,1) = [s1; s2];\nX(:,2) = [-s2'; s1'];",
    "X = [s1 s2'; s2 s1'];\nX(1,2) = -X(1,2);",
    "X = 2*[s1 -s2'; s2 s1'];\nX = X/2;",
    "X = @(s1, s2) [s1 -s2'; s2 s1'];",
    ">> X = [s1 -s2'; s2 s1']",
    "%{\nA block comment [\n%}\n[s1 -s2'; s2 s1']",
    "The Alamouti code (1998)\n\n[s1 -s2'; s2 s1']",
    "real(s1)*eye(2) + imag(s1)*[1i 0; 0 -1i] + real(s2)*[0 -1; 1 0] + imag(s2)*[0 1i; 1i 0]",
    "diag([s1 s1']) + [0 -s2'; s2 0]",
    "X = [s1 0; 0 s1']\n  + [0 -s2'; s2 0]",
    "[s\u2081, \u2212s\u2082\u2217; s\u2082, s\u2081\u2217]",
    "\ufeff[s1 -s2\u2019;\r\n s2 s1\u2019]\r\n",
    "[[s1, -conj(s2)], [s2, conj(s1)]]",
    "[[s1, -s2.conjugate()],\n [s2, s1.conj()]]",
    "np.array([[s1, -np.conj(s2)], [s2, np.conj(s1)]], dtype=complex)",
    "np.array([[s[0], -s[1].conj()], [s[1], s[0].real -1j*s[0].imag]])",
    "np.array([[s1, s2], [-s2.conj(), s1.conj()]]).T",
    "np.array([(s1, -s2.conj()), (s2, s1.conj())])",
    "import numpy as np\n\ndef encode(s):\n    '''Alamouti.'''\n    s1, s2 = s\n"
    "    return np.array([[s1, -np.conj(s2)],  # slot 1\n                     [s2, np.conj(s1)]])",
    "s1, s2 = sp.symbols('s1 s2')\nX = sp.Matrix([[s1, -sp.conjugate(s2)], [s2, conjugate(s1)]])",
    "{{s1, -Conjugate[s2]}, {s2, Conjugate[s1]}}",
    "X = {{s[1], -Conjugate[s[2]]}, {s[2], Conjugate[s[1]]}} // MatrixForm",
    "{{s[[1]], -s[[2]]\\[Conjugate]}, {s[[2]], Re[s[[1]]] - I Im[s[[1]]]}}",
    "(* Alamouti *) X[a_, b_] := {{a, -Conjugate[b]}, {b, Conjugate[a]}};",
    "{{Subscript[s, 1], -Conjugate[Subscript[s, 2]]}, {Subscript[s, 2], Conjugate[s1]}}",
    "Transpose[{{s1, s2}, {-Conjugate[s2], Conjugate[s1]}}]",
    r"\begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix}",
    r"X = \begin{pmatrix} s_1 & -\bar{s}_2 \\ s_2 & \overline{s_1} \\ \end{pmatrix}.",
    r"\begin{pmatrix} a & -\bar b \\[2pt] b & \bar a, \end{pmatrix},",
    r"$$\mathbf{X}(s_1, s_2) = \begin{bmatrix*}[r] s_1 & -s^*_2 \\ s_2 & s^{\ast}_{1} \end{bmatrix*}$$",
    r"\[ {\bf X} \triangleq \left( \begin{array}{c|c} s_1 & -s_2^\star \\ \hline s_2 & s_1^{*}"
    r"\end{array} \right) \in \mathbb{C}^{2 \times 2}. \]",
    r"\left[ {\begin{array}{*{20}{c}} {{s_1}}&{ - s_2^*}\\ {{s_2}}&{s_1^*} \end{array}} \right]",
    r"\mathcal{G}_2 = \begin{bmatrix} s_1 & s_2 \\ -s_2^* & \phantom{-}s_1^* \end{bmatrix}^{\mathsf{T}}",
    r"\begin{bmatrix} s_1^* & s_2^* \\ -s_2 & s_1 \end{bmatrix}^H",
    r"\begin{bmatrix} s_1^* & s_2^* \\ -s_2 & s_1 \end{bmatrix}^\dagger",
    r"\begin{bmatrix} s_{1I} + js_{1Q} & -s_{2,I} + \jmath s_{2,Q} \\ s_2 & s_1^I - \mathrm{j}s_1^Q"
    r"\end{bmatrix}",
    r"\begin{bmatrix} \Re(s_1) + j\Im\{s_1\} & -\Re s_2 + j\operatorname{Im}(s_2) \\"
    r" s_2 & \text{Re}[s_1] - i\,\mathrm{Im}\left\{s_1\right\} \end{bmatrix}",
    r"\begin{bmatrix} s1 & -conj(s2) \\ s2 & s1' \end{bmatrix}",
    r"s_1 & -s_2^* \\ s_2 & s_1^*",
    "\\begin{figure*}[!t]\n\\scriptsize \\setlength{\\arraycolsep}{2pt}\n\\begin{equation}\\label{eq:a}\n"
    "\\textbf{X} = \\left[\\begin{array}{rr} % row 1\ns_{1} & -s_{2}^{*}\\\\\ns_{2} & s_{1}^{*}\\\\\n"
    "\\end{array}\\right]\n\\end{equation}\n\\hrule\n\\caption{The {Alamouti} code}\\end{figure*}",
    r"\begin{align} X &= \begin{bmatrix} s_1 & \\ & s_1^* \end{bmatrix} \nonumber \\"
    r" &\quad + \begin{bmatrix} 0 & -s_2^* \\ s_2 & 0 \end{bmatrix} \end{align}",
    r"The $2 \times 2$ code \cite{a} is $X = \begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix}$,"
    r" where $s_k = s_{kI} + j s_{kQ}$, $k = 1, 2$, and $s_1, s_2 \in \mathbb{Z}[i]$.",
    r"\begin{bmatrix} s(1) & -s^*(2) \\ s[2] & s(1)^* \end{bmatrix}_{2 \times 2}",
    r"X(s_1, \ldots, s_2) = \begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix} \qquad (3)",
    r"X^T = \begin{bmatrix} s_1 & s_2 \\ -s_2^* & \mathfrak{R}(s_1) - j\mathfrak{I}(s_1) \end{bmatrix}. (3)",
    r"\mathcal{G}_c^2 = \begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix}, j^2 = -1",
    r"\mathcal{C} = \left\{ X = \begin{bmatrix} a & -b^* \\ b & a^* \end{bmatrix} \,\Big|\, a, b \in \mathbb{C} \right\}",
    "X = [s1, -s2'; s2, s1']      (12)",
    "(s1, -s2'; s2, s1')",
    "((s1, -conj(s2)), (s2, conj(s1)))",
    "Alamouti code\n" + r"\begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix}",
]

GOLDEN = [
    "theta = (1+sqrt(5))/2; thetab = 1 - theta;\nalpha = 1 + 1i*thetab; alphab = 1 + 1i*theta;\n"
    "X = 1/sqrt(5) * [alpha*(a+b*theta) alpha*(c+d*theta); ...\n"
    "                 1i*alphab*(c+d*thetab) alphab*(a+b*thetab)];",
    "t, u = (1 + 5**0.5) / 2, (1 - 5**.5) / 2\n"
    "X = np.array([[(1 + 1j*u) * (a + b*t), (1 + 1j*u) * (c + d*t)],\n"
    "              [1j * (1 + 1j*t) * (c + d*u), (1 + 1j*t) * (a + b*u)]]) / math.sqrt(5)",
    r"\[Theta] = GoldenRatio; \[Phi] = 1 - \[Theta];"
    r" 1/Sqrt[5] DiagonalMatrix[{1 + I \[Phi], 1 + I \[Theta]}].{{a + b \[Theta], c + d \[Theta]},"
    r" {I (c + d \[Phi]), a + b \[Phi]}}",
    r"X = \frac{1}{\sqrt{5}} \begin{bmatrix} \alpha(a + b\theta) & \alpha(c + d\theta) \\"
    r" i\bar{\alpha}(c + d\bar{\theta}) & \bar\alpha(a + b\bar\theta) \end{bmatrix},"
    r" \text{ where } \theta = \frac{1+\sqrt5}{2} \approx 1.618,\ \bar\theta = 1 - \theta, \quad"
    r" \alpha = 1 + i - i\theta = 1 + i\bar\theta \text{ and } \bar\alpha = 1 + i(1 - \bar\theta).",
    r"\theta = \tfrac12 (1 + \sqrt{5})" "\n" r"\sigma(\theta) = \frac{1 - \sqrt 5}2" "\n"
    r"\alpha = 1 + j\sigma(\theta)" "\n" r"\sigma(\alpha) = 1 + j\theta" "\n"
    r"X = 1/\sqrt{5} \begin{pmatrix} \alpha[a + b\theta] & \alpha(c + d\theta) \\"
    r" j\sigma(\alpha)(c + d\sigma(\theta)) & \sigma(\alpha)\left(a + b\sigma(\theta)\right)"
    r" \end{pmatrix}",
    "X = 1/\u221a5 [\u03b1(a + b\u03b8), \u03b1(c + d\u03b8); i\u03b2(c + d\u03c6), \u03b2(a + b\u03c6)]\n"
    "where \u03b8 = (1 + \u221a5)/2, \u03c6 = 1 \u2212 \u03b8, \u03b1 = 1 + i\u03c6 and \u03b2 = 1 + i\u03b8",
]  # fmt: skip

SILVER = [
    "U = [1+1i -1+2i; 1+2i 1-1i]/sqrt(7);\nz = U*[s3; s4];\nA = @(a,b) [a -b'; b a'];\n"
    "X = A(s1,s2) + diag([1 -1])*A(z(1),z(2));",
    "def A(a, b):\n    return np.array([[a, -b.conj()], [b, a.conj()]])\n\n"
    "z1, z2 = np.array([[1+1j, -1+2j], [1+2j, 1-1j]]) @ np.array([s3, s4]) / np.sqrt(7)\n"
    "X = A(s1, s2) + np.diag([1, -1]) @ A(z1, z2)",
    "A = lambda a, b: np.array([[a, -np.conj(b)], [b, np.conj(a)]])\n"
    "z = np.dot([[1+1j, -1+2j], [1+2j, 1-1j]], [s3, s4]) * 7**-0.5\n"
    "X = A(s1, s2) + np.array([[1], [-1]]) * A(z[0], z[1])",
    "A[a_, b_] := {{a, -Conjugate[b]}, {b, Conjugate[a]}}\nT = {{1, 0}, {0, -1}};\n"
    "{z1, z2} = {{1 + I, -1 + 2 I}, {1 + 2 I, 1 - I}}.{s3, s4}/Sqrt[7];\nA[s1, s2] + T.A[z1, z2]",
    r"X = \begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix} + \begin{bmatrix} 1 & 0 \\ 0 & -1"
    r"\end{bmatrix} \begin{bmatrix} z_1 & -z_2^* \\ z_2 & z_1^* \end{bmatrix}, \qquad"
    r"\begin{bmatrix} z_1 \\ z_2 \end{bmatrix} = \frac{1}{\sqrt 7} \begin{bmatrix} 1+j & -1+j2 \\"
    r" 1+2j & 1-j \end{bmatrix} \begin{bmatrix} s_3 \\ s_4 \end{bmatrix}",
]

ABBA = [
    "A = [s1 -s2'; s2 s1']; B = [s3 -s4'; s4 s3'];\nX = [A B; B A]",
    "A = [s1 -s2'; s2 s1']; B = [s3 -s4'; s4 s3'];\nX = [[A, B]; [B, A]]",
    "A = [s1 -s2'; s2 s1']; B = [s3 -s4'; s4 s3'];\nX = blkdiag(A, A) + kron([0 1; 1 0], B)",
    "A = [[s1, -conj(s2)], [s2, conj(s1)]]\nB = [[s3, -conj(s4)], [s4, conj(s3)]]\n"
    "X = np.block([[A, B], [B, A]])",
    "f[a_, b_] := {{a, -Conjugate[b]}, {b, Conjugate[a]}};\n"
    "ArrayFlatten[{{f[s1, s2], 0}, {0, f[s1, s2]}}] + KroneckerProduct[{{0, 1}, {1, 0}}, f[s3, s4]]",
    r"X = \mathbf{I}_2 \otimes A_{12} + \begin{bmatrix} \mathbf{0} & A_{34} \\ A_{34} & \mathbf{0}_{2\times2}"
    r"\end{bmatrix}, A_{12} = \begin{bmatrix} s_1 & -s_2^* \\ s_2 & s_1^* \end{bmatrix},"
    r"A_{34} = \begin{bmatrix} s_3 & -s_4^* \\ s_4 & s_3^* \end{bmatrix}",
]

CIOD = [
    "r = exp(1i*atan(2)/2);\ns(1) = s(1)*r;\ns(2) = s(2)*r;\n"
    "X = diag([real(s(1))+1i*imag(s(2)) real(s(2))+1i*imag(s(1))])",
    "s1 = s1*exp(j*t); s2 = s2*(cos(t) + j*sin(t)); t = 0.5*atan(2)\n[s1I+j*s2Q 0; 0 s2I+j*s1Q]",
    r"X = \begin{bmatrix} \tilde{s}_{1I} + j\tilde{s}_{2Q} & 0 \\ 0 & \tilde s_{2I} + j\tilde s_{1Q}"
    r"\end{bmatrix}, \quad \tilde{s}_i = s_i e^{j\theta}, \quad i = 1, 2,"
    r" \quad \theta = \frac{1}{2}\tan^{-1}(2)",
    r"X = \begin{bmatrix} \cos\theta s_{1I} - \sin\theta s_{1Q} + j\Im(e^{j\theta} s_2) & 0 \\ 0 &"
    r" s_{2I}\cos\theta - s_{2Q}\sin\theta + j\Im(s_1\exp(j\theta)) \end{bmatrix}, \theta = \arctan(2)/2",
]

CASES = [
    (text, encoder)
    for texts, encoder in [
        (ALAMOUTI, alamouti),
        (GOLDEN, golden),
        (SILVER, silver),
        (ABBA, abba),
        (CIOD, ciod),
    ]
    for text in texts
]


@pytest.mark.parametrize(("text", "encoder"), CASES, ids=range(len(CASES)))
def test_designs_in_every_notation(text, encoder):
    assert_encodes(sf.Code.from_expression(text), encoder)


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("2^-1", 0.5),
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^2^2", 16),
        ("1/2/4", 0.125),
        ("1/2j", -0.5j),
        ("1.5*^-3", 0.0015),
        ("1.5`16*^2", 150),
        ("1.5 10^-3", 0.0015),
        ("sqrt(-1)", 1j),
        ("(-1)^(1/4)", np.exp(0.25j * np.pi)),
        ("E^(I Pi/4)", np.exp(0.25j * np.pi)),
        ("np.e**(1j*np.pi/4)", np.exp(0.25j * np.pi)),
        ("exp(j2pi/3)", np.exp(2j * np.pi / 3)),
        ("exp(jpi/3)", np.exp(1j * np.pi / 3)),
        ("1+j0.5", 1 + 0.5j),
        ("Complex[1, 2]", 1 + 2j),
        ("(1+2i)'", 1 - 2j),
        ("cosd(60)", 0.5),
    ],
)
def test_constant_factors(entry, value):
    code = sf.Code.from_expression(f"[({entry})*x]", real=True)
    assert code.weights[0, 0, 0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        (r"e^{j\pi/4}", np.exp(0.25j * np.pi)),
        (r"\mathrm{e}^{-j2\pi/3}", np.exp(-2j * np.pi / 3)),
        (r"e^{\frac{j\pi}{4}}", np.exp(0.25j * np.pi)),
        (r"\frac12", 0.5),
        (r"\frac{\sqrt3}2j", 0.75**0.5 * 1j),
        (r"\sqrt[3]{-8}", -2),
        (r"\sqrt{j}", 1j**0.5),
        (r"\cos\frac{\pi}{3}", 0.5),
        (r"\cos 2\pi/3", -0.5),
        (r"\cos\pi/3", 0.5),
        (r"\sin^2(\pi/4)", 0.5),
        (r"\cos(60^\circ)", 0.5),
        (r"\cos 60^{\circ}", 0.5),
        (r"2 \cdot 3 \times 4", 24),
        (r"j^2", -1),
        (r"\overline{1 + j}", 1 - 1j),
    ],
)
def test_constant_factors_in_latex(entry, value):
    code = sf.Code.from_expression(rf"\begin{{matrix}} {entry} x_1 \end{{matrix}}", real=True)
    assert code.weights[0, 0, 0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "encoder"),
    [
        ("[a -b]", lambda a, b: [[a, -b]]),
        ("[a - b, b]", lambda a, b: [[a - b, b]]),
        ("[a-b b]", lambda a, b: [[a - b, b]]),
        ("[a- b +b]", lambda a, b: [[a - b, b]]),
        ("[a -b, b]", lambda a, b: [[a, -b, b]]),
        ("[a (a -b)]", lambda a, b: [[a, a - b]]),
        ("[a *2 b]", lambda a, b: [[2 * a, b]]),
        ("[a -b, b; a, b]", lambda a, b: [[a - b, b], [a, b]]),
        ("[2 a, j b; b, a]", lambda a, b: [[2 * a, 1j * b], [b, a]]),
        ("[[a -b, b], [a, b]]", lambda a, b: [[a - b, b], [a, b]]),
        ("{{2 a}, {I b}}", lambda a, b: [[2 * a], [1j * b]]),
        ("[2a jb]", lambda a, b: [[2 * a, 1j * b]]),
        ("[js1^* 2s2']", lambda a, b: [[1j * np.conj(a), 2 * np.conj(b)]]),
        ("g = 1+j; [g(a + b)' b]", lambda a, b: [[(1 + 1j) * np.conj(a + b), b]]),
        ("[a; b]", lambda a, b: [[a], [b]]),
        ("[a b].'", lambda a, b: [[a], [b]]),
        ("[1 2; 3 4].*[a b; b a]", lambda a, b: [[a, 2 * b], [3 * b, 4 * a]]),
        ("[1 2; 3 4]*[a; b]", lambda a, b: [[a + 2 * b], [3 * a + 4 * b]]),
        ("{{1, 2}, {3, 4}}*{{a, b}, {b, a}}", lambda a, b: [[a, 2 * b], [3 * b, 4 * a]]),
        (
            "Matrix([[1, 2], [3, 4]])*Matrix([[a], [b]])",
            lambda a, b: [[a + 2 * b], [3 * a + 4 * b]],
        ),
        ("[a + bi, ja]", lambda a, b: [[a + 1j * b, 1j * a]]),
        ("{{Conjugate@a, b}}", lambda a, b: [[np.conj(a), b]]),
        ("[d e]", lambda d, e: [[d, e]]),
    ],
)
def test_spaces_and_products(text, encoder):
    assert_encodes(sf.Code.from_expression(text), encoder)


def test_examples_pasted_from_the_paper(shared_data):
    paper = (shared_data.parent / "paper.tex").read_text()

    def passage(first, last):
        start = paper.index(first)
        return paper[start : paper.index(last, start) + len(last)]

    example_1 = passage("Let us consider the Silver code", r"\end{array}\right].$")
    assert_encodes(sf.Code.from_expression(example_1), silver)

    example_4 = passage("Consider the $2 \\times 2$ ABBA", "$i = 1, 2, 3, 4$.")
    code = sf.Code.from_expression(example_4)  # the passage itself declares the variables real
    assert_encodes(
        code, lambda a, b, c, d: [[a + 1j * d, -b + 1j * c], [-b + 1j * c, a + 1j * d]], real=True
    )

    example_6 = passage("\\begin{figure*}\n\\scriptsize \n\\begin{equation}", r"\end{figure*}")
    code = sf.Code.from_expression(example_6, real=True)
    assert code.names == tuple(f"s{k}" for k in range(1, 18))
    swapped = code.reordered([*range(14), 15, 14, 16])
    np.testing.assert_array_equal(sf.zero_pattern(swapped), sf.zero_pattern(sf.codes.get("fgd17")))


def test_variables_are_in_natural_order_and_named_as_in_the_catalogue():
    code = sf.Code.from_expression("[s10 s2 s1]")
    assert code.names == ("s1I", "s1Q", "s2I", "s2Q", "s10I", "s10Q")
    assert code.weights[2].tolist() == [[0, 1, 0]]
    assert sf.Code.from_expression(ALAMOUTI[0]) == sf.codes.get("alamouti")


@pytest.mark.parametrize("real", ["x", "x1 x2", "x_1, x_{2}", ["x1", "x2"], iter(["x"])])
def test_real_and_complex_symbols_mix(real):
    code = sf.Code.from_expression("[x1 + j*x2, a, z]", real=real)
    assert code.names == ("aI", "aQ", "x1", "x2", "zI", "zQ")
    assert code.pairs == ((0, 1), (4, 5))


@pytest.mark.parametrize(
    "declaration",
    ["syms x1 x2 real", "x1, x2 = symbols('x1 x2', real=True)", "x1, ..., x2 \u2208 \u211d"],
)
def test_the_text_may_declare_real_symbols(declaration):
    assert sf.Code.from_expression(f"{declaration}\n[x1 s; x2 0]").names == ("sI", "sQ", "x1", "x2")


def test_a_part_that_is_never_sent_is_no_variable():
    code = sf.Code.from_expression("[real(s1), s2]")
    assert (code.names, code.pairs) == (("s1I", "s2I", "s2Q"), ((1, 2),))


def test_parts_keep_their_spelling():
    code = sf.Code.from_expression("[x1R + j*x2I, x2R + j*x1I]")
    assert (code.names, code.pairs) == (("x1R", "x1I", "x2R", "x2I"), ((0, 1), (2, 3)))


def test_options():
    text = "g = 5; X = [g*U*[x1; y1], [x2; y2]]"
    constants = {"h": 3, "g": "h - 1", "U": np.array([[0, 1], [1, 0]])}
    code = sf.Code.from_expression(
        text,
        "time-rows",
        real=True,
        constants=constants,
        symbols="x1 y1 x2 y2",
        name="mine",
        tol=0.1,
    )
    assert_encodes(code, lambda x1, y1, x2, y2: [[2 * y1, 2 * x1], [x2, y2]], real=True)
    assert (code.name, code.tol, code.layout, code.layout_given) == ("mine", 0.1, "time-rows", True)
    assert not sf.Code.from_expression("[s]").layout_given


def test_a_constant_may_be_unpacked():
    code = sf.Code.from_expression("a, b = g\nX = [a*x, b*x]", real=True, constants={"g": [2, 3]})
    assert code.weights.tolist() == [[[2, 3]]]


def test_variable_picks_one_of_several_designs():
    text = "A = [s1 s2]\nB = [s1; s2]\nY = H*B"
    assert sf.Code.from_expression(text, variable="B").num_antennas == 2
    with pytest.raises(ValueError, match=r"variable='A' or --variable A"):
        sf.Code.from_expression(text.rpartition("\n")[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[s1, s2;\n s3, 2 + s1*s2]", r"line 2, column 10: the term `s1\*s2` is not linear"),
        ("[s1^2, s2]", r"column 2: the term `s1\^2` is not linear"),
        ("[s1, 1/s2]", "the term `1/s2` is not linear"),
        ("[abs(s1), s2]", r"the term `abs\(s1\)` is not linear"),
        ("[s1, 2^s2]", r"the term `2\^s2` is not linear"),
        ("[s1, s1s2]", "the term `s1s2` is not linear"),
        ("[s1*conj(s1), s2]", r"the term `s1\*conj\(s1\)` is not linear"),
        (r"\begin{bmatrix} s_1 s_2 & s_2 \end{bmatrix}", "the term `s_1 s_2` is not linear"),
        ("[s1, exp(j*theta)*s2]", r"constants=\{'theta': 0.5\} or --define theta=0.5"),
        ("[g*s1, s2]", "if g is a constant"),
        ("[s1, s2;\n s2, s1 + 3]", "line 2, column 11: the term `3` is constant"),
        ("2*[s1, 1; s2, s1]", "column 8: the term `1` is constant"),
        ("[s1 s2; s2 s1] + 1", "cannot add"),
        ("[s1 - s2; s2 s1]", "row 1 has 1 entries, and row 2 has 2"),
        ("[1 2 3]*[s1; s2]", "cannot multiply a row of 3 by 2 x 1"),
        ("[s1, foo(s2)]", "column 6: unknown function `foo`"),
        ("[s1, s2", r"line 1, column 1: `\[` is never closed"),
        ("[s1, s2)", "column 8: `[)]` does not close"),
        ("[s1, s2 +]", "column 10: unexpected `]`"),
        ("[s1, s2 ? s3]", "column 9: unexpected character '[?]'"),
        ("[s1/0, s2]", "division by zero"),
        ("[NaN*s1, s2]", "not a finite number"),
        ("[s1/2sqrt(2), s2]", "part of the denominator"),
        ("a = b; b = a; [a*s1]", "defined in terms of itself"),
        ("z = [1 2; 3 4]*s; [z(1) z(2)]", "both the row and the column"),
        ("1/sqrt(2)\n[s1 s2]", r"`1/sqrt\(2\)` is not part of the design"),
        ("z3 = j*s2; X = [s1 z2]", "`z3 = j[*]s2` is not part of the design"),
        (r"\begin{bmatrix} s_1 & \cdots & s_n \end{bmatrix}", "written in full"),
        (r"\begin{bmatrix} \pm s_1 \end{bmatrix}", r"`\\pm` is not supported"),
        (r"\theta = 2, X = \begin{bmatrix} \bar\theta s_1 \end{bmatrix}", "no conjugate"),
        ("[x1 + j*x2, x1 + j*x2]", "dependent.*real=True or --real"),
        ("X = [s1]\nif n\nX = [s2]\nend", "line 2, column 1: branches and loops are not run"),
        (r"I \otimes \begin{bmatrix} s_1 \end{bmatrix}", "its size, as in I_2"),
        (r"\mathbf{I}\begin{bmatrix} s_1 \end{bmatrix}", "its size, as in I_2"),
        ("[|s1|, s2]", r"unexpected `\|`"),
        ("[1 0; 0 1]", "no matrix with symbols"),
        ("", "no matrix with symbols"),
    ],
)
def test_errors_name_the_cause_and_the_place(text, message):
    with pytest.raises(ValueError, match=message):
        sf.Code.from_expression(text)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"real": "y"}, ValueError, "y is declared real, but the symbols are s1, s2"),
        ({"real": 3}, TypeError, "real must be names"),
        ({"symbols": "s1"}, ValueError, "each of s1, s2 once"),
        ({"constants": {"g": "h"}}, ValueError, "constant g: line 1, column 1: `h` is not defined"),
        ({"constants": {"g": np.nan}}, ValueError, "constant g must be finite"),
        ({"constants": {"2g": 1}}, ValueError, "cannot be the name"),
        ({"constants": [1]}, TypeError, "must be a dict"),
        ({"variable": "Y"}, ValueError, "does not define `Y`"),
        ({"layout": "rows"}, ValueError, "layout must be one of"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        sf.Code.from_expression("[s1 s2]", **options)


@pytest.mark.parametrize(
    "text",
    [
        "X = __import__('os').mkdir('ran')",
        "[s1, open('ran', 'w')]",
        "[s1, s1.__class__]",
        "X = [s1]; system('mkdir ran')",
        r"\begin{bmatrix} s_1 \input{ran} \end{bmatrix}",
    ],
)
def test_text_is_never_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="line 1, column"):
        sf.Code.from_expression(text)
    assert not list(tmp_path.iterdir())

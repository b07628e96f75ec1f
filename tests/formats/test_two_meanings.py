"""Texts that could be read in two ways: each is read rightly, or refused with what to write."""
# ruff: noqa: E501, RUF001

import json
import warnings

import numpy as np
import pytest

import stbcfsd as sf

pytestmark = pytest.mark.filterwarnings("error")

M = r"\begin{bmatrix} s_1 & s_2 \\ -s_2^* & s_1^* \end{bmatrix}"
PLAIN = r"\[ X = \begin{bmatrix} x_1 & x_2 \\ -x_2 & x_1 \end{bmatrix} \]"
PHI = r"\phi = \frac{1+\sqrt5}{2}, \quad \beta = 1 + i - i\phi, \quad "
ALAMOUTI = "[s1, s2; -conj(s2), conj(s1)]"
PADDED = "[s1, s2, 0; -conj(s2), conj(s1), 0; 0, 0, s3]"

# Each key is a design written with no doubt in it, and its values are texts that mean the same.
SAME = {
    ALAMOUTI: [
        # Entries that a loop indexes.
        "blk = [u(i), u(i+1); -conj(u(i+1)), conj(u(i))];",
        "[d(4*j-3) d(4*j-2); -d(4*j-2)' d(4*j-3)']",
        "[x(i-1) x(i); -x(i)' x(i-1)']",
        "[x(1+i) x(2+i); -x(2+i)' x(1+i)']",
        "[x(2*(i-1)+1) x(2*(i-1)+2); -x(2*(i-1)+2)' x(2*(i-1)+1)']",
        "[x((k-1)*N+1) x((k-1)*N+2); -x((k-1)*N+2)' x((k-1)*N+1)']",
        "[a(i) b(i); -conj(b(i)) conj(a(i))]",
        "[s1(n) s2(n); -s2(n)' s1(n)']",
        "[x(1,j) x(2,j); -x(2,j)' x(1,j)']",
        "[x(2i-1) x(2i); -conj(x(2i)) conj(x(2i-1))]",
        "k = 2*i - 1;\nX = [s(k) s(k+1); -s(k+1)' s(k)'];",
        "i = 1; X = [s(i) s(i+1); -s(i+1)' s(i)'];",
        "a = data(ii); b = data(ii+1);\nout(:,:,(ii+1)/2) = [a b; -b' a'];",
        "tx(i,:) = [u(i) u(i+1)];\ntx(i+1,:) = [-u(i+1)' u(i)'];",
        *(f"[{x}(i) {x}(i+1); -{x}(i+1)' {x}(i)']" for x in ("sym", "in", "ip", "si", "xi", "d2", "mod_syms", "block")),
        "[in(1) in(2); -in(2)' in(1)']",
        "[in1 in2; -in2' in1']",
        "np.array([[s[2*i], s[2*i+1]], [-np.conj(s[2*i+1]), s[2*i].conj()]])",
        "X[n, 0, 0] = u[0]\nX[n, 0, 1] = u[1]\nX[n, 1, 0] = -np.conj(u[1])\nX[n, 1, 1] = np.conj(u[0])",
        "{{s[[i]], s[[i + 1]]}, {-Conjugate[s[[i + 1]]], Conjugate[s[[i]]]}}",
        r"\begin{bmatrix} x(2i) & x(2i+1) \\ -x^*(2i+1) & x^*(2i) \end{bmatrix}",
        r"X(n) = \begin{bmatrix} s[2n] & s[2n+1] \\ -s^*[2n+1] & s^*[2n] \end{bmatrix}",
        r"\begin{bmatrix} s_1(t) & s_2(t) \\ -s_2^*(t) & s_1^*(t) \end{bmatrix}",
        r"\begin{bmatrix} s_{2k-1} & s_{2k} \\ -s^*_{2k} & s_{2k-1}^* \end{bmatrix}",
        r"\begin{bmatrix} x_i & x_{i+1} \\ -x_{i+1}^* & x_{i}^* \end{bmatrix}, x_i \in \mathbb{C}",
        "a = u (i); b = u (i+1); [a b; -b' a']",
        "[u{I} u{I+1}; -u{I+1}' u{I}']",
        "[u(2*i) v(2*i); -v(2*i)' u(2*i)']",
        # From a PDF file, or drawn.
        "[s1 s2\n −s∗2 s∗1]",
        "s1 s2\n−s∗\n2 s∗\n1",
        "X =\n[\nx1 x2\n−x∗ 2 x∗ 1\n]\n(3)",
        "G =\n( x1 x2\n−x ∗ 2 x ∗ 1\n)",
        "[s1, s2; -s*2, s^*1]",
        "[𝑠1 𝑠2; −𝑠2∗ 𝑠1∗]",
        "s1 s2\n-s2* s1*",
        "B =\n|  u1   u2  |\n| -u2*  u1* |",
        "| a | b |\n| -b* | a* |",
        "X = [  s1   s2  ]\n    [ -s2*  s1* ]",
        "[        s1,       s2]\n[ -conj(s2), conj(s1)]",
        "( s1 s2 )\n( -s2* s1* )",
        "    ⎡ s₁    s₂ ⎤\nX = ⎢          ⎥  (1)\n    ⎣-s₂*   s₁*⎦",
        "          | 2s1    2s2  |\nX = 1/2 * | -2s2*  2s1* |",
        "┌           ┐\n│ s1    s2  │\n│ -s2*  s1* │\n└           ┘",
        # Wikipedia, and labels.
        r"{\displaystyle B={\begin{bmatrix}u_{1}&u_{2}\\-u_{2}^{*}&u_{1}^{*}\end{bmatrix}},}",
        "C 2 = [ c 1 c 2 − c 2 ∗ c 1 ∗ ] , {\\displaystyle C_{2}={" + M + "},}\nwhere * is the conjugate.",
        "== The code ==\n'''It''' has<ref name=\"a\">[http://a.b/c%20 A]</ref> the matrix\n:<math display=\"block\">C_2 = " + M + ",</math>\nwhere <math>*</math> is the [[conjugate]].",
        rf"\[ \boxed{{X = {M}}} \]",
        rf"G_{{2,1/2}} = {M}",
        rf"\mathcal{{G}}_2^{{3/4}} = {M}",
        "G_{2,0.5} = [s1 s2; -s2' s1']",
        # Prose.
        rf"Send \[ X = {M}. \] Its rate is $r=1$, and more antennas cannot keep $r=1$ or $r = 3/4$.",
        rf"With $T=2$ or $T = 4$ and K=4 variables, $X = {M}$. Again, $X = {M}$.",
        rf"$$Y = H X + N,$$ where $H \in \mathbb{{C}}^{{N_r \times 2}}$ and $$X = {M}$$ obeys $X^H X = (|s_1|^2 + |s_2|^2) I$, with $E[|s_k|^2] = 1$.",
        rf"For $\mathbf{{s}} = [s_1, s_2]^T$ we send \begin{{equation}} X = {M} \end{{equation}} at $R = K/T$.",
        rf"\[ X = {M} \] If $s_1$ and $s_2$ are real, it is a real design.",
    ],
    "[s1, j*s2; j*conj(s2), conj(s1)]": [
        r"The top row leaves antenna $j=1$. \[ \begin{bmatrix} u_1 & j u_2 \\ j u_2^* & u_1^* \end{bmatrix} \]",
        r"\[ \begin{bmatrix} u_1 & i u_2 \\ i u_2^* & u_1^* \end{bmatrix} \] in slots $i=1$ and $i=2$, where $i = \sqrt{-1}$.",
        "B = \\begin{bmatrix} u_1 & j u_2 \\\\ j u_2^* & u_1^* \\end{bmatrix}\nfrom antenna $j=1$ to $j=N$, at rate $r=1$.",
        r"\begin{bmatrix} u_1 & i u_2 \\ f(i) u_2^* & u_1^* \end{bmatrix}, f(x) = x, u_1, u_2 \in \mathbb{Z}[i]",
        "The top row leaves antenna j=1.\n[u1 j*u2; j*u2' u1']",
        "[u(i) j*u(i+1); 1i*u(i+1)' u(i)']",
    ],
    PADDED: [
        "[ u1   u2   0;\n -u2*  u1*  0;\n  0    0    u3 ]",
        "a b 0\n-b* a* 0\n0 0 c",
    ],
    "[conj(s1), s2; -conj(s2), s1]": ["[s1* s2; -s2* s1]"],
    "syms x1 x2 real\n[x1, x2; -x2, x1]": [
        PLAIN + " where $x_1$ and $x_2$ are real.",
        PLAIN + r" Here the $x_i$ are real-valued.",
        r"For real symbols $x_1, \ldots, x_2$, send " + PLAIN,
        r"X = \begin{bmatrix} x_1 & x_2 \\ -x_2 & x_1 \end{bmatrix}, \quad x_1, x_2 \text{ real}",
        r"X = \begin{bmatrix} a & b \\ -b & a \end{bmatrix}, \quad a, b \in \Re",
        r"X = \begin{bmatrix} x_1 & x_2 \\ -x_2 & x_1 \end{bmatrix} \text{ where $x_1$ and $x_2$ are real}",
        "[x1 x2; -x2 x1]\nwhere x1 and x2 are real numbers.",
        "X = [x1 x2; -x2 x1], with x1, x2 real",
        PLAIN + " It has a real determinant, because $x_1$ and $x_2$ are real.",
        PLAIN + r" with $\mathbf{x} \in \mathbb{R}^{2 \times 1}$.",
        r"$\begin{bmatrix} \alpha & \beta \\ -\beta & \alpha \end{bmatrix}$, where $\alpha, \beta$ denote real numbers",
        "{{sym1, sym2}, {-sym2, sym1}} (* sym1, sym2 real *)",
        "% x1, x2 are real\nX = [x1 x2; -x2 x1];",
    ],
    "syms a b c real\n[a, b, c, d]": [
        "a, ..., c ∈ ℝ\n[a b c d]",
        r"$\begin{bmatrix} x_1 & x_2 & x_3 & x_4 \end{bmatrix}$ with $x_i \in \mathbb{R}$ but $x_4 \in \mathbb{C}$",
        r"\begin{bmatrix} a & b & c & d \end{bmatrix}, a, b, c \in \mathbb{Z}, d \in \mathbb{Z} + j\mathbb{Z}",
    ],
    # What is a product, or a plain conjugate, stays so.
    "[(1+j)*s1, (1-j)*s2]": [
        "[a(1+j), b(1-j)]",
        r"\begin{bmatrix} s_1(j+1) & s_2(1-j) \end{bmatrix}",
        r"\gamma = 1+j, \quad X = \begin{bmatrix} \gamma s_1 & \bar\gamma s_2 \end{bmatrix}",
        r"\begin{bmatrix} \gamma s_1 & \bar\delta s_2 \end{bmatrix}, \gamma = 1+j, \delta = \gamma, \bar\gamma = 1-j",
        "f = @(g) 1 + j*g; g = 1; [f(g)*a, f(-g)*b]",
    ],
    "[2*s1, conj(s2)]": [
        "[a*2, b']",
        "[s1* 2, s2']",
        r"\theta = 3, \bar\theta = \theta - 1, X = \begin{bmatrix} \bar\theta s_1 & \bar s_2 \end{bmatrix}",
    ],
    "[2*s1, 4*s2; 6*s2, 8*s1]": ["[1 2; 3 4]*2.*[s1 s2; s2 s1]"],
    "[2*s1, s2]": [
        "g = 1\nf = lambda a: g*a\ng = 2\nX = np.array([[f(s1), s2]])",
        "g = 2; f = @(a) g*a; g = 1; X = [f(s1), g*s2]",
    ],
    "[s1; s2]": ["v = [s1 s2]; v(:)", "sp.Matrix([s1, s2])"],
    "[s2, s1]": [
        "a = s1\nb = s2\na, b = b, a\nX = np.array([[a, b]])",
        "X = np.array([[a, b]])\nt = X[0, 0]\nX[0, 0] = X[0, 1]\nX[0, 1] = t",
        "X = np.array([[a, b]])\nY = 1*X\nX[0, 0] = Y[0, 1]\nX[0, 1] = Y[0, 0]",
        "Y = np.array([[a, a]])\nX = Y\nX[0, 0] = b",
    ],
    "[s1, s1]": ["s1 * np.ones(2)"],
    "[512*s1]": ["np.array([[2**3**2 * s1]])", "{{2^3^2*s1}}"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("plain", "text"),
    [(plain, text) for plain, texts in SAME.items() for text in texts],
    ids=lambda text: ascii(text[:24]),
)
def test_texts_that_are_read(plain, text):
    found, expected = (sf.Code.from_expression(each).weights for each in (text, plain))
    np.testing.assert_allclose(found, expected, atol=1e-15)


REFUSED = [
    ("[u(i), i*u(i+1)]", "column 8: `i` is an index in `u.i.`: write 1i"),
    ("[u(i), u(j)]", "does not tell how far"),
    ("[u(1), u(k)]", "does not tell how far"),
    ("[u(i+1), v(i+1)]", "an entry or a product"),
    ("[u(1+i), conj(u(1+i))]", "an entry or a product"),
    ("a = u (1); b = u (2); [a b]", "an entry or a product"),
    ("x = 2*u; [x(i), x(i+1)]", "an entry or a product"),
    ("f = @(k) s(k); [f(1), 2*f(2)]", "an entry or a product"),
    ("k = 1; a = s(k); k = 2; [a, s(k)]", "an entry or a product"),
    ("z = [s1; s2]; k = 2; [z(k), z(1)]", "an entry or a product"),
    ("np.array([[s[-1], 2*s[-2]]])", "an entry or a product"),
    ("z(n) = 2*s(n); [z(n), z(n+1)]", "another pass of the loop"),
    (r"\begin{bmatrix} s_{k} & s_{k+N} \end{bmatrix}", "write it as in s_1"),
    (PHI + r"\bar\phi = 1-\phi, X = \begin{bmatrix} \bar\phi a & \bar\beta b \end{bmatrix}", r"`\\bar\\beta` is not defined, and the text defines a bar on `phi`"),
    (PHI + r"\bar\phi = 1-\phi, X = \begin{bmatrix} a & \overline{a + b\phi} \end{bmatrix}", "defines a bar on `phi`"),
    (rf"With the Galois conjugate, ${PHI} X = \begin{{bmatrix}} a & \bar\beta b \end{{bmatrix}}$", "speaks of an algebraic conjugate"),
    (PHI + r"\tau(\phi) = 1-\phi, X = \begin{bmatrix} a & \tau(\beta) b \end{bmatrix}", r"does not tell the value of `\\tau\(\\beta\)`"),
    (PHI + r"\tau(\phi) = 1-\phi, X = \begin{bmatrix} a & \tau^2(\phi) b \end{bmatrix}", "does not tell the value"),
    (PHI + r"\tau(i) = -i, X = \begin{bmatrix} a & \tau(\beta) b \end{bmatrix}", "does not tell the value"),
    (r"z = e^{i\pi/4}, \tau(z) = e^{5i\pi/4}, X = \begin{bmatrix} \tau(1+z) b \end{bmatrix}", "does not tell the value"),
    ("t = sqrt(5); g = 1 + i*t; sigma(t) = -t; [a, sigma(g)*b]", "does not tell the value"),
    (PHI + r"X = \begin{bmatrix} \phi a & \phi' b \end{bmatrix}", "a prime has several meanings"),
    (r"\begin{bmatrix} s_1' & s_2^* \end{bmatrix}", "a prime has several meanings"),
    ("[u1, u*2]", r"column 6: `u\*2` has two meanings: write conj\(u2\), or 2\*u"),
    ("[x1 x2√\n2; −x∗2 x∗1]", "a fraction seems to have lost its line"),
    ("X = 1√2 [s1 s2]", "a fraction seems to have lost its line"),
    ("[s1*j, s2*]", "is this star a conjugate or a product"),
    ("g = |1+j|\n[g*s1]", "unexpected `.`"),
    ("A = [s1 s2; s3 s4]; conj(A)(1, 2)", "an entry or a product"),
    ("[g* s1, g* s2]", "if g is a constant"),
    (r"X = \begin{bmatrix} s_1 & j s_2 \end{bmatrix} \text{ from antenna } j = 1", "is `j` the imaginary unit"),
    ("X = [s1, j*s2]; j = 2;", "is `j` the imaginary unit"),
    (rf"\[ X = {M} \] Setting $s_2 = 0$ gives a diagonal code.", "does `s_2 = 0` belong to the design"),
    (rf"\[ X = g {M} \] with $g = 1$ or $g = 2$.", "`g` is defined twice"),
    ("A = [s1 s2]; s1 = 2*s1; X = [A; s1 s2]", "apply here, above it"),
    ("function X = f(s)\nX = [s(1) s(2)];\nY = 2*X;", "the function returns `X`"),
    ("def f(s, rot):\n  word = np.array([[s[0], s[1]]])\n  return rot @ word", "not linear"),
    ("[2^3^2*s1]", r"MATLAB and Python read `2\^3\^2` differently"),
    ("[2^-1^2*s1]", "differently"),
    ("[2**3**2*s1; s2]", "differently"),
    (r"\begin{bmatrix} 2^3^2 s_1 \end{bmatrix}", "differently"),
    (r"X = [1 1; 1 -1] \ [s1; s2]", r"write inv\(A\)\*B"),
    (r"U = [1 1; 1 -1]; X = U\[s1; s2]", r"write inv\(A\)\*B"),
    ("X = [1 1; 1 -1] [s1; s2]", "is not part of the design"),
    (r"$X = \begin{bmatrix} a & b \end{bmatrix}$. When $b = a$, it repeats.", "does `b = a` belong"),
    ("X = [s1 s2]\nX /= 2", r"write `X = X / \(...\)`"),
    ("a, b = s\nnp.array([[a, s[1]]])", "`s` is unpacked, and used as well"),
    ("X = np.array([[a, b]])\nY = X\nY[0, 0] = 2*a\nZ = X + Y", "this changes `X` too"),
    ("s_1 = np.array([[a, b]])\nY = s_1\nY[0, 0] = 2*a\nZ = s_1 + Y", "this changes `s1` too"),
    ("X = np.array([[a, b]])\nY = X\nX[0, 0] = 2*a\nZ = X + Y", "this changes `Y` too"),
    ("X = np.array([[a, b]])\nY = X.T\nY[0, 0] = 2*a\nZ = X + Y.T", "this changes `X` too"),
    ("X = np.array([[a, b]])\nY = X[0]\nX[0, 0] = 2*a\nZ = X + Y", "this changes `Y` too"),
    ("X = [[a, b]]\nY = X\nZ = Y\nZ[0][0] = 2*a\nW = [X[0], Z[0]]", "this changes `X` too"),
    ("[xR + j*xI, yQ]", "`xR` is the same part"),
    ("[s1 s2] + [s3; s4]", "cannot add"),
    ("2^[1 2; 3 4]*[s1; s2]", "matrix exponentials"),
    (r"e^{\begin{bmatrix} 0 & 1 \\ 1 & 0 \end{bmatrix}} \begin{bmatrix} a \\ b \end{bmatrix}", "matrix exponentials"),
    ("kron(I, [s1 s2])", "its size, as in I_2"),
    (r"\begin{bmatrix} s_1 I & s_2 I \end{bmatrix}", "its size, as in I_2"),
    (r"\begin{bmatrix} 1/2j s_1 \end{bmatrix}", "part of the denominator"),
    (rf"{M} \circ \begin{{bmatrix}} 1 & 2 \\ 3 & 4 \end{{bmatrix}}", r"write `\\odot`"),
    ("[dot([1i 2], [s1; s2])]", "MATLAB's `dot` is not Python's"),
    ("s1*diag([1 2; 3 4], 1)", "for blocks write blkdiag"),
    ("{{1, 2}, {3, 4}}*{{a, b}, {b, a}}.{{0, 1}, {1, 0}}", "entry by entry here"),
    ("g = 5 % 2\nnp.array([[g*s1]])", "remainders"),
    ("g = 5 // 2\nnp.array([[g*s1]])", "floor division"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=lambda text: ascii(text[:24]))
def test_texts_that_are_refused(text, message):
    with pytest.raises(ValueError, match=f"^line .*(?:{message})"):
        sf.Code.from_expression(text)


@pytest.mark.parametrize(
    "text",
    [
        "The real orthogonal design is " + PLAIN,
        PLAIN + r" where $\hat{x}^{(1)}$ and $x_2$ are real.",
        PLAIN + " The sum $x_1 + x_2$ is real.",
        PLAIN + " All symbols are real.",
        PLAIN + r" with $x_i \in \{\pm 1\}$.",
        PLAIN + r" So $X \in \mathbb{R}^{2 \times 2}$.",
        "% For PAM\n[x1 x2; -x2 x1]",
    ],
)
def test_a_hint_that_the_symbols_are_real_gives_a_warning(text):
    with pytest.warns(UserWarning, match="all are read as complex.*real=True or --real"):
        assert sf.Code.from_expression(text).num_variables == 4
    assert sf.Code.from_expression(text, real=True).num_variables == 2


DISPLAY = rf"\[ X = {M} \]" + "\n"
CHANGES = [
    *(DISPLAY + remark for remark in [
        r"with $s_2 \to e^{j\theta} s_2$.",
        r"Then $s_2 \mapsto j s_2$",
        r"where $s_1 \in A$ and $s_2 \in e^{j\theta}A$.",
        r"$s_1, s_2 \in e^{j\theta}\mathcal{A}, \theta = \pi/4$",
        r"where $s_2 \in \mathcal{B}$ and $\mathcal{B} = e^{j\pi/4}\mathcal{A}$.",
        r"where $s_2 \in 2\mathcal{A}$.",
        r"where $s_2 \in j\mathbb{R}$.",
        r"where $s_2$ is rotated by $\pi/4$.",
        r"where $s_1, s_2 \in \mathbb{Z}[i]$ are turned through 45 degrees.",
        "where $s_2$ is purely\nimaginary.",
        r"Each $s_k$ is doubled.",
        r"We swap the parts of $s_1$ and $s_2$.",
        r"Dabei wird $s_2$ gedreht.",
        r"\text{with } s_2 \text{ conjugated}",
        "The second symbol is rotated by 45 degrees.",
        "All symbols are purely imaginary.",
    ]),
    *(ALAMOUTI + "\n" + remark for remark in [
        "where s2 is rotated by pi/4",
        "s2 is purely imaginary",
        "s2 ∈ exp(j*pi/4)*A",
        "% s2 -> j s2",
        "# s(2) is scaled by g = 2",
    ]),
    "[a, b; -b', a']\n% b is halved",
    r"\[ \begin{bmatrix} \alpha & \beta \\ -\beta^* & \alpha^* \end{bmatrix} \]" "\n" r"Halve $\beta$.",
]  # fmt: skip


@pytest.mark.parametrize("text", CHANGES, ids=lambda text: ascii(text[-24:]))
def test_unread_text_that_may_change_a_symbol_gives_a_warning(text):
    with pytest.warns(UserWarning, match="^line 2, column .* was passed over.*write that in the"):
        code = sf.Code.from_expression(text)
    np.testing.assert_array_equal(code.weights, sf.Code.from_expression(ALAMOUTI).weights)


@pytest.mark.parametrize(
    "text",
    [
        DISPLAY + r"where $s_1$ and $s_2$ are complex symbols drawn from a 16-QAM constellation.",
        DISPLAY + r"with $s_k \in \mathcal{A}$, $k = 1, 2$. It's a code of full diversity.",
        DISPLAY + r"In the second time slot, antenna 1 sends $-s_2^*$, and $y = h_1 s_1 + h_2 s_2$.",
        DISPLAY + "Here $j$ is the imaginary unit. Real and imaginary parts decouple.",
        r"$\begin{bmatrix} \alpha & \beta \end{bmatrix}$, where $\alpha, \beta$ are QAM symbols",
        "% This is a famous code \\cite{a}\n[a, b; -b', a']",
        "function X = encode(s1, s2)\n% s1, s2: the input symbols\n% X = [s1, 2*s2];\nX = [s1, s2];",
        "r = exp(j*pi/4); % the rotation\nX = [s1, r*s2]",
    ],
)  # fmt: skip
def test_ordinary_remarks_give_no_warning(text):
    assert sf.Code.from_expression(text).num_variables == 4


def test_a_label_names_one_of_two_designs():
    text = rf"C_{{2,1}} = {M} \quad {{\text{{and}}}} \quad C_{{3,3/4}} = \begin{{bmatrix}} s_1 \end{{bmatrix}}"
    assert sf.Code.from_expression(text, variable="C_{3,3/4}").num_variables == 2


@pytest.mark.parametrize(
    "text",
    [
        "{{{0.70710678118654\\\n76, 0}, {0, 1}}, {{I, 0}, {0, \\\n-I}}}",
        "{{{7.0710\\\n678118654\\\n76`16*^\\\n-1, 0}, {0, 1}}, {{Sq\\\nrt[-1], 0}, {0, -\\\nI}}}",
    ],
)
def test_numbers_that_mathematica_has_wrapped(text, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    expected = [np.diag([0.7071067811865476, 1]), np.diag([1j, -1j])]
    np.testing.assert_array_equal(sf.load(tmp_path / "a.txt").weights, expected)


def test_weights_drawn_a_row_a_line(tmp_path):
    (tmp_path / "a.txt").write_text("A1 =\n[1 0]\n[0 1]\n\nA2 = | 0 -1 |\n     | 1  0 |\n")
    assert sf.load(tmp_path / "a.txt").weights.tolist() == [[[1, 0], [0, 1]], [[0, -1], [1, 0]]]


def test_reference_inputs(shared_data):
    folder = shared_data / "inputs"
    weights = dict(np.load(folder / "weights.npz"))
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                code = (
                    sf.Code.from_encoder(folder / name, case["K"] // 2, case["layout"])
                    if case["must"] == "run"
                    else sf.load(folder / name, case["layout"])
                )
        except ValueError as error:
            assert case["must"] == "read or refuse" or "on the path" in str(error), error  # noqa: PT017
            continue
        np.testing.assert_allclose(code.weights, weights[name], atol=1e-12, err_msg=name)
        assert sf.order_hrqf(code).exponent == case["exponent"]

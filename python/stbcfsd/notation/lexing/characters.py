"""The tokens that LaTeX's symbols, Mathematica's named characters and Unicode stand for."""

from __future__ import annotations

from stbcfsd.notation.names import GREEK
from stbcfsd.notation.tree import Meaning


def _meanings(names: str, *tokens: tuple[str, object]) -> dict[str, Meaning]:
    return dict.fromkeys(names.split(), tokens)


def _operators(**kinds: str) -> dict[str, Meaning]:
    return {name: ((kind, None),) for name, kind in kinds.items()}


_FUNCTIONS = "sin cos tan arcsin arccos arctan exp ln log arg diag Re Im"
LATEX: dict[str, Meaning] = {
    **{name: (("name", name),) for name in (*GREEK, *_FUNCTIONS.split())},
    **_meanings("imath", ("name", "i")),
    **_meanings("jmath", ("name", "j")),
    **_meanings("top intercal", ("name", "T")),
    **_meanings("dagger dag", ("name", "H")),
    **_meanings("circ degree", ("name", "Degree")),
    **_meanings("cdot times ast star", ("*", None)),
    **_meanings("frac dfrac tfrac cfrac nicefrac sfrac", ("frac", None)),
    **_meanings("triangleq coloneqq equiv doteq", ("=", None)),
    **_meanings("approx simeq", ("about", None)),
    **_meanings("ldots cdots dots vdots ddots dotsc", ("dots", None)),
    **_meanings("{ lbrace lparen", ("(", None)),
    **_meanings("} rbrace rparen", (")", None)),
    **_meanings("[ ] ( ) forall par", ("break", None)),
    **_operators(sqrt="root", otimes="(x)", odot=".*", lbrack="[", rbrack="]", div="/"),
    **_meanings("mid colon vert", (":", None)),
    "in": (("in", None),),
}
# Mathematica's \[Name], beside the Greek letters.
MATHEMATICA: dict[str, Meaning] = {
    **{name.title(): (("name", name),) for name in GREEK if name.islower()},
    **{f"Capital{name}": (("name", name),) for name in GREEK if not name.islower()},
    **_meanings("CurlyPhi", ("name", "varphi")),
    **_meanings("ImaginaryI ImaginaryJ", ("name", "I")),
    **_meanings("ExponentialE", ("name", "E")),
    **_meanings("Degree", ("name", "Degree")),
    **_meanings("Conjugate", ("^", None), ("*", None)),
    **_operators(Transpose=".'", ConjugateTranspose="'", Times="*", CircleTimes="(x)"),
}
SYMBOLS: dict[str, Meaning] = {
    "\u221a": LATEX["sqrt"],
    "\u2297": LATEX["otimes"],
    "\u2208": LATEX["in"],
    "\u2248": LATEX["approx"],
    "\u00b0": LATEX["circ"],
    "\u211c": LATEX["Re"],
    "\u2111": LATEX["Im"],
    **_meanings("\u2026 \u22ef \u22ee", ("dots", None)),
    **_meanings("\u211d", ("name", "R")),
    **_meanings("\u2124", ("name", "Z")),
    **_meanings("\u2102", ("name", "C")),
    **_meanings("\u00bd", ("number", 0.5)),
    **_meanings("\u00b2", ("^", None), ("number", 2.0)),
    **_meanings("\u00b3", ("^", None), ("number", 3.0)),
    **_meanings("\u2020 \u1d34", ("'", None)),
    **_meanings("\u1d40", (".'", None)),
    **_meanings("|", (":", None)),  # "such that"
    **_meanings("$", ("break", None)),
    **_meanings(":= \u225c", ("=", None)),
    **_meanings("**", ("^", None)),
}

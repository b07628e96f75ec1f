"""Names: their one spelling, the parts of a symbol, and products written as one word."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Iterator, Sequence

from stbcfsd.notation.functions import CONSTANTS, FUNCTIONS, IMAGINARY_UNITS
from stbcfsd.notation.source import MAX_TOKENS, LimitError

Declared = list[tuple[str, bool]]  # names, and whether they are real; a later entry wins
GREEK_LETTERS = {
    chr(code): (name.title() if "CAPITAL" in words else name.lower()).replace("amda", "ambda")
    for code in (*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA))
    for words in [unicodedata.name(chr(code)).split()]
    for name in [words[-1]]
} | {"\u03d1": "theta", "\u03d5": "phi", "\u03f5": "epsilon", "\u00b5": "mu"}
GREEK = frozenset(GREEK_LETTERS.values())
GREEK |= {f"var{name}" for name in ("epsilon", "theta", "rho", "sigma", "phi", "pi", "kappa")}
# Words that join a design to its definitions.
CONNECTORS = frozenset(("where", "with", "and", "for", "here", "let", "Where", "Here", "Let"))
KNOWN_WORDS = frozenset((*FUNCTIONS, *CONSTANTS, *GREEK))

_LONGEST_FACTOR = 12
_NUMBERED = r"[A-Za-z][0-9]+[IQR]?"
# These are more often letters of a product, or the end of a longer name.
_SHORT_WORDS = {"N", "nu", "mu", "xi", "eta", "re", "im"}
_ENDS = (GREEK | FUNCTIONS.keys()) - _SHORT_WORDS
_LATEX_WORDS = KNOWN_WORDS - _SHORT_WORDS
_INPUT = re.compile(r"i[np]_?[0-9]+|ii|jj")  # what programs call inputs and counters
_IN_WORDS = str.maketrans({"/": "over", "+": "plus", "-": "minus", ".": "point"})
_GENERIC = re.compile(r"(.+)_([ijklmnpq])_?([IQR]?)")


@functools.lru_cache(maxsize=8192)
def spelled(name: str) -> str:
    """One spelling for `s1`, `s_1` and `s_{1}`; for `s_{1,I}` and `s1I`; and so on.

    >>> [spelled(name) for name in ("s_{1}", "s_{1, I}", "x_{1,2}", "X_a", r"\\theta")]
    ['s1', 's1I', 'x1_2', 'X_a', 'theta']
    """
    name = "".join(GREEK_LETTERS.get(character, character) for character in name)
    name = re.sub(r"\\(?:math|text)[a-z]*|\\(?:rm|it|,|;|!)|[\\{}\s]", "", name).replace(",", "_")
    name = name.translate(_IN_WORDS)  # of a label such as G_{3/4}
    return re.sub(r"(?<=[A-Za-z])_(?=[0-9])|(?<=[0-9])_(?=[IQR]$)", "", name)


def indexed(name: str, numbers: Collection[int]) -> str:
    """The name of `s(1)` or `x(1, 2)`."""
    return spelled("_".join((name, *map(str, numbers))))


@functools.lru_cache(maxsize=8192)
def stem(name: str) -> str:
    """`x` of `x12`, `x1I` and `x_k`."""
    generic = _GENERIC.fullmatch(name)
    return generic[1] if generic else re.split(r"[0-9]", name)[0]


def declare(declared: Declared, listed: Iterable[str], is_real: bool = True) -> None:
    """Notes that names are real, or complex. A short text can span any number of them."""
    declared += ((name, is_real) for name in itertools.islice(listed, MAX_TOKENS + 1))
    if len(declared) > MAX_TOKENS:
        raise LimitError(f"the names that the text declares are over the limit of {MAX_TOKENS}")


def spanned(listed: Sequence[str]) -> Iterator[str]:
    """The names that a list stands for, in which "" is an ellipsis. A stem stands for all.

    >>> sorted(set(spanned(["x1", "", "x3", "a", "", "c", "y_k", "z1", "", "z_K"])))
    ['a', 'b', 'c', 'x1', 'x2', 'x3', 'y', 'z', 'z1', 'z_K']
    """
    yield from (stem(name) if generic(name) else name for name in listed if name)
    for before, name, after in zip(listed, listed[1:], [*listed[2:], ""], strict=False):
        if name or not before:
            continue
        first, last = (each.removeprefix(stem(before)) for each in (before, after))
        if len(before) == len(after) == 1:
            yield from map(chr, range(ord(before), ord(after)))
        elif first.isdigit() and last.isdigit() and len(last) < 5:
            yield from (f"{stem(before)}{number}" for number in range(int(first), int(last)))
        else:
            yield stem(before)


def generic(name: str) -> tuple[str, str, str] | None:
    """The stem, index letter and part of a name such as `s_k` or `s_{kI}`."""
    match = _GENERIC.fullmatch(name)
    return (match[1], match[2], match[3]) if match else None


def factors(word: str, defined: Container[str], lowercase_parts: bool = False) -> list[str]:
    """The names in a word of plain text. `js2` is j times s2, unless it is defined.

    >>> factors("js2", ()), factors("phis_1", {"phi"}), factors("symbol2", ())
    (['j', 's2'], ['phi', 's_1'], ['symbol2'])
    """
    if spelled(word) in defined or word in KNOWN_WORDS or _INPUT.fullmatch(word):
        return [word]
    # A word such as `x4i` or `bi` is a product, unless the text has parts such as `x4r` or `x4q`.
    tail = re.fullmatch(r"([A-Za-z]_?[0-9]+|[a-z])([ij])", word)
    if tail and (tail[2] == "j" or not lowercase_parts):
        return [tail[1], tail[2]]
    if re.fullmatch(r"(?:[A-Za-z]_?[0-9]+){2,}", word):
        return re.findall(r"[A-Za-z]_?[0-9]+", word)
    for cut in range(min(len(word) - 1, _LONGEST_FACTOR), 0, -1):
        head, rest = word[:cut], word[cut:]
        known = head in IMAGINARY_UNITS or head in GREEK or spelled(head) in defined
        is_name = re.fullmatch(_NUMBERED, spelled(rest)) or rest in _ENDS
        if known and is_name and rest[0].isalpha():
            return [head, rest]
    # A one-letter symbol after the unit, as in `a + jb`; or a name that a subscript will finish.
    return list(word) if re.fullmatch(r"j[a-z]|i[a-z]", word) else [word]


def latex_factors(word: str, defined: Container[str]) -> list[str]:
    """The names in a word of LaTeX: single letters, but for functions and defined words.

    >>> latex_factors("jconj", ()), latex_factors("ajs2", ())
    (['j', 'conj'], ['a', 'j', 's2'])
    """
    found = []
    while word:
        single = re.match(r"[A-Za-z][0-9]*(?:(?<=[0-9])[IQR]$)?", word)
        longest = next(
            (
                word[:cut]
                for cut in range(min(len(word), _LONGEST_FACTOR), 1, -1)
                if word[:cut] in _LATEX_WORDS or word[:cut] in defined
                if not word[cut : cut + 1].isdigit()
            ),
            single[0] if single else word,
        )
        found.append(longest)
        word = word[len(longest) :]
    return found

"""What the words and comments of a text say about which symbols are real."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from stbcfsd.notation import names
from stbcfsd.notation.source import blank

CONDITION = re.compile(
    r"\b(?i:if|when(?:ever)?|whether|unless|not|case|setting|putting|suppose|example)\b"
)
_MAX_REMARKS = 100  # a text with more is no description of one design
_MARKUP = re.compile(r"\$|~|\\[ ,;()]|\\q?quad|\\(?:text|mbox) ?\{")
_NAME = (
    rf"(?<![\w\\])(?:[A-Za-z]|[A-Za-z]{{2,9}}(?=[0-9])|\\(?:{'|'.join(sorted(names.GREEK))}))"
    r"(?:_?\{[\w, ]{1,9}\}|_?[0-9]+|_[A-Za-z])?(?![\w^(\[])"
)
_DOTS = r"\\[lc]?dots|\.\.\.|\u2026"
_LIST = rf"{_NAME}(?:(?:\s{{0,9}}(?:,|\band\b|{_DOTS})){{1,4}}\s{{0,9}}{_NAME}){{0,99}}"
_NOUN = r"(?: (?:information |data )?(?:symbols?|variables?|numbers?|scalars?|indeterminates))?"
_REAL = r"(?<![.\w])real(?:[- ]valued)?\b(?![ -]*(?:part|and imag|or |comp|[(\[=]))"
_VERB = r"(?:\s{1,20}(?:is|are|be|being|all|both|a|assumed|to|denotes?|represents?|purely)\b){0,4}"
_SAYS_REAL = re.compile(
    rf"(?!a real)(?P<before>{_LIST})(?P<verb>{_VERB})\s{{1,20}}{_REAL}{_NOUN}"
    rf"|{_REAL}{_NOUN}(?:(?<!real)[,:])? {{1,20}}(?!a [a-z]{{2}})(?P<after>{_LIST})"
)
# What is said of `a + b`, `a b` or `the norm of a` is not said of the last name alone.
_IN_A_TERM = re.compile(r"(?:[-+/=|^]|(?<![(/])\*|\bof|\\[a-z]+|\b\w_?[0-9]+|_\{?\w+\}?)[ {]*$")
_ALL_REAL = re.compile(rf"(?:symbols|variables|entries|they|all|[0-9]\}}?\$?) are (?:all )?{_REAL}")
_HINTS_REAL = re.compile(
    rf"(?i:{_REAL}|\breals\b)|\bPAM\b|\bBPSK\b|\\mathbb ?\{{?R|\u211d"
    r"|\\in ?(?:\\left)?\\\{ ?(?:\\pm ?|[-+])?[0-9] ?[,\\]"
)
_SAYS_COMPLEX = re.compile(r"are complex|complex[- ](?:symbol|number|valued|variable)|QAM|QPSK")


def said_to_be_real(text: str) -> Iterator[tuple[int, int, Iterator[str]]]:
    """Each statement such as `where x1 and x2 are real`: its start, its end and its names."""
    for word in itertools.islice(re.finditer(_REAL, text), _MAX_REMARKS if "real" in text else 0):
        offset = max(word.start() - 300, 0)
        near = _MARKUP.sub(lambda match: blank(match[0]), text[offset : word.end() + 300])
        for match in _SAYS_REAL.finditer(near):
            items = re.findall(rf"({_NAME})|{_DOTS}", match["before"] or match["after"])
            listed = names.spanned([names.spelled(item) for item in items])
            lead = sentence(near, match.start())
            is_cut = "are" in (match["verb"] or "") and items[0][-1].isdigit() and not items[1:]
            is_unsure = (
                is_cut or CONDITION.search(lead) or (match["before"] and _IN_A_TERM.search(lead))
            )
            if match.start() <= word.start() - offset < match.end() and not is_unsure:
                yield offset + match.start(), offset + match.end(), listed


def hint_of_real(text: str, conjugates: bool) -> re.Match[str] | None:
    """Words that suggest real symbols. Weak ones yield to conjugates, and to the word complex."""
    said = _ALL_REAL.search(text)
    if said and not CONDITION.search(sentence(text, said.start())):
        return said
    return None if conjugates or _SAYS_COMPLEX.search(text) else _HINTS_REAL.search(text)


def sentence(text: str, end: int) -> str:
    """The sentence up to an offset."""
    return re.split(r"[.!?;]\s|\n\n", text[max(end - 300, 0) : end])[-1]

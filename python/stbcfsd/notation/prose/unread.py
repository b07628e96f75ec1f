"""Finds text that was passed over, although it may change the design.

Prose is not interpreted. A sentence that names a symbol is suspect unless all of it is known to be
harmless, so a word that is missing here costs a needless warning, and hides none.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator

from stbcfsd.notation import names
from stbcfsd.notation.prose.passages import without_wiki
from stbcfsd.notation.script import Script

_MAX_SENTENCES = 500  # a text with more is no description of one design
# A sentence ends at its stop or an empty line. Outside LaTeX it ends with its line.
_SENTENCE = r"\S(?:(?![.!?;]\s|{end})[\s\S]){{0,400}}"
_LEAD = re.compile(r"^(?:\\[])]|\\end\{[^{}]*\}|[\s$,.;%#])+")  # not worth quoting
_LAYOUT = re.compile(
    r"\\(?:begin|end|label|cite|tag|\w*ref)\{[^{}]*\}|\\(?:math|text)[a-z]*|\\[][()]|\\[lc]?dots"
    r"|\\(?:bf|bm|boldsymbol|mbox|emph|left|right|[bB]ig|q?quad|forall|pm|hat|times(?= ?\w\}))\b"
    r"|\(\*|\*\)|/[/*]|\*/|^\W*(?:def|function|return|syms)\b.*"
)
# The reader has judged each equation, but not one with a set or a phase that others may refer to.
_EQUATION = re.compile(
    r"(?:^|(?<=\$))(?![^$]*(?:\\in\b|\u2208|\be\}?\^))(?:(?![a-z]{2} [a-z]{2})[^$=])*=[^$]*"
)
_NAME = re.compile(r"(?<![\w'.])(?!a (?!is|and)\w)\\?[^\W\d_]+[0-9]*(?:_\{?\w+)?(?!\.?\w)")
_SYMBOL = "\0"  # in place of a symbol's name, which is no unknown word
# What is said of any code's symbols. Words of up to three letters pass too.
_HARMLESS = """
    alphabet antenna because being belong both carr chosen code column complex constellation data
    denot design drawn each element encod entr every finite first four from here independent indeter
    information input integer matri modul number over point qpsk bpsk real represent respectively
    return same scalar second send sent signal slot square symbol take that their then there these
    they third this three transmi value variable vector where which while with alamouti
    coordinate orthogonal purely
"""
_SUSPECT = re.compile(
    rf"(?<![a-z])(?!time\b|{'|'.join(_HARMLESS.split())})[a-z]{{4}}"
    r"|\\(?!in\b|Re\b)[a-z]|\b(?:pi|exp|deg)\b|\be\}?\^|\* ?[\w\0]|/|->|<-|[0-9]\.[0-9]"
    r"|[\u00b0\u0391-\u03f5\u2190-\u21ff\u221a]"  # degrees, Greek letters, arrows and roots
    r"|(?:\\in\b|\u2208) ?(?-i:[-0-9a-z])",  # a factor before a set
    re.IGNORECASE,
)
# Said of symbols that are not named, as in "the last two are rotated".
_PHASE = re.compile(r"(?i:\brotat|(?<!and )\bimaginary\b(?! (?:part|unit|comp)))")


def suspect_sentence(
    script: Script, symbols: Collection[str], has_phases: bool
) -> tuple[int, int] | None:
    """The start and end of the first unread sentence that may change one of `symbols`.

    With `has_phases`, the design has the factors that a word such as "rotated" would speak of.
    """
    stems = set(map(names.stem, symbols))

    def marked(name: re.Match[str]) -> str:
        return _SYMBOL if names.stem(names.spelled(name[0])) in stems else name[0]

    for sentence in itertools.islice(_unread(script), _MAX_SENTENCES):
        words = _NAME.sub(marked, _EQUATION.sub(" ", _LAYOUT.sub(" ", sentence[0])))
        # The clauses before the first symbol speak of something else.
        before, symbol, after = words.partition(_SYMBOL)
        is_suspect = symbol and _SUSPECT.search(before.rpartition(",")[2] + symbol + after)
        if is_suspect or (not has_phases and _PHASE.search(words)):
            return sentence.end() - len(_LEAD.sub("", sentence[0])), sentence.end()
    return None


def _unread(script: Script) -> Iterator[re.Match[str]]:
    """The sentences before, between and after the statements."""
    text, position = without_wiki(script.source.text), 0
    sentence = re.compile(_SENTENCE.format(end=r"\n[\n%]" if script.dialect.latex else r"\n"))
    spans = sorted((statement.start, statement.end) for statement in script.statements)
    for start, end in (*spans, (len(text), len(text))):
        yield from sentence.finditer(text, position, start)
        position = max(position, end)

"""A passage of a paper or of Wikipedia, cut down to the equations that bear on its design."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from stbcfsd.notation import names
from stbcfsd.notation.prose import remarks
from stbcfsd.notation.source import Source, blank, braces_end

MATRIX_ENVIRONMENTS = r"(?:[pbBvV]?(?:small)?matrix|array)\*?"
MATRIX_START = re.compile(rf"\\begin ?\{{{MATRIX_ENVIRONMENTS}\}}")
_MATH_ENVIRONMENTS = r"(?:equation|align|alignat|eqnarray|gather|multline|displaymath|IEEEeqnarray)"
_DELIMITER = re.compile(rf"\\[\\$]|\$\$?|\\[][()]|\\(?:begin|end)\{{{_MATH_ENVIRONMENTS}\*?\}}")
_WRAPPER = re.compile(r"<math[^<>]{0,80}>|\{\\(?:display|text)style\b")
_EQUALS = re.compile(r"=|\\(?:triangleq|coloneqq|equiv|doteq)")
_KNOWN_SET = re.compile(
    r"(?:\\in|\u2208)[\s{]*(?:\\[a-z]+[\s{]*)?(?:R|Z|\\Re|\u211d|\u2124|C\}?[ ,.]*$)"
)
# Prose may say `with K=4 symbols` and `[width=3cm]` outside its mathematics.
_HARMLESS_EQUALS = re.compile(
    r"\b[a-z]{3,20}(?<!where)(?<!with)(?<!and) \w{1,9} ?= ?[1-9]|= ?[1-9][0-9]* [a-z]{4}|width="
)
_NO_LETTER = re.compile(
    r"\\(?:begin|end|label)\{[^{}]{2,80}\}(?:\{[lcr| ]*\})?|_ ?(?:\{[^{}]*\}|\w)"
)
# The left side of `|s|^2 = 1`, `det(X) = 1` or `X^H X = I`, once its fonts and braces are gone.
_FACT = re.compile(r"\||[vV]ert|det|sum|prod|rank|\btr\b|\^2\+|([A-Z])(?:\^[^A-Z]*[HT]?\1|\1\^)")
_FONT = re.compile(r"\\(?:math\w+|text\w*|boldsymbol|bm|bf|operatorname)\b|[{}\s]")
# `antenna $j=1$` says nothing of the imaginary unit, nor `an error $e=0.1$` of Euler's number.
_ASIDE = re.compile(
    r"(?<!where )(?<!with )(?<![Ll]et )(?<!\$)\$ ?"
    r"(?:[ij] ?= ?(?:[0-9]+|[A-Za-z](?:_\w)?)(?:,[^$=]{0,40})?|e ?= ?[0-9.]+)[ ,.]?\$"
)
_TEXT_WITH_MATHEMATICS = re.compile(r"\\(?:text|mbox)\{[^{}$]*(?:\$[^$]{1,200}\$[^{}$]*)+\}")


class _Equation(NamedTuple):
    start: int
    end: int
    form: str  # "inline", "display" or "unmarked"


def without_wiki(text: str) -> str:
    r"""Wikipedia's `<math>...</math>` and `{\displaystyle ...}` as `$...$`, amid plain words."""
    pieces, position = [], 0
    while match := _WRAPPER.search(text, position):
        between, tagged = text[position : match.start()], match[0][0] == "<"
        stop = text.find("</math>", match.end()) if tagged else braces_end(text, match.start()) - 1
        inner = text[match.end() : stop]
        # A copied page spells each formula out before its source, but these are mathematics.
        if stop < 0 or (not tagged and between.count("=") > inner.count("=")):
            return text
        position = stop + (len("</math>") if tagged else 1)
        pieces += [between, blank(match[0])[1:] + "$", inner, "$".ljust(position - stop)]
    pieces.append(text[position:])
    outside = "".join(pieces[::4])
    is_mathematics = "<math" not in text and (re.search(r"[\\$]", outside) or "=" in pieces[-1])
    if not position or is_mathematics or MATRIX_START.search(outside):
        return text
    pieces[::4] = [re.sub(r"[^\w\s,.-]", " ", words) for words in pieces[::4]]
    return "".join(pieces)


def without_prose(source: Source, text: str) -> str:
    """Keeps the equations that bear on the design, and blanks all else."""
    text = _ASIDE.sub(lambda match: blank(match[0]), text)
    text = _TEXT_WITH_MATHEMATICS.sub(_without_words, text)
    needed, waiting = [], []
    used, defined = set[str](), set[str]()
    for equation in _equations(text):
        body = text[equation.start : equation.end]
        left, *sides = _EQUALS.split(body, maxsplit=1)
        right = "".join(sides)
        several = equation.form == "unmarked" or _EQUALS.search(
            "".join(re.split(r",|\\\\|\\q?quad|\\text", right, maxsplit=1)[1:])
        )
        if sides and not several and _FACT.search(_FONT.sub("", _NO_LETTER.sub("", left[:400]))):
            continue
        defines = _letters(left) | _letters(right.rpartition("=")[0]) if sides else set()
        is_expression = not (sides or equation.form == "inline" or "\\in" in body)
        if MATRIX_START.search(body) or is_expression or equation.form == "unmarked":
            needed.append(equation)
            used, defined = used | _letters(body), defined | defines
        elif _KNOWN_SET.search(body):
            needed.append(equation)
        elif sides:
            waiting.append((equation, defines, _letters(right)))
    # An equation counts if it defines what the design uses, or builds on what has been defined.
    for rounds in range(len(waiting)):
        waiting, pending = [], waiting
        for equation, defines, uses in pending:
            is_channel = defines <= set("YyRr") and uses & set("Hh") - defined
            if defines & used or (uses & defined and not is_channel) or rounds > 50:
                _check_no_example(source, text, equation)
                needed.append(equation)
                used, defined = used | uses, defined | defines
            else:
                waiting.append((equation, defines, uses))
        if len(waiting) == len(pending):
            break
    kept = list(blank(text))
    for start, end, _ in needed:
        kept[start:end] = text[start:end]
    for start, end, form in needed:
        if form != "unmarked":
            kept[start - 1] = kept[end] = "$"
    return "".join(kept)


def _without_words(match: re.Match[str]) -> str:
    pieces = match[0].split("$")
    pieces[::2] = map(blank, pieces[::2])
    return ";".join(pieces)


def _equations(text: str) -> Iterator[_Equation]:
    """What stands between marks such as `$`, and any mathematics outside them."""
    position, opening = 0, ""
    for match in (*_DELIMITER.finditer(text), None):
        mark, end = (match[0], match.start()) if match else ("", len(text))
        closing = {"\\[": "\\]", "\\(": "\\)"}.get(opening, opening.replace("begin", "end"))
        if mark in ("\\\\", "\\$") or (opening and mark and mark != closing):
            continue
        if opening and mark:
            columns = re.match(r"\{[^{}]*\}", text[position : position + 20])
            start = position + (columns.end() if columns and re.search("at|IEEE", opening) else 0)
            yield _Equation(start, end, "inline" if opening in ("$", "\\(") else "display")
        elif opening or not (position or mark) or _is_mathematics(text[position:end]):
            # Without the words that share a line with marked mathematics.
            first, last = text.find("\n", position, end), text.rfind("\n", position, end)
            if position and first >= 0 and not (opening or _is_mathematics(text[position:first])):
                position = first
            if mark and last >= 0 and not _is_mathematics(text[last:end]):
                end = last
            yield _Equation(position, end, "unmarked")
        position, opening = match.end() if match else end, "" if opening else mark


def _is_mathematics(text: str) -> bool:
    return "=" in _HARMLESS_EQUALS.sub("", text) or bool(
        re.search(r"\\(?:begin|end) ?\{\w*(?:matrix|array)", text)
    )


def _letters(text: str) -> set[str]:
    """The names in LaTeX, roughly: its Latin and Greek letters, without subscripts."""
    found = re.findall(r"(?<=\\text\{)[^{}$]+|\\[A-Za-z]+|[^\W\d_]", _NO_LETTER.sub(" ", text))
    return {names.spelled(w) for w in found if w[0] != "\\" or w[1:] in names.GREEK}


def _check_no_example(source: Source, text: str, equation: _Equation) -> None:
    """Refuses a sentence that may fix a symbol of the design, or only speak of a special case."""
    body, sentence = text[equation.start : equation.end], remarks.sentence(text, equation.start)
    if equation.form != "inline" or re.search(r"\b(?i:where|with|let|and)\W*$", sentence):
        return
    is_zero = re.fullmatch(r"\s*(?:[A-Za-z](?:_\{?\w+\}?)?\s*=\s*)+0[\s,.]*", body)
    if is_zero or (
        re.match(r"\s*[a-z](?:_| ?= ?-?[a-df-hk-z])", body) and remarks.CONDITION.search(sentence)
    ):
        quote = source.excerpt(equation.start, equation.end)
        message = f"does {quote} belong to the design? Put `where` before it, or else delete it"
        raise source.error(equation.start, message)

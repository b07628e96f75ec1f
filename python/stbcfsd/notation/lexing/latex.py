"""LaTeX's commands: those that mean something become tokens, and those of layout are dropped."""

from __future__ import annotations

import re

from stbcfsd.notation import names
from stbcfsd.notation.lexing import characters
from stbcfsd.notation.lexing.stream import Stream
from stbcfsd.notation.prose.passages import MATRIX_ENVIRONMENTS
from stbcfsd.notation.source import braces_end
from stbcfsd.notation.tree import Gap


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_IGNORED = _words(
    """big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr , ! : > /
    displaystyle textstyle scriptstyle scriptscriptstyle tiny scriptsize footnotesize small
    normalsize large Large hline hdashline hrule hrulefill centering noindent nonumber notag
    smallskip medskip bigskip allowbreak limits nolimits thinspace negthinspace relax strut
    mathstrut IEEEnonumber IEEEyesnumber IEEEeqnarraynumspace bf rm it cal sf tt"""
)
_FONTS = _words(
    """mathbf boldsymbol bm pmb mathrm mathit mathsf mathtt mathcal mathbb mathfrak mathscr
    operatorname mathop ensuremath boxed"""
)
# These may hold a name, as in \textbf{X} and \text{Re}, or words between equations.
_TEXT = _words("text textbf textit textrm textsf textnormal mbox hbox emph intertext")
_WIDE_SPACES = _words("quad qquad ; enspace hfill") | {" ", "\n"}
# How many arguments to drop with the command.
_WITH_ARGUMENTS = {
    **dict.fromkeys(_words("label tag caption hspace vspace color textcolor cline"), 1),
    **dict.fromkeys(_words("phantom hphantom vphantom scalebox"), 1),
    **dict.fromkeys(_words("setlength addtolength setcounter resizebox rule"), 2),
}
_ACCENTS = {
    **dict.fromkeys(("bar", "overline", "widebar"), "bar"),
    **dict.fromkeys(("tilde", "widetilde"), "tilde"),
    **dict.fromkeys(("hat", "widehat"), "hat"),
    **{name: name for name in ("check", "breve", "dot")},
}
_BOLD = ("mathbf", "boldsymbol", "bm", "textbf")
_LAYOUT_ENVIRONMENTS = ("split", "aligned", "small", "scriptsize", "footnotesize")

_OPTION = re.compile(r"\*?\s{0,20}\[ ?(?:-?[0-9.]{1,9} ?[a-z]{2}|[lcrhtbpH!]{1,9}) ?\]|\*")
_SPACE = re.compile(r"\s*")
_BARE_ARGUMENT = re.compile(r"\\[A-Za-z]+|\S")
_OPENER = re.compile(r"\s{0,9}(?:[(\[]|\\left|\\\{)")
_DIGIT = re.compile(r"\s*([0-9])")
_NULL_DELIMITER = re.compile(r" ?\.")
_MAX_STYLED_LENGTH = 400  # a longer argument is neither a name nor a remark


class CommandLexer(Stream):
    """The layer of the lexer that reads commands, and the arguments that belong to them."""

    def _on_command(self, name: str, start: int, end: int) -> None:
        """Takes the command `name`, which ends at the stream's position."""
        follows = self.last in ("name", "array", "]", ")", "'") and self.gap < Gap.LINE
        if name in (" ", "[", "(") and follows and not self.dialect.latex:
            raise self.source.error(start, "for MATLAB's `A \\ B` write inv(A)*B")
        if name in ("\\", "cr"):
            self.skip(_OPTION)
            if self.inside == "begin":
                self.push("row", None, start, end)
            else:
                self.space(Gap.LINE)
        elif name in ("begin", "end"):
            self._environment(name, start)
        elif name in characters.LATEX:
            self._symbol(name, start, end)
        elif name in _ACCENTS:
            self.push("accent", _ACCENTS[name], start, end)
        elif name in _FONTS or name in _TEXT:
            self._styled(name, start)
        elif name in _WIDE_SPACES:
            self.space()
        elif name in _WITH_ARGUMENTS:
            self.skip(_OPTION)
            for _ in range(_WITH_ARGUMENTS[name]):
                self._argument()
        elif name in ("renewcommand", "def") and "arraystretch" in self._argument():
            self._argument()
        elif name in ("left", "right"):
            self.skip(_NULL_DELIMITER)
        elif name not in _IGNORED:
            quote = self.source.excerpt(start, end)
            raise self.source.error(start, f"the command {quote} is not supported")

    def _symbol(self, name: str, start: int, end: int) -> None:
        if name == "circ" and "^" not in [token.kind for token in self.tokens[-2:]]:
            raise self.source.error(start, "write `\\odot` for a product entry by entry")
        self.emit(characters.LATEX[name], start, end)
        if self.last == "frac":  # each argument of \frac12 is one digit
            for _ in range(2):
                if digit := self.skip(_DIGIT):
                    self.push("number", float(digit[1]), *digit.span(1))

    def _argument(self) -> str:
        """Passes over the next argument of a command, and gives its text."""
        self.skip(_SPACE)
        start = self.position
        if not self.text.startswith("{", start):
            bare = self.skip(_BARE_ARGUMENT)
            return bare[0] if bare else ""
        self.position = braces_end(self.text, start)
        if not self.position:
            raise self.source.error(start, "`{` is never closed")
        return self.text[start + 1 : self.position - 1]

    def _styled(self, command: str, start: int) -> None:
        """A font changes nothing, but a word in one is a single name, or a remark."""
        self.skip(_SPACE)
        resume = self.position
        if not self.text.startswith("{", resume):
            return
        window = self.text[resume : resume + _MAX_STYLED_LENGTH]
        plain = re.match(r"\{([^{}\\$=]*)\}", window)
        content = plain[1].strip() if plain else ""
        end = resume + plain.end() if plain else resume
        if command in ("mathfrak", "mathcal", "mathscr") and content in ("R", "I"):
            content = "Re" if content == "R" else "Im"
        is_identity = command in _BOLD and content == "I" and "I" not in self.defined
        if is_identity and not re.match(r" ?[_=]", self.text[end : end + 2]):
            raise self.source.error(start, "give this identity matrix its size, as in I_2")
        is_remark = content == "real" and not _OPENER.match(self.text, end)
        if (content in names.KNOWN_WORDS and not is_remark) or content in self.defined:
            self.position = end
            self.push("name", content, start, end)
        elif plain and command in _TEXT and not re.fullmatch(r"[-+]?[A-Za-z]?[0-9_]*", content):
            if self.inside not in (None, "{"):
                raise self.source.error(start, f"unknown word {self.source.excerpt(start, end)}")
            self.position = end
            self.push("break", None, start, end)
        elif plain and not content:
            self.position = end
            self.space()
        else:
            self.position = resume + 1
            self.push("{", "argument", start, resume + 1)

    def _environment(self, side: str, start: int) -> None:
        name, end = self._argument().strip(), self.position
        if side == "begin":
            self.skip(_OPTION)
            if re.fullmatch(r"array|alignat\*?|IEEEeqnarray\*?", name):
                self._argument()
        if re.fullmatch(MATRIX_ENVIRONMENTS, name):
            self.push("begin" if side == "begin" else "finish", None, start, end)
        elif name in ("cases", "tabular"):
            raise self.source.error(start, f"the environment `{name}` is not supported")
        elif name not in _LAYOUT_ENVIRONMENTS:
            self.push("break", None, start, end)

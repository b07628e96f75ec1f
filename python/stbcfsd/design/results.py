"""What `design` and `improve` return."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stbcfsd.design import render
from stbcfsd.design.findings import Findings
from stbcfsd.formats.files import PathLike


@dataclass(frozen=True, eq=False, repr=False)
class Designs(Findings):
    """A sequence of codes, best first, each with its variables in the best ordering found.

    It prints as a table. A code whose determinant is exact and above zero has full diversity; one
    whose determinant is a bound may not, and comes after those that have.

    Attributes:
        codes: the codes themselves.
        exponents: (n,), read-only: `fsd_exponent` of each code.
        min_determinants: (n,), read-only: the least `det(D D^H)` over the differences `D` of two
            codewords, with the nearest points 1 apart and `sum ||A_i||^2 = 2 n_t T`.
        exact: (n,), read-only. Where false, the differences were too many to try, and the
            determinant is an upper bound.
        constellation: the one for which the determinants hold.
        given: the `exponent`, `min_determinant` and `exact` of the code given to `improve`; None
            from `design`.
        seconds: how long the search took.
        interrupted: whether Ctrl-C ended it.

    >>> from stbcfsd import QAM, design
    >>> found = design(2, 1, QAM(16))
    >>> found[0].num_variables, found.exponents, found.full_diversity
    (4, array([1]), array([ True]))
    """

    def to_latex(self) -> str:
        r"""The table, then the weights of each code to six digits, as LaTeX that needs no package.

        Returns:
            Text for the body of a document.

        >>> from stbcfsd import QAM, design
        >>> print(design(2, 1, QAM(4)).to_latex().splitlines()[0])
        \begin{center}
        """
        return render.latex(self)

    def plot(self, path: PathLike | None = None) -> Any:
        """Draws the minimum determinant against the exponent. A bound is a hollow triangle.

        Args:
            path: a file to write, such as .png, .pdf or .svg. Without it the figure is pyplot's,
                for `plt.show()` or a notebook.

        Returns:
            The `matplotlib.figure.Figure`.

        Raises:
            ValueError: for a path that cannot be written.
            ImportError: without matplotlib, which the `plot` extra installs.

        >>> from stbcfsd import QAM, design
        >>> design(2, 1, QAM(4)).plot("designs.png").axes[0].get_xlabel()
        'exponent'
        """
        return render.plot(self, path)

    def __repr__(self) -> str:
        from stbcfsd.display.console import as_string

        return as_string(self)

    def __rich_console__(self, console: Any, options: Any) -> Iterator[Any]:
        return render.sections(self)

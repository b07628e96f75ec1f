"""The record of a code, from a file in any format."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from stbcfsd._support import checks
from stbcfsd._support.weight_checks import LAYOUTS
from stbcfsd.formats import code_json, octave
from stbcfsd.formats.arrays import read_binary
from stbcfsd.formats.contents import MAX_ARRAY_BYTES, Contents, Quota
from stbcfsd.formats.files import peek, size_of
from stbcfsd.formats.options import Names
from stbcfsd.formats.record import (
    RECORD_VARIABLE,
    CodeRecord,
    dispersion_record,
    parse_header,
    saved_record,
)
from stbcfsd.formats.stack import Stacker
from stbcfsd.formats.text import MAX_TEXT_BYTES, read_stream
from stbcfsd.formats.variables import Variables


@dataclass
class CodeReader:
    """Reads a code with the options of `load`."""

    layout: str | None
    stacker: Stacker
    variable: str | None = None
    dispersion: Names | None = None
    real: Names | bool = False
    constants: Mapping[str, object] | None = None
    symbols: Names | None = None

    def __post_init__(self) -> None:
        if self.layout is not None:
            checks.choice(self.layout, "layout", LAYOUTS)
        if self.variable is not None and not isinstance(self.variable, str):
            raise TypeError(f"variable must be a name, not {type(self.variable).__name__}")
        pair = self.dispersion.split(",") if isinstance(self.dispersion, str) else self.dispersion
        self._pair = None if pair is None else [str(name).strip() for name in pair]
        if self._pair is not None and (len(self._pair) != 2 or self.variable is not None):
            raise ValueError("dispersion takes the names of two variables, in place of `variable`")

    def from_file(self, file: IO[bytes], path: Path | None = None) -> CodeRecord:
        """The code in a regular file, which was opened from `path` unless it was piped."""
        if size_of(file) == 0:
            raise ValueError("the file is empty")
        if contents := read_binary(file, self._quota()):
            return self._laid_out(self._from_contents(contents))
        head, suffix = peek(file, 1024), path.suffix.lower() if path else ""
        if suffix in (".npy", ".npz") or (suffix == ".mat" and b"\0\0" in head):
            raise ValueError(f"damaged, or not a {suffix} file")
        is_json = code_json.is_json_object(head.replace(b"\0", b"").decode("ascii", "ignore"))
        limit = code_json.MAX_JSON_BYTES if is_json else MAX_TEXT_BYTES
        if size_of(file) > limit:
            raise ValueError(f"the file is too large: text is over the limit of {limit >> 20} MiB")
        return self.from_text(read_stream(file, limit), path)

    def from_text(self, text: str, path: Path | None = None) -> CodeRecord:
        """The code in JSON, Octave's text format, a list of matrices or a design."""
        if octave.is_octave_text(text):
            record = self._from_contents(octave.read_octave_text(text, self._quota()))
        elif code_json.is_json_object(text):
            record = code_json.read_json(text)
        else:
            record = self._from_notation(text, path)
        return self._laid_out(record)

    def _quota(self) -> Quota:
        wanted = self._pair or ([] if self.variable is None else [self.variable])
        return Quota(MAX_ARRAY_BYTES, [*wanted, RECORD_VARIABLE] if wanted else None)

    def _laid_out(self, record: CodeRecord) -> CodeRecord:
        self.stacker.checked(record["weights"][:: 2 if self._pair else 1])
        record["layout"] = record.get("layout") or self.layout
        if self.layout not in (None, record["layout"]):
            warnings.warn(
                f"the saved code records the layout {record['layout']!r}, which is used in place "
                f"of {self.layout!r}",
                stacklevel=4,
            )
        return record

    def _from_notation(self, text: str, path: Path | None) -> CodeRecord:
        # Imported late: compiling the grammar would slow every `import stbcfsd`.
        from stbcfsd.formats.expression import find_design
        from stbcfsd.formats.matrix_text import listed_weights, named_weights
        from stbcfsd.notation.evaluation.evaluator import Evaluator
        from stbcfsd.notation.reading import read

        def use(evaluator: Evaluator) -> CodeRecord:
            if self._pair:
                return self._from_variables(named_weights(evaluator, self.stacker))
            design = find_design(evaluator, self.variable)
            return design or {"weights": listed_weights(evaluator, self.stacker, self.variable)}

        return read(text, use, self.real, self.constants, self.symbols, path)

    def _from_contents(self, contents: Contents) -> CodeRecord:
        values = contents.flattened()
        header, weights = values.get(RECORD_VARIABLE), values.get("weights")
        if isinstance(header, str) and isinstance(weights, np.ndarray):
            if contents.matlab and weights.ndim in (2, 3):  # MATLAB drops a last axis of length 1
                weights = np.moveaxis(np.atleast_3d(weights), 2, 0)
            return saved_record(np.atleast_1d(weights), parse_header(header))
        return self._from_variables(Variables(values, contents.matlab, self.stacker))

    def _from_variables(self, variables: Variables) -> CodeRecord:
        if self._pair:
            return dispersion_record(*(variables.weights(n, dispersion=True) for n in self._pair))
        return {"weights": variables.weights(self.variable)}

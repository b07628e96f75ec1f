"""The text that Octave's `save` writes by default."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stbcfsd.formats.contents import Array, Contents, Quota, Stored, complex_from

_NAME = re.compile(r"^[#%] name: *(.*)$", re.MULTILINE)
_KEYWORD = re.compile(r"\s*[#%] (\w+): *(.*)")
_START = re.compile(r"^[#%] name: .*\n+[#%] type: ", re.MULTILINE)
_KEYWORD_LINE = re.compile(r"^[#%] (\w+): *(\S*)", re.MULTILINE)
_LENGTH = re.compile(r"\s*[#%] length: *([0-9]{1,18})\n")
_COMMENT = re.compile(r"[#%].*")


class _Record(NamedTuple):
    """A `# name:` line and what follows it. The records of what it holds come after it."""

    name: str
    line: int
    keywords: dict[str, str]
    body: str


def is_octave_text(text: str) -> bool:
    """Whether `text` has the headers of Octave's format."""
    return _START.search(text, 0, 4096) is not None


def read_octave_text(text: str, quota: Quota) -> Contents:
    """The variables of the text."""
    records = _records(text)
    variables = {}
    for record in records:
        wanted = quota.admits(record.name)
        value = _value(record, records, quota, wanted, 0)
        variables[record.name] = value if wanted else None
    return Contents(variables, matlab=True)


def _records(text: str) -> Iterator[_Record]:
    header = _NAME.search(text)
    line, counted = 1, 0
    while header:
        line, counted = line + text.count("\n", counted, header.start()), header.start()
        position, keywords = header.end(), {}
        while (keyword := _KEYWORD.match(text, position)) and keyword[1] != "name":
            keywords[keyword[1]] = keyword[2].strip()
            position = keyword.end()
            if keyword[1] == "elements":
                break
        record = _Record(header[1].strip(), line, keywords, "")
        is_text = keywords.get("type", "").endswith("string")
        following = _NAME.search(
            text, _end_of_text(record, text, position) if is_text else position
        )
        yield record._replace(body=text[position : following.start() if following else len(text)])
        header = following


def _end_of_text(record: _Record, text: str, position: int) -> int:
    """Passes a string by its length in bytes, since its lines may look like records."""

    def after(start: int, length: int) -> int:
        kept = text[start : start + length].encode(errors="replace")[:length]
        return start + len(kept.decode(errors="ignore"))

    if "ndims" in record.keywords:
        line_end = text.find("\n", position + 1)
        lengths, _ = _shape(record._replace(body=text[position:line_end]))
        return after(line_end + 1, math.prod(lengths))
    while row := _LENGTH.match(text, position):
        position = after(row.end(), int(row[1]))
    return position


def _value(
    record: _Record, rest: Iterator[_Record], quota: Quota, wanted: bool, depth: int
) -> Stored:
    """The value of a record, which takes the records that it holds from `rest`."""
    quota.count(depth=depth)
    kind = record.keywords.get("type", "").removeprefix("global ")
    if kind.endswith("string"):
        length = _LENGTH.match(record.body)
        return record.body[length.end() if length else 0 :].strip("\n")
    if kind.endswith(("matrix", "scalar")):
        return _array(record, kind, *_shape(record), quota) if wanted else None
    # These are all the types that hold others. A struct and an object give the number of their
    # fields as "length", and an anonymous function that of the variables which it has captured.
    # A handle to a subfunction lists its parents as a cell does, and an index wraps one matrix.
    inner = record.keywords | dict(_KEYWORD_LINE.findall(record.body))
    count = int(kind == "lazy_index")
    if kind == "cell" or (kind == "function handle" and "rows" in inner):
        count = quota.entries(_shape(record._replace(keywords=inner))[0])
    elif "length" in inner:
        if not re.fullmatch(r"[0-9]{1,9}", inner["length"]):
            raise _damaged(record, "its length is not a whole number")
        count = int(inner["length"])
    is_data = kind.endswith(("cell", "struct", "lazy_index"))
    members = []
    for _ in range(count):
        if (member := next(rest, None)) is None:
            raise _damaged(record, "it ends early")
        members.append((member.name, _value(member, rest, quota, wanted and is_data, depth + 1)))
    if kind.endswith("struct"):
        return dict(members)
    values = [value for _, value in members]
    return values if kind == "cell" else values[0] if is_data and values else None


def _damaged(record: _Record, reason: str) -> ValueError:
    return ValueError(f"line {record.line}: Octave variable {record.name[:80]!r}: {reason}")


def _shape(record: _Record) -> tuple[list[int], str]:
    """The lengths of the axes, and the rest of the body."""
    keywords, body = record.keywords, record.body
    if "ndims" in keywords:
        first_line, _, body = body.lstrip().partition("\n")
        lengths = first_line.split(maxsplit=64)
    else:
        lengths = [keywords.get(axis, keywords.get("size", "1")) for axis in ("rows", "columns")]
    if not all(re.fullmatch(r"[0-9]{1,18}", length) for length in lengths):
        raise _damaged(record, "its size is not made of whole numbers")
    return [int(length) for length in lengths], body


def _array(record: _Record, kind: str, shape: list[int], body: str, quota: Quota) -> Array:
    words = re.sub(r"[(,)]", " ", _COMMENT.sub("", body).replace("NA", "NaN")).split()
    try:
        numbers = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError as error:
        raise _damaged(record, str(error)[:100]) from None
    width = 2 * ("sparse" in kind) + (2 if "complex" in kind else 1)
    count = quota.entries(shape)
    if "sparse" in kind:
        nonzeros = record.keywords.get("nnz", "")
        count = int(nonzeros) if re.fullmatch(r"[0-9]{1,18}", nonzeros) else 0
    elif "diagonal" in kind or "permutation" in kind:
        count = min(shape, default=0)
    if len(numbers) != count * width:
        raise _damaged(record, f"expected {count * width} numbers, found {len(numbers)}")
    table = numbers.reshape(count, width)
    with np.errstate(all="ignore"):
        values = table[:, -1].astype(np.float32 if "float" in kind else np.float64)
    if "complex" in kind:
        values = complex_from(table[:, -2], table[:, -1], single="float" in kind)
    if "sparse" in kind:
        return quota.dense(shape, table[:, 0] - 1, table[:, 1] - 1, values)
    steps = np.arange(count)
    if "diagonal" in kind:
        return quota.dense(shape, steps, steps, values)
    if "permutation" in kind:
        matrix = quota.dense(shape, table[:, 0] - 1, steps, np.ones(count))
        return matrix if record.keywords.get("orient") == "c" else matrix.T
    return values.reshape(shape, order="F" if "ndims" in record.keywords else "C")

"""A record as a row of cells that a spreadsheet leaves alone, or at least leaves readable."""

from __future__ import annotations

import re
import unicodedata
import zlib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any
from urllib.parse import unquote

from stbcfsd.simulation.records import (
    AXES,
    RATES,
    Counts,
    Record,
    Settings,
    db_text,
    rounded_db,
    tally,
)

FORMAT, VERSION = "stbcfsd-counts", 1
CHECK_LENGTH = 9

_LABELS = ("code", "constellation", "channel")
_IDS = ("code_id", "constellation_id", "channel_id")
COLUMNS = (
    *("format", *_LABELS, "rx", "seed", "snr_db", "ebn0_db", *RATES, *Counts._fields),
    *("bits", "symbols", "max_errors", "max_codewords", "axis", "strategy", *_IDS, "check"),
)
# The rates are for people and spreadsheets, and are never read back.
REQUIRED = tuple(column for column in COLUMNS if column not in RATES)
_CHECKED = tuple(column for column in REQUIRED if column not in (*_LABELS, "check"))
_WORDS = ("axis", "strategy", *_IDS)
_INTEGERS = ("rx", "seed", *Counts._fields, "bits", "symbols", "max_errors", "max_codewords")
_LARGEST_DB = 1000
# What could start a formula, in this cell or, where the separator is a semicolon or a tab, in a
# new one; what a spreadsheet would trim; and a percent sign that looks like an escape.
_UNSAFE = re.compile(r"""^[=+\-@'\s＝＋－＠]|\s$|[;"]|%(?=[0-9A-Fa-f]{2})""")  # noqa: RUF001
_NUMBER = re.compile(r"[+-]?([0-9]{1,64}\.?|\.(?=[0-9]))[0-9]{0,64}([eE][+-]?[0-9]{1,3})?")


def to_row(record: Record) -> dict[str, str]:
    """The cells of a record, by column."""
    settings, counts = record.settings, record.counts
    values = vars(settings) | vars(record) | counts._asdict()
    row = {"format": f"{FORMAT}-{VERSION}"}
    row |= {name: _text_cell(values[name]) for name in (*_LABELS, *_WORDS)}
    row |= {n: _integer_cell(values[n]) for n in _INTEGERS}
    row |= {name: db_text(values[name]) for name in ("snr_db", "ebn0_db")}
    row |= {rate: f"{tally(rate, counts, settings).rate:.4e}" for rate in RATES}
    row["check"] = f"h{zlib.crc32(','.join(row[name] for name in _CHECKED).encode()):08x}"
    return row


def _text_cell(text: str) -> str:
    """A label on one line, with percent escapes for all that a spreadsheet could act on."""

    def escaped(character: str) -> str:
        return "".join(f"%{byte:02X}" for byte in character.encode(errors="replace"))

    safe = _UNSAFE.sub(lambda found: escaped(found[0]), text)
    return "".join(c if c.isprintable() else escaped(c) for c in safe)


def _integer_cell(value: int | None) -> str:
    # A spreadsheet would round 12 digits to 1.23457E+11. With underscores they pass for text.
    return "none" if value is None else f"{value:_}" if value >= 10**11 else str(value)


def check_version(cell: str) -> None:
    """Refuses a `format` cell that is not this version's."""
    found = re.fullmatch(rf"{FORMAT}-([0-9]{{1,9}})", cell.lower())
    if found is None or int(found[1]) == 0:
        raise ValueError(f"format is {cell[:40]!r}, not '{FORMAT}-{VERSION}'")
    if int(found[1]) > VERSION:
        raise ValueError(
            f"the format has version {found[1]}, which is newer than version {VERSION} that this "
            "stbcfsd reads; upgrade stbcfsd"
        )


def from_row(row: Mapping[str, str], notes: tuple[tuple[str, str], ...] = ()) -> Record:
    """The record in a row, however a spreadsheet has spelt its numbers.

    Whether "1,500" is a fraction depends on the spreadsheet's language, so both readings are
    tried, and the row's check says which is right.
    """
    problems = []
    for point in ".,":
        try:
            record = _read(row, point, notes)
        except ValueError as error:
            problems.append(str(error))
            continue
        if to_row(record)["check"] == row["check"].lower():
            return record
        problems.insert(
            0, "the row does not match its check: a value was edited, or a spreadsheet rounded it"
        )
    raise ValueError(problems[0])


def _read(row: Mapping[str, str], point: str, notes: tuple[tuple[str, str], ...]) -> Record:
    values: dict[str, Any] = {name: unquote(row[name]) for name in _LABELS}
    values |= {name: row[name].lower() for name in _WORDS}
    values |= {name: _integer(name, row[name], point) for name in _INTEGERS}
    for name in ("snr_db", "ebn0_db"):
        number = _number(row[name], point)
        if number is None or abs(number) > _LARGEST_DB:
            raise ValueError(f"{name} is {row[name][:40]!r}, which is not a number of decibels")
        values[name] = rounded_db(float(number))
    if values["axis"] not in AXES:
        raise ValueError(f"axis is {row['axis'][:40]!r}, not 'snr' or 'ebn0'")
    counts = Counts(*(values.pop(name) for name in Counts._fields))
    settings = Settings(**{name: values.pop(name) for name in Settings.__dataclass_fields__})
    if not all(tally(rate, counts, settings).is_possible for rate in RATES):
        raise ValueError("the counts contradict each other: a value was edited")
    return Record(settings, counts=counts, notes=notes, **values)


def _number(cell: str, point: str) -> Decimal | None:
    """The number in a cell whose decimal mark is `point`. Any other mark only groups digits."""
    text = re.sub(rf"(?!\{point})[\s_'\u2019.,]", "", unicodedata.normalize("NFKC", cell))
    # Accountants write -2 as (2) or 2-.
    text = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", text.replace("\u2212", "-")).replace(",", ".")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _integer(name: str, cell: str, point: str) -> int | None:
    if name == "max_errors" and cell.lower() == "none":
        return None
    number = _number(cell, point)
    if number is None or not 0 <= number < 2**64 or number != int(number):
        raise ValueError(f"{name} is {cell[:40]!r}, which is not a count")
    return int(number)

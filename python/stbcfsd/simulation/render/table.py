"""A curve as a table of text."""

from __future__ import annotations

import math

from stbcfsd.display.labels import one_line
from stbcfsd.simulation.rates import Rates
from stbcfsd.simulation.records import RATES, db_text


def format_table(curve: Rates) -> str:
    """A title and a row for each point.

    A rate is followed by how far its 95% interval reaches from it; with no errors, it is a bound.
    """
    by_snr = curve.axis == "snr"
    header = ["SNR dB" if by_snr else "Eb/N0 dB", "codewords", "errors", "BER", "SER", "CER"]
    rows = [[*header, "nodes", "worst", ""]]
    for n, db in enumerate(curve.snr_db if by_snr else curve.ebn0_db):
        rates = [
            _rate(getattr(curve, rate)[n], *getattr(curve, f"{rate}_interval")[n]) for rate in RATES
        ]
        counts = [f"{curve.codewords[n]:,}", f"{curve.codeword_errors[n]:,}"]
        nodes = [f"{curve.mean_nodes[n]:,.1f}", f"{curve.worst_nodes[n]:,}"]
        rows.append(
            [db_text(db), *counts, *rates, *nodes, "" if curve.finished[n] else "unfinished"]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if heading.lower() in RATES else str.rjust for heading in rows[0]]
    lines = [
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True))
        for row in rows
    ]
    seeds = f"seed {curve.seeds[0]}" if len(curve.seeds) == 1 else f"{len(curve.seeds)} seeds"
    title = f"{curve.name}: {curve.constellation}, {curve.rx} rx, {curve.channel}, {seeds}"
    return "\n".join([one_line(title), *(line.rstrip() for line in lines)])


def _rate(rate: float, low: float, high: float) -> str:
    if rate == 0:
        return f"< {high:.1e}"
    reach = math.ceil(100 * max(high - rate, rate - low) / rate)
    return f"{rate:.2e} {'±' if reach < 100 else '+'}{reach}%"

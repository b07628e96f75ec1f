"""The flags that describe a channel."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from stbcfsd.code import Code
from stbcfsd.formats.signals import BATCH_AXES, read_channels, read_lone_array
from stbcfsd.simulation.channel import DEFAULT_RX


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds --rx and the flags that depart from constant, perfectly known Rayleigh fading."""
    add = parser.add_argument_group(
        "the channel", "Rayleigh by default. A FILE is .npy, .npz or .mat, with one array or an H."
    ).add_argument
    add("--rx", type=int, metavar="N", help=f"receive antennas (default: {DEFAULT_RX})")
    add("--rician-k", type=float, default=0.0, metavar="K", help="the K-factor, not in dB")
    add("--line-of-sight", metavar="FILE", help="an n_r x n_t matrix (default: all ones)")
    for side, antennas in (("tx", "transmit"), ("rx", "receive")):
        add(
            f"--{side}-correlation",
            metavar="R|FILE",
            help=f"of neighbouring {antennas} antennas, falling off exponentially; or a matrix",
        )
    add(
        "--channels",
        metavar="FILE",
        help="matrices to draw from at random: N x n_r x n_t, or n_r x n_t x N",
    )
    add("--batch-axes", choices=BATCH_AXES, help="where N is (default: wherever it fits)")
    add = parser.add_argument_group("real links").add_argument
    add(
        "--slot-correlation",
        type=float,
        metavar="R",
        help="of the channels of neighbouring slots, from 0 to 1 (default: 1, a constant channel)",
    )
    add(
        "--per-slot",
        action="store_true",
        help="each slot has its own channel: from --channels, or else an independent fade",
    )
    add(
        "--csi-error",
        type=float,
        default=0.0,
        metavar="VARIANCE",
        help="of the receiver's error in each entry of H (default: 0)",
    )


def read_channel(args: argparse.Namespace, codes: Sequence[Code]) -> dict[str, Any]:
    """The keywords of `simulate` that the flags stand for."""
    channels = None
    if args.channels is not None:
        channels = read_channels(args.channels, codes, args.rx, args.batch_axes, args.per_slot)
    return {
        "rx": args.rx,
        "rician_k": args.rician_k,
        "line_of_sight": _array(args.line_of_sight),
        "tx_correlation": _number_or_array(args.tx_correlation),
        "rx_correlation": _number_or_array(args.rx_correlation),
        "channels": channels,
        "slot_correlation": args.slot_correlation,
        "per_slot": args.per_slot,
        "csi_error": args.csi_error,
    }


def _number_or_array(text: str | None) -> complex | NDArray[Any] | None:
    if text is None:
        return None
    try:
        number = complex(text[:-1] + "j" if text.endswith("i") else text)
    except ValueError:
        if not os.path.exists(os.path.expanduser(text)):
            raise ValueError(f"the correlation {text!r} is neither a number nor a file") from None
        return _array(text)
    return number if number.imag else number.real


def _array(path: str | None) -> NDArray[Any] | None:
    return None if path is None else read_lone_array(path)[0]

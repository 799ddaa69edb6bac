"""What a decoder makes of a batch of shots."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


class Lists(NamedTuple):
    """The shot that each listed error belongs to, its packed flips, and which shots' lists were cut."""

    owners: np.ndarray
    entries: np.ndarray
    cut: np.ndarray


class DecodeResult(NamedTuple):
    """``predictions`` are bit-packed observable flips, a row per shot. The other arrays have an entry each.

    ``discarded`` and ``gave_up`` are masks, and a shot that was given up on counts as failed.
    ``confidence`` is the natural logarithm of the ratio of the two likeliest logical classes, from 0 to
    infinity. What a decoder does not give is None. ``reason`` is why it gave up on the first such shot.
    """

    predictions: np.ndarray
    discarded: np.ndarray | None = None
    confidence: np.ndarray | None = None
    lists: Lists | None = None
    gave_up: np.ndarray | None = None
    reason: str = ""

    @staticmethod
    def of(answer: "np.ndarray | DecodeResult") -> "DecodeResult":
        return answer if isinstance(answer, DecodeResult) else DecodeResult(answer)

    @staticmethod
    def joined(slices: Sequence["DecodeResult"]) -> "DecodeResult":
        """The result of consecutive slices of a batch. A slice that lacks a confidence gets the lowest."""
        sizes = [len(each.predictions) for each in slices]

        def column(parts: Sequence[np.ndarray | None], missing: float) -> np.ndarray | None:
            if all(part is None for part in parts):
                return None
            pairs = zip(parts, sizes, strict=True)
            return np.concatenate([np.full(size, missing) if part is None else part for part, size in pairs])

        predictions, discarded, confidence, lists, gave_up, reasons = zip(*slices, strict=True)
        listed, cut = None, column([own and own.cut for own in lists], False)
        if cut is not None:
            starts = np.cumsum(sizes) - sizes
            owners = np.concatenate([own.owners + at for own, at in zip(lists, starts, strict=True) if own])
            listed = Lists(owners, np.concatenate([own.entries for own in lists if own]), cut)
        return DecodeResult(
            np.concatenate(predictions),
            column(discarded, False),
            column(confidence, -np.inf),
            listed,
            column(gave_up, False),
            next(filter(None, reasons), ""),
        )


def class_gaps(table: np.ndarray) -> np.ndarray:
    """The confidence for each row of the classes' probabilities, which are overwritten."""
    if table.shape[1] == 1:
        return np.where(table[:, 0] > 0, np.inf, 0)
    table.partition(-2, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        second, best = np.log(table[:, -2:], out=table[:, -2:]).T
        gaps = best - second
    gaps[np.isnan(gaps)] = 0  # No error has this syndrome.
    return gaps


def least_confidence(parts: Sequence[np.ndarray | None]) -> np.ndarray | None:
    """A prediction made of parts is as sure as the least sure of them, if they all say how sure they are."""
    known = [part for part in parts if part is not None]
    return np.min(known, axis=0) if known and len(known) == len(parts) else None


Predict = Callable[[np.ndarray], np.ndarray]
"""Bit-packed detectors in, a new array of bit-packed observable flips out, a row per shot."""
Decode = Callable[[np.ndarray], DecodeResult]

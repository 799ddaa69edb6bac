"""Choosing the field, the folding and the tag of a secret sharing scheme.

Results are named by spec, so the choice must never change.
"""

import functools
import itertools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra.fields._field import field
from qsim_codes.approximate_codes._tag import Tag
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists

MAX_POINTS = (1 << 14) - 1
_MAX_FIELD_BITS = 16
_MAX_WINDOW = 16


class SharingLayout(NamedTuple):
    """The Reed-Solomon code on the first powers of the primitive element, folded into shares, and the tag."""

    decoder: ReedSolomonLists
    list_bound: int
    tag: Tag


def largest_dimension(shares: int, wrong: int, m: int) -> int:
    """At which unique decoding, or Guruswami and Wang's two linear systems, correct this many shares.

    Interpolation with multiplicities can go a little further, at hundreds of times the cost.
    """
    windows = range(2, min(m, _MAX_WINDOW) + 1)
    listed = ((shares - wrong) * (m - s + 1) - wrong * (m - s + 1) // s for s in windows)
    return max([(shares - 2 * wrong) * m, *listed])


@functools.lru_cache(256)
def smallest_layout(shares: int, threshold: int, secret_bits: int, failure_bits: int) -> SharingLayout | None:
    """The one with the shortest shares, then the smallest field, then the shortest tag."""
    shortest, options = _shortest_tag(secret_bits, failure_bits, 1), []
    for m in range(1, MAX_POINTS // shares + 1):
        room = largest_dimension(shares, threshold, m) - threshold * m
        fields = range((shares * m).bit_length(), _MAX_FIELD_BITS + 1)
        options += [(b * m, b, m, room) for b in fields if room * b >= shortest.tagged_bits]
    for _, b, m, room in sorted(options):
        # A longer list needs a longer tag, which can lengthen the list again.
        tag = shortest
        while (symbols := -(-tag.tagged_bits // b)) <= room:
            points = field(2**b).exp(np.arange(shares * m))
            decoder = ReedSolomonLists(field(2**b), points, np.ones_like(points), threshold * m + symbols, m)
            if decoder.radius() < threshold:  # It would be too much work.
                break
            bound = decoder.list_bound(threshold)
            if bound * tag.error <= Fraction(1, 2**failure_bits):
                return SharingLayout(decoder, bound, tag)
            tag = _shortest_tag(secret_bits, failure_bits, bound)
    return None


def _shortest_tag(secret_bits: int, failure_bits: int, list_bound: int) -> Tag:
    tags = (Tag(secret_bits, bits) for bits in itertools.count(failure_bits))
    return next(tag for tag in tags if list_bound * tag.error <= Fraction(1, 2**failure_bits))

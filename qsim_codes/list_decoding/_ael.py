"""Inner lists, then list recovery of a Reed-Solomon outer code (Bergamaschi, Golowich, Gunn, Theorem 6.1)."""

import bisect
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.codes._classical import alternant_of
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import undigited
from qsim_codes.codes.composite._ael import AelCode, is_unregrouped_ael
from qsim_codes.errors import InputError
from qsim_codes.list_decoding import _exhaustive as exhaustive
from qsim_codes.list_decoding._ael_blocks import AelBlocks, Word
from qsim_codes.list_decoding._algebraic import (
    AlgebraicLists,
    algebraic_reach,
    constituent_decoders,
    has_list_recovery,
)
from qsim_codes.list_decoding._decoder import DEFAULT_LIMIT, ListDecoder
from qsim_codes.list_decoding._interpolation import johnson_bound
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists


class Spread:
    """How the errors on some right vertices can fall on the inner blocks."""

    def __init__(self, graph: BipartiteGraph, blocks: int) -> None:
        self.n, self.degree, self.blocks = graph.n, graph.degree, blocks
        self.length = graph.n * graph.degree // blocks
        ends = np.repeat(np.arange(blocks), self.length), graph.neighbours.ravel()
        edges = sparse.csr_array((np.ones(len(ends[0]), np.int64), ends), (blocks, graph.n))
        shared = sparse.coo_array(edges.T @ edges)
        self.parallel = int(edges.max())
        self._pairs_within = int(shared.diagonal().max()) - graph.degree
        self._pairs_between = int(shared.data[shared.row != shared.col].max(initial=0))
        self._second = graph.second_singular_value + 1e-6  # It is measured to 1e-7.

    def spoiled(self, symbols: int, hits: int) -> int:
        """The most blocks that have ``hits`` edges or more into any set of that many symbols."""
        count = np.arange(1, self.blocks + 1)
        left, right = count / self.blocks, symbols / self.n
        # The expander mixing lemma, of which Lemma 5.2 of Bergamaschi, Golowich and Gunn is a weakening.
        mixed = left * right + self._second * np.sqrt(left * (1 - left) * right * (1 - right))
        pairs = symbols * self._pairs_within + symbols * (symbols - 1) * self._pairs_between
        possible = (
            (count * hits <= self.n * self.degree * mixed + 1e-6)
            & (count * hits <= symbols * np.minimum(self.degree, self.parallel * count))
            & (count * hits * (hits - 1) <= pairs)
        )
        return int(np.append(possible, False).argmin())


class Guarantee(NamedTuple):
    """Inner lists at ``inner_radius`` hold at most ``candidates``, and serve errors on ``radius`` symbols."""

    radius: int
    inner_radius: int
    candidates: int


def guarantees(
    spread: Spread, distance: int, reach: int, outer: Sequence[ReedSolomonLists]
) -> Iterator[Guarantee]:
    """For each inner radius that gives one, from the inner distance and how far inner lists can be found.

    Every radius is below the code's distance: a logical operator spoils more blocks than recovery allows.
    """
    for inner_radius in range(min(distance - 1, reach) + 1):
        length = spread.length
        candidates = johnson_bound(length, length - inner_radius, length - distance) or math.inf
        candidates = (
            1 if 2 * inner_radius < distance else int(min(candidates, math.comb(length, inner_radius)))
        )
        if candidates == 1:
            misses = min(each.radius() for each in outer)
        else:
            misses = spread.blocks - max(each.agreement(spread.blocks * candidates) for each in outer)
        if misses < 0:
            return
        past = bisect.bisect(range(spread.n + 1), misses, key=lambda t: spread.spoiled(t, inner_radius + 1))
        yield Guarantee(past - 1, inner_radius, candidates)


def designed_distance(code: StabilizerCode) -> int | None:
    """For an algebraic code, the fewest symbols of any error that passes its checks, stabilizers included."""
    if not (classical := constituents(code)):
        return None
    # The field elements that a symbol can touch: one more if an unfolded code's symbols straddle them.
    digits, width = classical[0].field.m // (3 - len(classical)), code.symbol_width
    elements = -(-width // digits) + bool(width % digits and digits % width)
    return min(alternant_of(each).redundancy for each in classical) // elements + 1


def has_recovery(code: StabilizerCode) -> bool:
    """Whether it is an AEL code, as built, on a plain or folded Reed-Solomon code."""
    return is_unregrouped_ael(code) and has_list_recovery(code.outer)


def recovery_decoder(
    code: StabilizerCode, radius: int | None, method: str, limit: int, decoder_of: Callable[..., ListDecoder]
) -> ListDecoder | None:
    """The list decoder of such a code, or None if it is another code or exhaustive search is to be used.

    ``decoder_of`` gives the inner code's, which may be such a code again.
    """
    if method == "exhaustive" or not has_recovery(code):
        return None
    assert isinstance(code, AelCode)
    spread, outer = Spread(code.graph, code.outer.n), constituent_decoders(code.outer)
    reach = max(algebraic_reach(code.inner), exhaustive.largest_radius(code.inner))
    options = list(guarantees(spread, exhaustive.proven_distance(code.inner), reach, outer))
    largest = max((option.radius for option in options), default=-1)
    if radius is None or radius > largest:
        by_search = -1 if method == "algebraic" else exhaustive.largest_radius(code)
        if radius is None and (
            by_search <= largest or exhaustive.past_half_the_distance(code, by_search) <= largest
        ):
            radius = max(largest, 0)
        if radius is None or largest < radius <= by_search:
            return None
        if radius > largest:
            raise InputError(
                f"radius {radius} is past what list decoding guarantees for {code.name}. The largest is "
                f'{max(largest, by_search)}. list(method="heuristic") goes further, with no guarantee.'
            )
    option = min(
        (option._replace(radius=radius) for option in options if option.radius >= radius),
        key=lambda option: (option.candidates, spread.spoiled(radius, option.inner_radius + 1)),
    )
    inner_lists = decoder_of(code.inner, option.inner_radius, limit=max(64, option.candidates))
    blocks = AelBlocks(code, inner_lists, option.candidates)
    one = _Recovery(blocks, spread, option, limit)
    bound = math.prod(each.recovery_bound(option.candidates, one.misses) for each in outer)
    decode = functools.partial(blocks.decode, one, limit)
    return ListDecoder(radius, bound, decode, lambda: True, lambda erasures: radius - erasures)


class _Recovery:
    def __init__(self, blocks: AelBlocks, spread: Spread, guarantee: Guarantee, limit: int) -> None:
        self._blocks, self._spread = blocks, spread
        self._radius, self._inner_radius, self._candidates = guarantee
        self.misses = spread.spoiled(self._radius, self._inner_radius + 1)
        self._outer = AlgebraicLists(blocks.code.outer, self.misses, max(limit, DEFAULT_LIMIT))

    def __call__(self, word: Word) -> tuple[list[np.ndarray], bool]:
        blocks, errors = self._blocks, []
        listed = blocks.actions(word.entries)
        recovered, is_cut = self._recovered(word, listed)
        for actions in recovered:
            error = np.zeros((1, blocks.count, word.entries.shape[1]), np.int32)
            matches = (listed == actions[word.owners]).all(axis=1)
            missing = np.ones(error.shape[:2], np.bool_)
            error[0, word.owners[matches]], missing[0, word.owners[matches]] = word.entries[matches], False
            if word.erased.any() or not self._is_too_heavy(blocks.hits(error[0]), missing[0]):
                suspicion = np.where(word.erased, np.inf, blocks.votes(blocks.hits(error)))
                error = blocks.solved(error, missing, actions, suspicion, word)
                if (blocks.inner_syndromes(error[0]) == word.inner).all():
                    errors.append(blocks.reduced(error[0], word, self._radius))
        return errors, is_cut

    def _is_too_heavy(self, hits: np.ndarray, missing: np.ndarray) -> bool:
        """Whether the minimum-weight errors of the blocks prove the class to lie past the radius."""
        least, spread = np.where(missing, self._inner_radius + 1, hits.sum(axis=1)), self._spread
        in_all, in_one = self._radius * spread.degree, self._radius * spread.parallel
        return bool(least.sum() > in_all or least.max() > in_one)

    def _recovered(self, word: Word, listed: np.ndarray) -> tuple[np.ndarray, bool]:
        """The actions of the blocks, for each outer class that misses few of the lists."""
        blocks, outer = self._blocks, self._blocks.code.outer
        start = np.zeros((1, blocks.count, listed.shape[1]), np.int32)
        if len(np.unique(word.owners)) < blocks.count - self.misses and not word.erased.any():
            return start[:0], False
        if self._candidates == 1:  # Plain list decoding, which is quicker.
            start[0, word.owners] = listed
            _, found, [is_cut] = self._outer.decode(undigited(outer, blocks.residues(start, word)))
        else:
            values = paulis.contracted(outer.field, listed).reshape(len(listed), 2, outer.symbol_size)
            _, found, [is_cut] = self._outer.recover(undigited(outer, word.outer), word.owners, values)
        return (start + blocks.as_actions(paulis.digits(outer.field, found))) % blocks.code.q, bool(is_cut)

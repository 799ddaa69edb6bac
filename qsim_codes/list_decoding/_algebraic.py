"""List decoding of a quantum code from lists of its classical codes (Bergamaschi and others, Theorem 3.2)."""

import math
from functools import cached_property

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import from_symplectic, to_symplectic
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._classical import alternant_of, is_reed_solomon
from qsim_codes.codes._construction import CssConstituents, Expanded, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import LinearMap, any_errors, measuring
from qsim_codes.list_decoding._decoder import Found
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists


def is_of_reed_solomon(code: StabilizerCode) -> bool:
    """Whether it has constituent classical codes, and all are Reed-Solomon codes."""
    return bool(constituents(code)) and all(map(is_reed_solomon, constituents(code)))


def has_list_recovery(code: StabilizerCode) -> bool:
    """Whether it is a plain or folded CSS Reed-Solomon code."""
    return isinstance(code.construction, CssConstituents) and is_of_reed_solomon(code)


def constituent_decoders(code: StabilizerCode, work: int | None = None) -> list[ReedSolomonLists]:
    return [ReedSolomonLists.of(alternant_of(each), code.symbol_size, work) for each in constituents(code)]


def algebraic_reach(code: StabilizerCode, work: int | None = None) -> int:
    """The largest radius that ``AlgebraicLists`` guarantees, or -1."""
    decoders = [] if isinstance(code.construction, Expanded) else constituent_decoders(code, work)
    return min((decoder.radius() for decoder in decoders), default=-1)


class AlgebraicLists:
    def __init__(self, code: StabilizerCode, radius: int, limit: int, work: int | None = None) -> None:
        self._code, self._constituents, self._radius, self._limit = code, constituents(code), radius, limit
        self._decoders = constituent_decoders(code, work)

    def reach(self, erasures: int) -> int:
        return min(self._radius, *(decoder.radius(erasures) for decoder in self._decoders))

    def bound(self) -> int:
        return math.prod(decoder.list_bound(self._radius) for decoder in self._decoders)

    @cached_property
    def _maps(self) -> tuple[LinearMap, LinearMap, LinearMap]:
        code = self._code
        classes = measuring(code, code.operators.logical_rows)
        return any_errors(code), measuring(code, code.stabilizers), classes

    def decode(self, syndromes: np.ndarray, erased: np.ndarray | None = None) -> Found:
        some_errors, syndromes_of, _ = self._maps
        words = some_errors(syndromes)
        if len(self._constituents) == 1:
            large = self._constituents[0].field
            owners, errors, cut = self._near(0, from_symplectic(large, words), erased)
            errors = to_symplectic(large, errors)
        else:
            (x_owners, x, x_cut), (z_owners, z, z_cut) = (
                self._near(index, half, erased) for index, half in enumerate(np.split(words, 2, axis=1))
            )
            firsts, seconds = pairs_with_equal_owners(x_owners, z_owners)
            owners, errors, cut = x_owners[firsts], np.hstack([x[firsts], z[seconds]]), x_cut | z_cut
        hit = symbol_supports(errors, self._code.symbol_size)
        weights = (hit if erased is None else hit & ~erased[owners]).sum(axis=1)
        kept = weights <= self._radius
        if self._has_redundant_checks:
            kept &= (syndromes_of(errors) == syndromes[owners]).all(axis=1)
        return self._ranked(owners[kept], errors[kept], weights[kept], cut)

    def recover(self, syndrome: np.ndarray, symbols: np.ndarray, values: np.ndarray) -> Found:
        """The errors that miss the candidates on at most ``radius`` symbols, for a CSS Reed-Solomon code.

        Candidate i is ``values[i]``, indexed by X or Z and by qudit, on symbol ``symbols[i]``.
        """
        some_errors, _, _ = self._maps
        code, halves, is_cut = self._code, [], False
        for index, word in enumerate(some_errors(syndrome[None]).reshape(2, code.n, -1)):
            shifted = code.field.subtract(word[symbols], values[:, index])
            codewords, cut = self._decoders[index].recover(
                symbols, shifted, code.n - self._radius, self._limit
            )
            halves.append(code.field.subtract(word.ravel(), codewords))
            is_cut |= cut
        firsts, seconds = np.indices((len(halves[0]), len(halves[1]))).reshape(2, -1)
        errors = np.hstack([halves[0][firsts], halves[1][seconds]])
        misses = missed_symbols(code, errors, symbols, values)
        errors, misses = errors[misses <= self._radius], misses[misses <= self._radius]
        return self._ranked(np.zeros(len(errors), np.int64), errors, misses, np.array([is_cut]))

    def _ranked(self, owners: np.ndarray, errors: np.ndarray, weights: np.ndarray, cut: np.ndarray) -> Found:
        """A minimum-weight error of each class, up to the limit for each shot."""
        _, _, classes_of = self._maps
        order = np.lexsort((weights, owners))
        firsts = np.unique(np.column_stack([owners, classes_of(errors)])[order], axis=0, return_index=True)[1]
        order = order[np.sort(firsts)]
        places = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        cut = cut.copy()
        cut[owners[order][places >= self._limit]] = True
        order = order[places < self._limit]
        return owners[order], errors[order], cut

    @property
    def _has_redundant_checks(self) -> bool:
        """Then some syndromes belong to no error."""
        code = self._code
        return len(code.check_types) * code.field.m > code.num_qudits - code.num_logical_qudits

    def _near(self, index: int, words: np.ndarray, erased: np.ndarray | None) -> Found:
        """Each word less each codeword of one constituent code that is near it."""
        classical, own = self._constituents[index], self._constituents[index].field
        large = alternant_of(classical).field
        words = np.ascontiguousarray(words if large is own else large.embed(words, own))
        owners, codewords, cut = self._decoders[index].decode(words, self._radius, erased, self._limit)
        errors = large.subtract(words[owners], codewords)
        if not is_reed_solomon(classical):  # The list is of a Reed-Solomon code that contains this one.
            codewords = large.restrict(codewords, own)
            inside = np.asarray((codewords >= 0).all(axis=1))
            inside[inside] = ~linear.product(own, codewords[inside], classical.checks.T).any(axis=1)
            owners, errors = owners[inside], large.restrict(errors[inside], own)
        return owners, errors, cut


def missed_symbols(
    code: StabilizerCode, errors: np.ndarray, symbols: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """On how many symbols each error is none of the candidates."""
    by_symbol = errors.reshape(len(errors), 2, code.n, code.symbol_size).swapaxes(1, 2)
    matched = np.zeros((len(errors), code.n), np.bool_)
    error, candidate = np.nonzero((by_symbol[:, symbols] == values).all(axis=(2, 3)))
    matched[error, symbols[candidate]] = True
    return code.n - matched.sum(axis=1)


def pairs_with_equal_owners(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with first[i] == second[j], for ascending arrays."""
    starts = np.searchsorted(second, first)
    counts = np.searchsorted(second, first, "right") - starts
    firsts = np.repeat(np.arange(len(first)), counts)
    return firsts, np.arange(len(firsts)) + np.repeat(starts - np.cumsum(counts) + counts, counts)

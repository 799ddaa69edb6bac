"""List decoding of any small stabilizer code, by trying every set of few symbols."""

import math

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._packing import ENTRIES_AT_ONCE, Packing
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import as_batch
from qsim_codes.errors import InputError
from qsim_codes.kernels.search._exhaustive import list_classes
from qsim_codes.list_decoding._decoder import Found
from qsim_codes.spec._arguments import Count, PositiveCount, checked

MAX_WORK = 2 * 10**9
"""Operations on machine words for one syndrome: about a second."""
_MAX_WORDS = 1 << 25
_GROUP = 256
"""The most syndromes that share one walk."""


def largest_radius(code: StabilizerCode, work: int | None = None) -> int:
    """The largest radius, at most n, whose search is within the work, or -1 if there is none."""
    most = work or MAX_WORK
    # The first test spares a large code the finding of its rank.
    return -1 if _reach(code, 0, most) < 0 else _reach(code, 2 * code.num_logical_qudits, most)


def has_logical_within(code: StabilizerCode, radius: int, work: int | None = None) -> bool:
    silence = np.zeros((1, len(code.check_types)), np.int32)
    return len(ExhaustiveLists(code, radius, 2, work).decode(silence)[0]) > 1


def proven_distance(code: StabilizerCode) -> int:
    """The distance, or as much of it as exhaustive search shows. It has no clock, so machines agree."""
    if code.known_distance:
        return code.known_distance
    distance, largest = 1, largest_radius(code)
    while distance <= largest and not has_logical_within(code, distance):
        distance += 1
    return distance


def past_half_the_distance(code: StabilizerCode, largest: int) -> int:
    """One more than unique decoding corrects, but at most ``largest``, which is -1 for no search."""
    return largest if largest < 0 else min(largest, (proven_distance(code) + 1) // 2)


def _reach(code: StabilizerCode, logicals: int, most: int) -> int:
    packing, n, planes = Packing(code.field.p), code.n, 2 * code.symbol_width
    checks = code.operators.stabilizers.shape[0] * code.check_digits
    words = sum(map(packing.words, (checks, logicals, n * planes)))
    row_cost = (words + 4) * (1 if packing.p == 2 else 2 * packing.bits)
    if (n * planes) ** 2 * row_cost // 2 > most:  # Every symbol may be erased.
        return -1
    work = 0
    for radius in range(1, n + 1):
        # The sets of this size, and the rows cleared on the way to them, come to about this many symbols.
        work += math.comb(n + 2, radius) * (planes**2 * row_cost + 80)
        if work > most or (radius + 1) * ((n + 1) * planes + _GROUP) * words > _MAX_WORDS:
            return radius - 1
    return n


class ExhaustiveLists:
    """Every class of errors, modulo the stabilizer, that explains a syndrome on at most ``radius`` symbols.

    The work grows with the number of sets of symbols, and only polynomially with the size of a symbol.
    """

    def __init__(self, code: StabilizerCode, radius: int, limit: int = 1000, work: int | None = None) -> None:
        self.code, self.limit = code, checked(limit, PositiveCount, "limit")
        self.radius = min(checked(radius, Count, "radius"), code.n)
        if (largest := largest_radius(code, work)) < 0:
            raise InputError(
                f"{code.name} is too large for exhaustive list decoding at any radius. Use another decoder."
            )
        if self.radius > largest:
            raise InputError(
                f"exhaustive list decoding of {code.name} at radius {radius} is past the limit of "
                f"{work or MAX_WORK:,} operations for a syndrome. The largest radius is {largest}."
            )
        prime, noisy = code.expanded, code.n * code.symbol_width
        self._packing = packing = Packing(prime.q)
        by_symbol = np.arange(noisy).reshape(code.n, -1)
        unit_errors = np.hstack([by_symbol, noisy + by_symbol]).ravel()
        columns = np.hstack([by_symbol, prime.num_qudits + by_symbol]).ravel()
        syndromes, classes = (
            packing.pack_columns(paulis.swapped(prime.field, operators))[columns]
            for operators in (prime.stabilizers, prime.operators.logical_rows)
        )
        if not syndromes.size:  # The kernel reads a first word.
            syndromes = np.zeros((2 * noisy, 1), np.int64)
        errors = packing.pack_columns(sparse.eye_array(2 * noisy, format="csr"))[unit_errors]
        self._symbols = np.hstack([syndromes, classes, errors]).reshape(code.n, 2 * code.symbol_width, -1)
        self._span, self._tagged = syndromes.shape[1], syndromes.shape[1] + classes.shape[1]
        # One class past the limit shows that a list was cut, and a list of every class needs no more search.
        self._most = min(self.limit + 1, prime.q ** (2 * code.num_logical_qudits), 1 << 62)

    def decode(self, syndromes: np.ndarray, erased: np.ndarray | None = None) -> Found:
        """Each listed error's shot, the errors as rows (x | z), and which shots had over ``limit`` classes.

        A class is given by a minimum-weight error, and a shot's classes ascend in weight. Erased symbols, a
        row per shot, weigh nothing.
        """
        syndromes, erased = as_batch(self.code, syndromes, erased)
        erased = np.zeros((len(syndromes), self.code.n), np.bool_) if erased is None else erased
        distinct, kinds = _distinct(np.hstack([np.packbits(erased, axis=1), _bytes(syndromes, self.code.q)]))
        owners, rows = self._search(self._targets(syndromes[distinct]), erased[distinct])
        sizes = np.bincount(owners, minlength=len(distinct))
        errors = self._errors(rows[np.argsort(owners, kind="stable")])
        kept = np.minimum(sizes, min(self.limit, self._most))[kinds]
        shots = np.repeat(np.arange(len(kinds)), kept)
        offsets = (np.cumsum(sizes) - sizes)[kinds] - (np.cumsum(kept) - kept)
        return shots, errors[offsets[shots] + np.arange(len(shots))], sizes[kinds] > kept

    def _targets(self, syndromes: np.ndarray) -> np.ndarray:
        field, packing = self.code.field, self._packing
        digits = field.negate(syndromes)
        digits = field.dual_digits(digits) if self.code.check_digits > 1 else digits
        targets = np.zeros((len(digits), self._symbols.shape[2]), np.int64)
        for word in range(self._span):
            part = digits[:, word * packing.per_word : (word + 1) * packing.per_word]
            targets[:, word] = part @ (1 << packing.bits * np.arange(part.shape[1], dtype=np.int64))
        return targets

    def _search(self, targets: np.ndarray, erased: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The owners and packed rows of the classes. Targets with the same erasures come together."""
        n, planes, words = self._symbols.shape
        indices, changes = np.arange(len(targets)), np.ones(len(targets), np.bool_)
        changes[1:] = (erased[1:] != erased[:-1]).any(axis=1)
        since_change = indices - np.maximum.accumulate(indices * changes)
        bounds = np.append(np.flatnonzero(since_change % _GROUP == 0), len(targets))
        patterns = np.ascontiguousarray(erased[bounds[:-1]])
        height = (n + 1) * planes + min(_GROUP, len(targets))
        levels = np.zeros((max(self.radius, 1) + 1, height, words), np.int64)
        nulls = np.empty((2 * self.code.num_logical_qudits, words), np.int64)
        problem = (self._symbols, self._span, self._tagged, self._packing.form, self.radius, self._most)
        all_owners, all_rows = [np.empty(0, np.int64)], [np.empty((0, words), np.int64)]
        room = 1 << max(10, len(targets).bit_length())
        while len(patterns):
            sizes, owners = np.zeros(len(targets), np.int64), np.empty(room, np.int64)
            rows, table = np.empty((room, words), np.int64), np.full(2 * room, -1, np.int64)
            groups, count = list_classes(
                *problem, targets, patterns, bounds, levels, nulls, sizes, rows, owners, table
            )
            all_owners.append(owners[:count])
            all_rows.append(rows[:count])
            patterns, bounds, room = patterns[groups:], bounds[groups:], 4 * room
            if len(patterns) and room * words > 8 * _MAX_WORDS:
                raise InputError(
                    f"the lists of {self.code.name} do not fit in memory. "
                    f"Lower limit={self.limit:,}, or decode fewer syndromes at once."
                )
        return np.concatenate(all_owners), np.concatenate(all_rows)

    def _errors(self, rows: np.ndarray) -> np.ndarray:
        code, packing = self.code, self._packing
        places = 64 * self._tagged + packing.places(np.arange(2 * code.n * code.symbol_width))
        errors = np.empty((len(rows), 2 * code.n * code.symbol_size), np.int32)
        step = ENTRIES_AT_ONCE // len(places)
        for start in range(0, len(rows), step):
            digits = packing.unpack(rows[start : start + step], places)
            errors[start : start + step] = paulis.contracted(code.field, digits)
        return errors


def _bytes(values: np.ndarray, q: int) -> np.ndarray:
    if q == 2:
        return np.packbits(values, axis=1)
    return np.ascontiguousarray(values, np.min_scalar_type(q - 1)).view(np.uint8)


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of one of each kind of row of bytes, in lexicographic order, and the kind of every row."""
    padded = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), np.uint8)
    padded[:, : rows.shape[1]] = rows
    keys = padded.view(">u8").astype(np.uint64)
    order = np.lexsort(keys.T[::-1]) if keys.shape[1] > 1 else np.argsort(keys[:, 0])
    keys, fresh = keys[order], np.ones(len(rows), np.bool_)
    fresh[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    kinds = np.empty(len(rows), np.int64)
    kinds[order] = np.cumsum(fresh) - 1
    return order[fresh], kinds

"""List recovery of the words f(a_i): re-encode, interpolate an equation in f, solve it, keep what matches.

Re-encoding subtracts the codeword through ``dimension`` of the given points, the anchors. The conditions
there then only say that powers of a known polynomial V divide the equation's parts, so they cost nothing.
"""

import math
from collections.abc import Iterator

import numpy as np

from qsim_codes.algebra.fields._field import Field
from qsim_codes.kernels.algebraic._interpolation import multiply_parts
from qsim_codes.kernels.algebraic._solutions import find_factors, find_spaces, prune
from qsim_codes.list_decoding._interpolation import Ansatz, Columns, Shape, clear, extend, vanishing_powers

BATCH_ENTRIES = 1 << 18


class Interpolator:
    """What the shots whose candidates are at the same ``symbols`` share. The points are finite.

    The candidates of a shot are distinct, and lie on enough symbols to determine a codeword.
    """

    def __init__(self, field: Field, points: np.ndarray, shape: Shape, symbols: np.ndarray, plan: Ansatz):
        self.field, self.points, self.shape, self.symbols, self.plan = field, points, shape, symbols, plan
        # A shot's values are flattened into entries; ``places`` has the coordinate of each.
        self.places = (symbols[:, None] * shape.m + np.arange(shape.m)).ravel()
        self.anchors = np.unique(self.places, return_index=True)[1][: shape.dimension]
        self.others = np.setdiff1d(np.arange(len(points)), self.places[self.anchors])
        nodes, loose = points[self.places], np.ones(len(self.places), np.bool_)
        loose[self.anchors] = False
        self.known, self.wanted = Columns.at(nodes[self.anchors]), Columns.at(points[self.others])
        self.message, self.word = Columns.at(0, shape.dimension), Columns.at(points)

        parts, multiplicity = np.arange(len(plan.weights)), plan.multiplicity
        starts = np.flatnonzero(np.arange(len(nodes)) % shape.m <= shape.m - max(plan.window, 1))
        needed = loose[starts[:, None] + np.arange(max(plan.window, 1))].any(axis=1)
        roots, self.entries = nodes[starts[~needed]], starts[needed]
        # At each entry, for each order of derivative in y, the orders in x that the multiplicity leaves.
        lengths = np.tile(np.arange(multiplicity, 0, -1), len(self.entries))
        conditions = Columns.at(nodes[self.entries].repeat(multiplicity), lengths)
        self.count, exponents = len(conditions.nodes), np.maximum(multiplicity - parts, 0)
        coefficients = Columns.at(0, multiplicity * len(roots) + 1)
        powers = vanishing_powers(field, roots, multiplicity, conditions.then(coefficients))[exponents]
        self.factors = np.ascontiguousarray(powers[:, self.count :])
        self.degrees = np.array(plan.weights) + exponents * len(roots)
        sizes = np.maximum(plan.bound + 1 - self.degrees, 0)
        self.starts = np.concatenate([[0], np.cumsum(sizes)])
        self.columns = conditions.then(Columns.at(0, sizes))
        self.units = parts[sizes > 0], self.count + self.starts[:-1][sizes > 0]

        # The derivative of order v of V^e y^j is V^e (j choose v) y^(j - v): a scale times a picked term.
        entry, order = np.divmod(np.arange(len(lengths)).repeat(lengths), multiplicity)
        binomials = np.array([[math.comb(j, v) % field.p for v in range(multiplicity)] for j in parts])
        self.scales = field.log(field.multiply(powers[:, : self.count], binomials[:, order]))
        self.picks = entry * len(parts) + np.maximum(parts[:, None] - order, 0)

    def run(self, values: np.ndarray, agreement: int, most: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Shots and codewords for ``values`` (shots, candidates, m). A list may be stopped at ``most``."""
        field, plan, height = self.field, self.plan, len(self.plan.weights)
        size = max(1, BATCH_ENTRIES // (height * max(len(self.columns.nodes), plan.bound, len(self.points))))
        for first in range(0, len(values), size):
            entries = values[first : first + size].reshape(-1, len(self.places))
            offsets = np.empty((len(entries), len(self.points)), np.int32)
            offsets[:, self.places[self.anchors]] = entries[:, self.anchors]
            offsets[:, self.others] = extend(field, entries[:, self.anchors], self.known, self.wanted)
            entries = field.subtract(entries, offsets[:, self.places])
            owners, words = self._solve(self._interpolate(entries))
            wanted = np.ascontiguousarray(entries).reshape(len(entries), -1, self.shape.m)
            if plan.window:
                owners, words = self._prune(owners, words, wanted, agreement, most)
            else:
                matches = words[:, self.places].reshape(-1, *wanted.shape[1:]) == wanted[owners]
                near = matches.all(axis=2).sum(axis=1) >= agreement
                owners, words = owners[near], words[near]
            yield first + owners, field.add(words, offsets[owners])

    def _interpolate(self, entries: np.ndarray) -> np.ndarray:
        """For each shot, the coefficients of each part of a least equation that meets the conditions."""
        field, plan, shots, parts = self.field, self.plan, len(entries), np.arange(len(self.plan.weights))
        if plan.window:
            terms = entries[:, self.entries[:, None] + parts - 1]
            terms[:, :, 0] = 1
        else:
            terms = field.power(entries[:, self.entries, None], parts)
        tables = np.zeros((shots, len(parts), len(self.columns.nodes)), np.int32)
        logs = field.log(terms).reshape(shots, -1).take(self.picks, axis=1)
        tables[:, :, : self.count] = field.tables.exp.take(logs + self.scales)
        tables[:, self.units[0], self.units[1]] = 1
        degrees = np.tile(self.degrees, (shots, 1))
        rows = clear(field, tables, degrees, self.columns, self.count, plan.bound)
        least = np.ascontiguousarray(rows[np.arange(shots), degrees.argmin(axis=1)])
        equations = np.zeros((shots, len(parts), plan.bound + 1), np.int32)
        multiply_parts(field.tables, least, self.starts, self.factors, equations)
        return equations

    def _solve(self, equations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shots and words: for each shot a few codewords, or with a window the rows of an affine space."""
        field, (shots, height, _) = self.field, equations.shape
        found, counts = np.zeros((shots, height, self.shape.dimension), np.int32), np.zeros(shots, np.int64)
        if self.plan.window:
            find_spaces(field.tables, equations, int(field.divide(*self.points[1::-1])), found, counts)
        else:
            find_factors(field.tables, equations, found, counts)
        owners, rows = np.nonzero(np.arange(height) < counts[:, None])
        return owners, extend(field, found[owners, rows], self.message, self.word)

    def _prune(
        self, owners: np.ndarray, rows: np.ndarray, values: np.ndarray, agreement: int, most: int
    ) -> tuple[np.ndarray, np.ndarray]:
        field, rows, misses = self.field, np.ascontiguousarray(rows), len(self.symbols) - agreement
        shots, starts, sizes = np.unique(owners, return_index=True, return_counts=True)
        counts, lists = np.zeros(len(shots), np.int64), [rows[:0]]
        for index, shot in enumerate(shots):
            space, room, count = rows[starts[index] : starts[index] + sizes[index]], 0, 0
            while count == room < most:
                room = min(most, 8 * room + 8)
                found = np.empty((room, len(space)), np.int32)
                count = prune(field.tables, space, self.symbols, values[shot], misses, found)
            counts[index] = count
            lists.append(field.sum(field.multiply(found[:count, :, None], space), axis=1))
        return shots.repeat(counts), np.concatenate(lists)

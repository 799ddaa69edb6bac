"""What follows from a subsystem code's gauge generators: its stabilizers, and its bare and gauge pairs."""

from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._centre import centre_products
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.codes._checks import consistent_signs
from qsim_codes.codes._operators import Operators
from qsim_codes.errors import InputError


class GaugeOperators(Operators):
    """The stabilizers generate the centre of the gauge group, and the logical operators are bare."""

    def __init__(self, generators: Matrix, signs: Any = None) -> None:
        super().__init__(BINARY, generators.shape[1] // 2)
        self.generators = generators
        self.clashes = symplectic.anticommutation(generators, generators)
        self._is_central = gf2.row_weights(self.clashes) == 0
        self.generator_signs = self.checked_signs(signs)
        self.generator_types = as_checks(generators).check_types
        self.products = centre_products(generators)
        """The generators whose product is each stabilizer (a row)."""
        self.stabilizers = gf2.product(self.products, generators)

    def checked_signs(self, given: Any) -> np.ndarray:
        """Only a central generator has a sign, since the group holds every other with both."""
        count = len(self._is_central)
        if given is not None and (np.shape(given) != (count,) or not np.isin(given, (1, -1)).all()):
            raise InputError(f"signs must hold +1 or -1 for each of the {count} gauge generators.")
        # Blank rows keep the others' numbers in a message.
        central = gf2.mod2(self.generators.multiply(self._is_central[:, None]))
        return consistent_signs(central, None if given is None else np.where(self._is_central, given, 1))

    @cached_property
    def signs(self) -> np.ndarray:
        central, count = self.generators[self._is_central], int(self._is_central.sum())
        signs = consistent_signs(gf2.vstack([central, self.stabilizers]), None)
        if (differs := signs[:count] != self.generator_signs[self._is_central]).any():
            flip = gf2.solve(symplectic.swapped(central), differs)
            return np.where(symplectic.swapped(self.stabilizers) @ flip % 2, -signs[count:], signs[count:])
        return signs[count:]

    @property
    def harmless(self) -> Matrix:
        return self.generators

    @property
    def has_gauge(self) -> bool:
        return self.num_gauge_qubits > 0

    @property
    def is_css(self) -> bool:
        return "mixed" not in self.generator_types

    @cached_property
    def num_gauge_qubits(self) -> int:
        return gf2.rank(self.clashes) // 2

    @cached_property
    def num_logical_qudits(self) -> int:
        return self.num_qudits - gf2.rank(self.stabilizers) - self.num_gauge_qubits

    @cached_property
    def gauge_pairs(self) -> tuple[Matrix, Matrix]:
        x_first = self.generators[np.argsort(self.generator_types != "X", kind="stable")]
        return symplectic.paired_basis(_beyond(self.stabilizers, x_first))

    @property
    def _has_cnot_encoder(self) -> bool:
        return self.is_css and bool((self.signs == 1).all())

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        if not self._has_cnot_encoder:
            commuting = gf2.null_space(symplectic.swapped(self.generators))
            return symplectic.paired_basis(_beyond(self.stabilizers, commuting))
        # The encoder's logical X is bare already, and its Z is so after Z generators that it fixes at +1.
        (x, z), count = self.encoded.logicals, self.generators.shape[0]
        sums = gf2.dependencies(gf2.vstack([self.clashes, symplectic.anticommutation(z, self.generators)]))
        return x, gf2.mod2(z + sums[sums.shape[0] - z.shape[0] :, :count] @ self.generators)

    @cached_property
    def encoded(self) -> Operators:
        """Those of the stabilizer code that the encoder prepares."""
        return self.fixed("Z")

    def fixed(self, pauli: str) -> Operators:
        """Those of the stabilizer code in which this Pauli of every gauge qubit is +1."""
        if self._has_cnot_encoder:
            own, others = self.generator_types == pauli, self.check_types != pauli
            parts = [self.generators[own], self.stabilizers[others]]
            fixed = as_checks(gf2.vstack(parts if pauli == "X" else parts[::-1]))
            return (
                fixed if pauli == "Z" else fixed.knowing(logicals=self.logicals, has_standard_logicals=False)
            )
        if self.is_css:
            added = _beyond(self.stabilizers, self.generators[self.generator_types == pauli])
        else:
            added = self.gauge_pairs[pauli == "Z"]
        signs = np.concatenate([self.signs, np.ones(added.shape[0], np.int8)])
        fixed = as_checks(gf2.vstack([self.stabilizers, added]))
        return fixed.knowing(signs=signs, logicals=self.logicals, has_standard_logicals=False)

    @cached_property
    def dressed_logicals(self) -> tuple[Matrix, Matrix]:
        x, z = (self._lightened(rows) for rows in self.logicals)
        return x, z

    def _lightened(self, operators: Matrix) -> Matrix:
        """Each row times gauge generators and stabilizers, for as long as one lowers its weight."""
        moves = gf2.vstack([self.generators, self.stabilizers])
        letters = symplectic.letters(moves)
        owners = gf2.entry_rows(letters)
        rows = operators.toarray()
        for row in rows:
            while True:
                own = (row[: self.num_qudits] + 2 * row[self.num_qudits :])[letters.indices]
                gains = np.bincount(owners, 1.0 * (own == letters.data) - (own == 0), moves.shape[0])
                if gains.max() <= 0:
                    break
                row[moves[[gains.argmax()]].indices] ^= 1
        return gf2.mod2(rows)


def as_checks(rows: Matrix) -> Operators:
    """Binary rows (x | z) in the place of checks. Whether they commute is not verified."""
    return Operators(BINARY, rows.shape[1] // 2).knowing(stabilizers=rows)


def _beyond(known: Matrix, rows: Matrix) -> Matrix:
    """The rows that are independent of the known ones and of each other."""
    independent = gf2.independent_rows(gf2.vstack([known, rows])) - known.shape[0]
    return rows[independent[independent >= 0]]

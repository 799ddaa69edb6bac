"""A code's checks and logical operators. Each is derived on first use, and copies of a code share them."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.codes._checks import consistent_signs
from qsim_codes.codes._standard_form import CssForm, css_form, qubit_logicals, qudit_css_form, qudit_logicals


class Operators:
    """A subclass or ``knowing`` gives ``stabilizers``, and whatever else is known without elimination.

    Counts of qudits are those of the expansion, whose qudits have prime dimension.
    """

    stabilizers: Matrix
    has_standard_logicals = True
    """Whether, if the code is CSS, its logical operators are those of its standard form."""

    def __init__(self, over: Field, num_qudits: int, additive: bool = False) -> None:
        self.field, self.num_qudits, self.additive = over, num_qudits, additive
        self.check_digits = 1 if additive else over.m

    def knowing(self, **derived: Any) -> Self:
        """A copy with the values of some derived attributes, which a construction has for free."""
        known = copy.copy(self)
        vars(known).update(derived)
        return known

    @cached_property
    def signs(self) -> np.ndarray:
        if self.field.q == 2:
            return consistent_signs(self.stabilizers, None)
        return np.ones(len(self.check_types), np.int8)

    @cached_property
    def check_types(self) -> np.ndarray:
        has_x, has_z = (gf2.row_weights(half) > 0 for half in symplectic.halves(self.stabilizers))
        return np.where(has_x & has_z, "mixed", np.where(has_z, "Z", "X"))

    @property
    def harmless(self) -> Matrix:
        """Generators of the operators that leave the logical qudits alone."""
        return self.stabilizers

    @property
    def has_gauge(self) -> bool:
        return False

    @property
    def is_css(self) -> bool:
        return "mixed" not in self.check_types

    @cached_property
    def css_checks(self) -> tuple[Matrix, Matrix]:
        x, z = symplectic.halves(self.stabilizers)
        is_x = self.check_types == "X"
        return matrices.compressed(self.field, x[is_x]), matrices.compressed(self.field, z[~is_x])

    @cached_property
    def css_form(self) -> CssForm:
        return css_form(*self.css_checks)

    @cached_property
    def qudit_css_form(self) -> CssForm:
        return qudit_css_form(self.field, *self.css_checks)

    @cached_property
    def expanded(self) -> "Operators":
        return _Expanded(self)

    @cached_property
    def num_logical_qudits(self) -> int:
        if self.additive:
            return self.expanded.num_logical_qudits
        blocks = self.css_checks if self.is_css else [self.stabilizers]
        if self.field.q == 2:
            return self.num_qudits - sum(map(gf2.rank, blocks))
        return self.num_qudits - self.field.m * sum(linear.rank(self.field, block) for block in blocks)

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        """The logical X operators, and the logical Z."""
        if self.additive:
            pair: Any = [paulis.contracted(self.field, linear.dense(rows)) for rows in self.expanded.logicals]
        elif self.is_css:
            form = self.css_form if self.field.q == 2 else self.qudit_css_form
            pair = one_sided(form.logical_x, "X"), one_sided(form.logical_z, "Z")
        elif self.field.q == 2:
            pair = qubit_logicals(self.stabilizers)
        else:
            pair = qudit_logicals(self.field, self.stabilizers)
        return matrices.compressed(self.field, pair[0]), matrices.compressed(self.field, pair[1])

    @property
    def logical_rows(self) -> Matrix:
        return sparse.vstack(self.logicals, format="csr")

    def tracked(self, basis: str = "XZ") -> Matrix:
        """The checks, and then the logical operators of the basis."""
        logicals = (self.logicals["XZ".index(kind)] for kind in basis)
        return sparse.vstack([self.stabilizers, *logicals], format="csr")

    def forms(self, operators: Matrix, errors: Matrix) -> np.ndarray:
        """What each operator measures of each error, a row an error."""
        if self.field.q == 2:
            return symplectic.anticommutation(errors, operators).toarray()
        forms = linear.product(self.field, errors, paulis.swapped(self.field, operators).T)
        return self.field.trace(forms) if self.additive else forms


class _Expanded(Operators):
    """Check i of a linear code becomes m checks, whose syndrome is the dual digits of check i's."""

    def __init__(self, source: Operators) -> None:
        self._source, large = source, source.field
        super().__init__(field(large.p), source.num_qudits)
        self.stabilizers = paulis.expanded(large, source.stabilizers, large.basis[: source.check_digits])
        self.check_types = np.repeat(source.check_types, source.check_digits)

    @cached_property
    def num_logical_qudits(self) -> int:
        return super().num_logical_qudits if self._source.additive else self._source.num_logical_qudits

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        if self._source.additive:
            return super().logicals
        (x, z), large = self._source.logicals, self._source.field
        return paulis.expanded(large, x, large.basis), paulis.expanded(large, z, large.dual_basis)

    @cached_property
    def css_form(self) -> CssForm:
        """The source's form, expanded, so that the encoder gives the source's logical operators."""
        if self._source.additive:
            return super().css_form
        large, form = self._source.field, self._source.qudit_css_form

        def part(rows: np.ndarray, pauli: str) -> Matrix:
            scalars = large.basis if pauli == "X" else large.dual_basis
            return symplectic.halves(paulis.expanded(large, one_sided(rows, pauli), scalars))[pauli == "Z"]

        def qubits(qudits: np.ndarray) -> np.ndarray:
            return (large.m * qudits[:, None] + np.arange(large.m)).ravel()

        return CssForm(
            part(form.x_checks, "X"),
            qubits(form.x_pivots),
            part(form.z_checks, "Z"),
            qubits(form.z_pivots),
            qubits(form.message),
            part(form.logical_x, "X"),
            part(form.logical_z, "Z"),
        )

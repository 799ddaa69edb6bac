"""A code over GF(p^m) as a code on qudits of dimension p, with m of them for each of its own."""

from functools import cached_property

import numpy as np

from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._checks import consistent_signs
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.standard_form._css import CssForm
from qsim_codes.codes.standard_form._logicals import count_logical_qubits, find_logicals
from qsim_codes.codes.standard_form._qudit import one_sided
from qsim_codes.spec._provenance import recorded


class Expansion(StabilizerCode):
    """It has its source's name, symbols and logical operators.

    Check i of a linear code becomes m checks, whose syndrome is the dual digits of check i's.
    """

    def __init__(self, source: StabilizerCode) -> None:
        self._source, large = source, source._field
        self._field = field(large.p)
        self._stabilizers = paulis.expanded(large, source._stabilizers, large.basis[: source._check_digits])
        self._check_types = np.repeat(source._check_types, source._check_digits)
        self._num_qubits, self._ebits = source._num_qubits, source._ebits * large.m
        self._symbol_size = source.symbol_size * large.m
        self._known_distance = source.known_distance

    @property
    def spec(self) -> str | None:
        return super().spec if recorded(self) else self._source.spec

    @property
    def name(self) -> str:
        return super().name if recorded(self) else self._source.name

    @cached_property
    def _signs(self) -> np.ndarray:  # type: ignore[override]
        if self.q == 2:
            return consistent_signs(self._stabilizers, None)
        return np.ones(len(self._check_types), np.int8)

    @cached_property
    def _num_logical_qubits(self) -> int:
        return count_logical_qubits(self) if self._source._additive else self._source._num_logical_qubits

    @cached_property
    def _logicals(self) -> tuple[Matrix, Matrix]:
        if self._source._additive:
            return find_logicals(self)
        x, z = self._source._logicals
        large = self._source._field
        return paulis.expanded(large, x, large.basis), paulis.expanded(large, z, large.dual_basis)

    @cached_property
    def _css_form(self) -> CssForm:
        """The source's form, expanded, so that the encoder gives the source's logical operators."""
        if self._source._additive:
            return super()._css_form
        large, form = self._source._field, self._source._qudit_css_form

        def x_part(rows: np.ndarray) -> Matrix:
            return symplectic.halves(paulis.expanded(large, one_sided(rows, "X"), large.basis))[0]

        def z_part(rows: np.ndarray) -> Matrix:
            return symplectic.halves(paulis.expanded(large, one_sided(rows, "Z"), large.dual_basis))[1]

        def qubits(qudits: np.ndarray) -> np.ndarray:
            return (large.m * qudits[:, None] + np.arange(large.m)).ravel()

        return CssForm(
            x_part(form.x_checks),
            qubits(form.x_pivots),
            z_part(form.z_checks),
            qubits(form.z_pivots),
            qubits(form.message),
            x_part(form.logical_x),
            z_part(form.logical_z),
        )

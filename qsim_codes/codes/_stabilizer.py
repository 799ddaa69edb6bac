"""The one model of a code."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._checks import consistent_signs, require_commuting
from qsim_codes.codes._css_form import CssForm, css_form
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import PositiveCount, checked
from qsim_codes.spec._provenance import LONGEST_NAME, recorded


class StabilizerCode:
    """An immutable stabilizer code whose qudits are grouped into symbols of ``symbol_size``.

    ``stabilizers`` has a row (x | z) for each check, and may be dense or sparse. Rows may be
    redundant; each becomes a detector. ``signs`` gives each row's sign, +1 or -1. By default the
    independent rows are +1, and the others follow from them.

    >>> code = StabilizerCode.from_paulis(["XXXX", "ZZZZ"])
    >>> code.n, code.k, code.is_css
    (4, 2, True)
    """

    _gate_order: np.ndarray | None = None

    def __init__(self, stabilizers: Any, *, signs: Any = None, symbol_size: int = 1) -> None:
        matrix = gf2.from_user(stabilizers, "stabilizers")
        width = matrix.shape[1]
        if width == 0 or width % 2:
            raise InputError(f"stabilizers has {width} columns; rows (x | z) need two for each qubit.")
        self._symbol_size: int = checked(symbol_size, PositiveCount, "symbol_size")
        if width // 2 % self._symbol_size:
            raise InputError(f"symbol_size={symbol_size} does not divide the {width // 2} qubits.")
        require_commuting(matrix)
        self._stabilizers = matrix
        self._num_qubits: int = width // 2
        self._signs = consistent_signs(matrix, signs)
        self._known_distance: int | None = None

    @staticmethod
    def from_paulis(paulis: Sequence[str | stim.PauliString], *, symbol_size: int = 1) -> "StabilizerCode":
        """The code that Pauli strings such as ``"-XZZXI"`` stabilize."""
        if isinstance(paulis, str | stim.PauliString) or not isinstance(paulis, Iterable):
            raise InputError('give the Pauli strings as a list, such as ["XXXX", "ZZZZ"].')
        matrix, signs = symplectic.from_strings(paulis)
        return StabilizerCode(matrix, signs=signs, symbol_size=symbol_size)

    @property
    def q(self) -> int:
        """The size of the field of one qudit."""
        return 2

    @property
    def symbol_size(self) -> int:
        """The number of consecutive qudits in a symbol."""
        return self._symbol_size

    @property
    def n(self) -> int:
        """The length, in symbols."""
        return self._num_qubits // self._symbol_size

    @property
    def k(self) -> int | Fraction:
        """The dimension, in symbols. It is a fraction only if the logical qudits do not fill symbols."""
        k = Fraction(self._num_logical_qubits, self._symbol_size)
        return k.numerator if k.denominator == 1 else k

    @property
    def known_distance(self) -> int | None:
        """The distance where the family's definition fixes it, else None. Nothing is computed."""
        return self._known_distance

    @property
    def spec(self) -> str | None:
        """The spec that rebuilds this code, or None for a code made from Python objects."""
        provenance = recorded(self)
        return str(provenance.full) if provenance and provenance.rebuildable else None

    @property
    def name(self) -> str:
        """What results call this code: its spec, or a digest of its checks if that is absent or long."""
        provenance = recorded(self)
        if provenance and len(name := str(provenance.full)) <= LONGEST_NAME:
            return name
        return f"code_{self._content_digest()}"

    @property
    def stabilizers(self) -> Matrix:
        """The checks as given, as sparse rows (x | z)."""
        return gf2.frozen(self._stabilizers)

    @property
    def signs(self) -> np.ndarray:
        """The sign of each check, +1 or -1."""
        self._signs.flags.writeable = False  # Here, because pickling forgets it.
        return self._signs

    @property
    def is_css(self) -> bool:
        """Whether every check is made of X alone or of Z alone."""
        return "mixed" not in self._check_types

    @cached_property
    def _check_types(self) -> np.ndarray:
        has_x, has_z = (gf2.row_weights(half) > 0 for half in symplectic.halves(self.stabilizers))
        return np.where(has_x & has_z, "mixed", np.where(has_z, "Z", "X"))

    @property
    def hx(self) -> Matrix:
        """The X checks of a CSS code. They detect phase flips."""
        return gf2.frozen(self._css_checks[0])

    @property
    def hz(self) -> Matrix:
        """The Z checks of a CSS code. They detect bit flips."""
        return gf2.frozen(self._css_checks[1])

    @cached_property
    def _css_checks(self) -> tuple[Matrix, Matrix]:
        if not self.is_css:
            raise InputError(f"{self.name} is not a CSS code, so it has no hx or hz. Use .stabilizers.")
        x, z = symplectic.halves(self.stabilizers)
        is_x = self._check_types == "X"
        return gf2.mod2(x[is_x]), gf2.mod2(z[~is_x])

    @property
    def logical_x(self) -> Matrix:
        """Logical X operators as rows (x | z). Row i anticommutes with row i of ``logical_z`` alone."""
        return gf2.frozen(self._logicals[0])

    @property
    def logical_z(self) -> Matrix:
        """Logical Z operators as rows (x | z). In a CSS code they are made of Z alone."""
        return gf2.frozen(self._logicals[1])

    @cached_property
    def _css_form(self) -> CssForm:
        return css_form(self.hx, self.hz)

    @cached_property
    def _num_logical_qubits(self) -> int:
        blocks = self._css_checks if self.is_css else [self.stabilizers]
        return self._num_qubits - sum(map(gf2.rank, blocks))

    @cached_property
    def _logicals(self) -> tuple[Matrix, Matrix]:
        if self.is_css:
            x, z = symplectic.x_type(self._css_form.logical_x), symplectic.z_type(self._css_form.logical_z)
        else:
            checks = self.stabilizers.shape[0]
            stacked = gf2.vstack([self.stabilizers, gf2.null_space(symplectic.swapped(self.stabilizers))])
            independent = gf2.independent_rows(stacked)
            x, z = symplectic.paired_basis(stacked[independent[independent >= checks]])
        return x, z

    def syndrome(self, error: Any) -> np.ndarray:
        """Which checks an error anticommutes with.

        The error is a Pauli string or a vector (x | z). A matrix of errors gives a matrix of syndromes.
        """
        rows, single = self._errors(error)
        syndromes = symplectic.anticommutation(rows, self.stabilizers).toarray()
        return syndromes[0] if single else syndromes

    def equivalent(self, first: Any, second: Any) -> bool:
        """Whether two errors differ by a stabilizer, up to phase, and so act alike on the code."""
        rows = [self._errors(error)[0] for error in (first, second)]
        if any(row.shape[0] != 1 for row in rows):
            raise InputError("equivalent compares one error with one error, not matrices of them.")
        normalizer = gf2.vstack([self.stabilizers, self.logical_x, self.logical_z])
        return symplectic.anticommutation(gf2.mod2(rows[0] + rows[1]), normalizer).nnz == 0

    def _errors(self, error: Any) -> tuple[Matrix, bool]:
        if isinstance(error, stim.PauliString):
            error = np.concatenate(error.to_numpy())
        if isinstance(error, str):
            rows, single = symplectic.from_strings([error])[0], True
        else:
            try:
                single = np.ndim(error) == 1
            except ValueError:
                raise InputError("the rows of the error differ in length.") from None
            rows = gf2.from_user(np.reshape(error, (1, -1)) if single else error, "the error")
        if rows.shape[1] != 2 * self._num_qubits:
            raise InputError(
                f"an error on this code is {self._num_qubits} Pauli letters or a vector (x | z) of "
                f"{2 * self._num_qubits} bits, but this one has {rows.shape[1]} bits."
            )
        return rows, single

    def _content_digest(self) -> str:
        return gf2.digest(self.stabilizers, self.signs, [self._symbol_size])

    def __repr__(self) -> str:
        try:
            return f"<{self.name}: [[{self.n}, {self.k}]]>"
        except InputError:  # The code is too large for its rank to be found.
            return f"<{self.name}: n = {self.n}>"


C = TypeVar("C", bound=StabilizerCode)


def with_distance(code: C, distance: int) -> C:
    """Record the distance of a code that a family has just built."""
    code._known_distance = distance
    return code


def with_gate_order(code: C, order: Any) -> C:
    """Record a family's own schedule: the qubit that each check (a row) meets in each layer, or -1."""
    code._gate_order = np.asarray(order, np.int32)
    return code

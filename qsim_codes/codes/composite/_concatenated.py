"""A code whose qudits are encoded again, block by block, in another code."""

import functools
import operator
from functools import cached_property

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._limits import require_size
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError


class StackedCode(StabilizerCode):
    """Over the prime field: the checks of each inner block, and then the outer checks, encoded.

    The inner logical operators are a dual pair of bases, so encoding by them keeps every commutation.
    Qudit j of block i sits at ``places[i, j]``. Checks are built only if asked for.
    """

    _has_standard_logicals = False

    def __init__(
        self, outer: StabilizerCode, inner: StabilizerCode, places: np.ndarray | None = None
    ) -> None:
        self._outer, self._inner = outer._expanded, inner._expanded
        self._blocks = outer._num_qubits // inner._num_logical_qubits
        self._num_qubits = self._blocks * inner._num_qubits
        require_size(self._num_qubits)
        self._places = np.arange(self._num_qubits).reshape(self._blocks, -1) if places is None else places
        self._field, self._symbol_size, self._known_distance = self._inner._field, inner._width, None
        self._has_css_parts = self._outer.is_css and self._inner.is_css
        if self._has_css_parts:
            self._check_types = np.concatenate(
                [np.tile(self._inner._check_types, self._blocks), self._outer._check_types]
            )

    @cached_property
    def _num_logical_qubits(self) -> int:
        return self._outer._num_logical_qubits

    @cached_property
    def _stabilizers(self) -> Matrix:  # type: ignore[override]
        rows = [self._on_each_block(self._inner.stabilizers), self._encoded(self._outer.stabilizers)]
        return matrices.compressed(self._field, sparse.vstack(rows))

    @cached_property
    def _logicals(self) -> tuple[Matrix, Matrix]:
        return self._encoded(self._outer.logical_x), self._encoded(self._outer.logical_z)

    @cached_property
    def _signs(self) -> np.ndarray:  # type: ignore[override]
        outer = self._outer.signs
        if self.q == 2 and not self._has_css_parts:
            outer = outer * self._signs_of_encoding()
        return np.concatenate([np.tile(self._inner.signs, self._blocks), outer]).astype(np.int8)

    def _signs_of_encoding(self) -> np.ndarray:
        """The sign that each outer check gains, as a product of inner logical operators."""
        ones = np.ones(self._inner._num_logical_qubits)
        xs, zs = (list(symplectic.to_stim(rows, ones)) for rows in self._inner._logicals)
        letters = [(None, x, z, 1j * x * z) for x, z in zip(xs, zs, strict=True)]

        @functools.cache
        def sign(block: bytes) -> int:
            factors = (letters[qubit][kind] for qubit, kind in enumerate(block) if kind)
            return round(functools.reduce(operator.mul, factors, stim.PauliString(0)).sign.real)

        x, z = symplectic.halves(self._outer.stabilizers)
        kinds = (x + 2 * z).astype(np.uint8)
        rows = (kinds[[row]].toarray().reshape(self._blocks, -1) for row in range(kinds.shape[0]))
        return np.array([np.prod([sign(block.tobytes()) for block in row]) for row in rows])

    def _on_each_block(self, operators: Matrix) -> Matrix:
        """Rows (x | z) on the inner code, for block 0, then block 1, and so on."""
        entries, size = sparse.coo_array(operators), self._inner._num_qubits
        rows = entries.row + operators.shape[0] * np.arange(self._blocks)[:, None]
        columns = self._places[:, entries.col % size] + self._num_qubits * (entries.col // size)
        shape = (self._blocks * operators.shape[0], 2 * self._num_qubits)
        tiled = sparse.coo_array(
            (np.tile(entries.data, self._blocks), (rows.ravel(), columns.ravel())), shape
        )
        return matrices.compressed(self._field, tiled)

    def _encoded(self, operators: Matrix) -> Matrix:
        """Rows (x | z) on the outer code's qudits, in the inner logical operators."""
        images = sparse.vstack([self._on_each_block(rows) for rows in self._inner._logicals], format="csr")
        rows = operators.astype(np.int64) @ images.astype(np.int64)
        rows.data %= self.q
        return matrices.compressed(self._field, rows)


def require_stackable(what: str, outer: StabilizerCode, inner: StabilizerCode) -> None:
    if outer._field.p != inner._field.p:
        raise InputError(
            f"{what}: {outer.name} is over {outer._field} and {inner.name} is over {inner._field}. "
            "Their orders must be powers of one prime."
        )
    for code in (outer, inner):
        code._require_checks()
        if code.ebits:
            raise InputError(f"{what}: {code.name} has ebits, which cannot be stacked.")


def require_symbol_fits(what: str, outer: StabilizerCode, inner: StabilizerCode) -> None:
    """One outer symbol must be exactly one inner message."""
    require_stackable(what, outer, inner)
    symbol, message = outer._width, inner._num_logical_qubits
    if symbol != message:
        remedy = f"Choose an inner code that holds {symbol}"
        if message and message % symbol == 0 and outer.n % (message // symbol) == 0:
            remedy += f", or use fold(outer, {message // symbol})"
        elif message and outer._num_qubits % message == 0:
            remedy += f", or use fold(unfold(outer), {message})"
        raise InputError(
            f"{what}: a symbol of {outer.name} is {symbol} {units(outer)}, but {inner.name} holds "
            f"{message}. {remedy}."
        )


def units(code: StabilizerCode) -> str:
    return "qubits" if code._field.p == 2 else f"qudits of dimension {code._field.p}"

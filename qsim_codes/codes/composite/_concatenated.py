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
from qsim_codes.codes._construction import Concatenation
from qsim_codes.codes._limits import require_size
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import Definition, StabilizerCode, require_checks
from qsim_codes.codes._subsystem import require_no_gauge
from qsim_codes.errors import InputError


class StackedCode(StabilizerCode):
    """A concatenated code over the prime field. Stored task ids can hold this class's name."""

    def __init__(
        self, outer: StabilizerCode, inner: StabilizerCode, places: np.ndarray | None = None, symbols: int = 1
    ) -> None:
        """A symbol is ``symbols`` of the inner code's."""
        blocks = outer.num_qudits // inner.num_logical_qudits
        require_size(blocks * inner.num_qudits)
        places = np.arange(blocks * inner.num_qudits).reshape(blocks, -1) if places is None else places
        parts = Concatenation(outer.expanded, inner.expanded, places)
        super().__init__(Definition(_Concatenated(parts), parts, symbols * inner.symbol_width))


class _Concatenated(Operators):
    """The checks of each inner block, and then the outer checks, encoded.

    The inner logical operators are a dual pair of bases, so encoding by them keeps every commutation.
    """

    has_standard_logicals = False

    def __init__(self, parts: Concatenation) -> None:
        super().__init__(parts.inner.field, parts.places.size)
        self._parts, self._outer, self._inner = parts, parts.outer, parts.inner
        if parts.has_css_parts:
            inner_types = np.tile(parts.inner.check_types, parts.blocks)
            self.check_types = np.concatenate([inner_types, parts.outer.check_types])

    @cached_property
    def num_logical_qudits(self) -> int:
        return self._outer.num_logical_qudits

    @cached_property
    def stabilizers(self) -> Matrix:  # type: ignore[override]
        rows = [self._parts.on_each_block(self._inner.stabilizers), self._encoded(self._outer.stabilizers)]
        return matrices.compressed(self.field, sparse.vstack(rows))

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        return self._encoded(self._outer.logical_x), self._encoded(self._outer.logical_z)

    @cached_property
    def signs(self) -> np.ndarray:
        outer = self._outer.signs
        if self.field.q == 2 and not self._parts.has_css_parts:
            outer = outer * self._signs_of_encoding()
        return np.concatenate([np.tile(self._inner.signs, self._parts.blocks), outer]).astype(np.int8)

    def _signs_of_encoding(self) -> np.ndarray:
        """The sign that each outer check gains, as a product of inner logical operators."""
        ones = np.ones(self._inner.num_logical_qudits)
        xs, zs = (list(symplectic.to_stim(rows, ones)) for rows in self._inner.operators.logicals)
        letters = [(None, x, z, 1j * x * z) for x, z in zip(xs, zs, strict=True)]

        @functools.cache
        def sign(block: bytes) -> int:
            factors = (letters[qubit][kind] for qubit, kind in enumerate(block) if kind)
            return round(functools.reduce(operator.mul, factors, stim.PauliString(0)).sign.real)

        x, z = symplectic.halves(self._outer.stabilizers)
        kinds = (x + 2 * z).astype(np.uint8)
        rows = (kinds[[row]].toarray().reshape(self._parts.blocks, -1) for row in range(kinds.shape[0]))
        return np.array([np.prod([sign(block.tobytes()) for block in row]) for row in rows])

    def _encoded(self, operators: Matrix) -> Matrix:
        """Rows (x | z) on the outer code's qudits, in the inner logical operators."""
        images = sparse.vstack(
            [self._parts.on_each_block(rows) for rows in self._inner.operators.logicals], format="csr"
        )
        rows = operators.astype(np.int64) @ images.astype(np.int64)
        rows.data %= self.field.q
        return matrices.compressed(self.field, rows)


def require_stackable(what: str, outer: StabilizerCode, inner: StabilizerCode) -> None:
    if outer.field.p != inner.field.p:
        raise InputError(
            f"{what}: {outer.name} is over {outer.field} and {inner.name} is over {inner.field}. "
            "Their orders must be powers of one prime."
        )
    for code in (outer, inner):
        require_checks(code)
        require_no_gauge(code, what)
        if code.ebits:
            raise InputError(f"{what}: {code.name} has ebits, which cannot be stacked.")


def require_symbol_fits(what: str, outer: StabilizerCode, inner: StabilizerCode) -> None:
    """One outer symbol must be exactly one inner message."""
    require_stackable(what, outer, inner)
    symbol, message = outer.symbol_width, inner.num_logical_qudits
    if symbol != message:
        remedy = f"Choose an inner code that holds {symbol}"
        if message and message % symbol == 0 and outer.n % (message // symbol) == 0:
            remedy += f", or use fold(outer, {message // symbol})"
        elif message and outer.num_qudits % message == 0:
            remedy += f", or use fold(unfold(outer), {message})"
        raise InputError(
            f"{what}: a symbol of {outer.name} is {symbol} {units(outer)}, but {inner.name} holds "
            f"{message}. {remedy}."
        )


def units(code: StabilizerCode) -> str:
    return "qubits" if code.field.p == 2 else f"qudits of dimension {code.field.p}"

"""Subsystem codes: stabilizer codes some of whose logical qubits, the gauge qubits, hold no information."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.codes._gauge import GaugeOperators
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes._stabilizer import Definition, StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import checked

if TYPE_CHECKING:
    from qsim_codes.min_weight._search import Distance


class SubsystemCode(StabilizerCode):
    """The subsystem code on qubits whose gauge group these operators generate.

    Its ``stabilizers`` are light generators of the group's centre, ``logical_x`` and ``logical_z`` are bare,
    ``distance`` is the dressed distance, and errors are ``equivalent`` if they differ by a gauge operator.
    It ``is_css`` if every gauge generator is made of X alone or of Z alone.

    Args:
        generators: A dense or sparse binary matrix with a row (x | z) for each gauge generator. Rows may be
            redundant, and need not commute.
        signs: +1 or -1 for each row. Only a row that commutes with all the others keeps its sign, since the
            group holds any other with both.

    >>> code = SubsystemCode.from_paulis(["XXII", "IIXX", "ZIZI", "IZIZ"])
    >>> code.n, code.k, code.num_gauge_qubits
    (4, 1, 1)
    """

    def __init__(self, generators: Any, *, signs: Any = None) -> None:
        require_binary(matrices.field_of(None, generators).q)
        rows = matrices.from_user(BINARY, generators, "the gauge generators")
        if 0 in rows.shape or rows.shape[1] % 2:
            raise InputError(
                f"the gauge generators are a {rows.shape[0]} by {rows.shape[1]} matrix, but there must be "
                "at least one row (x | z), with two columns for each qubit."
            )
        super().__init__(Definition(GaugeOperators(rows, signs)))

    @staticmethod
    def from_paulis(paulis: Any) -> "SubsystemCode":  # type: ignore[override]
        """The code whose gauge generators are Pauli strings such as ``"XXII"``."""
        if not isinstance(paulis, list | tuple):
            raise InputError('give the gauge generators as a list, such as ["XXII", "ZIZI"].')
        rows, signs = symplectic.from_strings(paulis)
        return SubsystemCode(rows, signs=signs if (signs < 0).any() else None)

    @property
    def operators(self) -> GaugeOperators:
        operators = super().operators
        assert isinstance(operators, GaugeOperators)
        return operators

    @property
    def gauge_generators(self) -> Matrix:
        """The gauge generators as given, as sparse rows (x | z)."""
        return gf2.frozen(self.operators.generators)

    @property
    def num_gauge_qubits(self) -> int:
        """The r of [[n, k, r, d]]."""
        return self.operators.num_gauge_qubits

    @property
    def stabilizer_factors(self) -> Matrix:
        """A sparse matrix whose row i marks the gauge generators that multiply to stabilizer i."""
        return gf2.frozen(self.operators.products)

    @property
    def gauge_x(self) -> Matrix:
        """The X of each gauge qubit, as rows (x | z). Row i anticommutes with row i of ``gauge_z`` alone."""
        return gf2.frozen(self.operators.gauge_pairs[0])

    @property
    def gauge_z(self) -> Matrix:
        """The Z of each gauge qubit, as rows (x | z)."""
        return gf2.frozen(self.operators.gauge_pairs[1])

    @property
    def dressed_logical_x(self) -> Matrix:
        """Each ``logical_x`` times gauge operators that lower its weight. It need not be the lightest."""
        return gf2.frozen(self.operators.dressed_logicals[0])

    @property
    def dressed_logical_z(self) -> Matrix:
        """Each ``logical_z`` times gauge operators that lower its weight. It need not be the lightest."""
        return gf2.frozen(self.operators.dressed_logicals[1])

    def classify(self, operator: Any) -> Literal["detectable", "stabilizer", "gauge", "bare", "dressed"]:
        """What a Pauli operator does to the code, up to phase.

        Args:
            operator: A Pauli string or a vector (x | z).

        Returns:
            "detectable" if it anticommutes with a stabilizer. Otherwise "stabilizer" or "gauge" if it leaves
            the logical qubits alone, and "bare" or "dressed" if not. The second of each pair acts on the
            gauge qubits.
        """
        row = error_rows(self, operator)[0]
        if row.shape[0] != 1:
            raise InputError("classify takes one operator, not a matrix of them.")
        is_seen, is_logical, moves_gauge = (
            symplectic.anticommutation(row, rows).nnz
            for rows in (self.stabilizers, self.operators.logical_rows, self.gauge_generators)
        )
        if is_seen:
            return "detectable"
        if is_logical:
            return "dressed" if moves_gauge else "bare"
        return "gauge" if moves_gauge else "stabilizer"

    def bare_distance(
        self, pauli: str | None = None, *, seconds: float | None = 600, workers: int | None = None
    ) -> "Distance":
        """Proven bounds on the least weight of a bare logical operator, which ``distance`` never exceeds.

        Args:
            pauli: "X" or "Z" to count only the operators made of that Pauli.
            seconds: The time limit, after which the bounds so far are returned. None is no limit.
            workers: The number of threads, by default one for each core.

        Returns:
            The bounds, and a bare logical operator of weight ``upper``.
        """
        from qsim_codes.codes.distance._distance import code_distance
        from qsim_codes.min_weight._search import DistanceSearch

        return code_distance(self, pauli, DistanceSearch(seconds, workers=workers), bare=True)

    def gauge_fixed(self, pauli: str = "Z") -> StabilizerCode:
        """The stabilizer code in which the gauge qubits have a fixed state.

        Args:
            pauli: "Z" adds ``gauge_z`` to the stabilizers, or in a CSS code the Z generators. "X" is alike.

        Returns:
            A code with the same logical qubits, whose distance is at least the dressed distance.
        """
        fixed = self.operators.fixed(checked(pauli, Literal["X", "Z"], "pauli"))
        return StabilizerCode(Definition(fixed, symbol_size=self.symbol_size))

    def __content_digest__(self) -> str:
        # The stabilizers are the detectors, so another choice of them must start new rows.
        own = np.frombuffer(super().__content_digest__().encode(), np.uint8)
        return gf2.digest(self.gauge_generators, own)

    def __repr__(self) -> str:
        return f"<{self.name}: [[{self.n}, {self.k}]] with r = {self.num_gauge_qubits}>"


def encoded_code(code: StabilizerCode) -> StabilizerCode:
    """The stabilizer code whose states an encoder prepares."""
    return StabilizerCode(Definition(code.operators.encoded)) if isinstance(code, SubsystemCode) else code


def require_binary(q: int) -> None:
    if q != 2:
        raise InputError(f"subsystem codes are supported on qubits only, and this one is over GF({q}).")


def require_no_gauge(code: Any, what: str) -> None:
    """For whatever would take the gauge qubits for logical ones, or for fixed ones."""
    if isinstance(code, SubsystemCode):
        raise InputError(
            f"{what} takes no subsystem code, and {code.name} is one. If its gauge qubits may have a fixed "
            "state, give the stabilizer code gauge_fixed(code)."
        )

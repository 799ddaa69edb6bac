"""A code's encoder as a list of gates on qudits."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import encoded_code
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families


class QuditGate(NamedTuple):
    """F, MUL, PHASE, SUM or CZ. A control comes before its target, and F has no ``factor``."""

    name: str
    qudits: tuple[int, ...]
    factor: int | None = None

    def __str__(self) -> str:
        head = self.name if self.factor is None else f"{self.name}({self.factor})"
        return " ".join([head, *map(str, self.qudits)])


class QuditSynthesis:
    """The gates and starting states for a linear code. In characteristic 2 they ignore phases.

    It works backwards, freeing one qudit at a time. The gates that shrink a row to its pivot act on
    every row that commutes with it as a step of Gaussian elimination, so they are never applied singly.
    """

    def __init__(self, code: StabilizerCode) -> None:
        self._field, self._n = code.field, code.stabilizers.shape[1] // 2
        self._rows = linear.dense(sparse.vstack([code.logical_x, code.logical_z, code.stabilizers]))
        self._weights = np.count_nonzero(self._rows, axis=1)
        self._backwards: list[QuditGate] = []
        k = code.logical_x.shape[0]
        self.message = [self._free_message(index, k + index) for index in range(k)]
        self.pluses: list[int] = []
        self.zeros: list[int] = []
        while len(left := np.flatnonzero(self._weights)):
            self._free_check(left[self._weights[left].argmin()])  # Least weight keeps sparse codes sparse.
        self.gates = self._backwards[::-1]

    def _free_check(self, index: int) -> None:
        row = self._take(index)
        column = int(np.flatnonzero(row)[0])
        if column < self._n:
            self._spread_x(row, column)
            self.pluses.append(column)
        else:
            self._spread_z(row, column - self._n)
            self.zeros.append(column - self._n)
        self._eliminate(row, column)

    def _free_message(self, x_index: int, z_index: int) -> int:
        field, n = self._field, self._n
        if not self._rows[x_index, :n].any():
            self._fourier(self._rows, int(np.flatnonzero(self._rows[x_index, n:])[0]))
        first, second = self._take(x_index), self._take(z_index)
        qudit = int(np.argmax((first[:n] != 0) * (1 + (second[n:] != 0))))
        scale, shift = first[qudit], second[qudit]
        self._spread_x(first, qudit)
        self._eliminate(first, qudit)
        second = field.subtract(second, field.multiply(field.divide(shift, scale), first))
        second[[qudit, n + qudit]] = shift, field.inverse(scale)
        if second[:n].any():
            # The first is Z between the two Fourier gates, and so passes through the gates there.
            self._fourier(second, qudit)
            self._spread_x(second, qudit)
            self._backwards.append(QuditGate("F", (qudit,)))
            scale = field.negate(scale)
        else:
            self._spread_z(second, qudit)
        if scale != 1:
            self._backwards.append(QuditGate("MUL", (qudit,), int(scale)))
        return qudit

    def _take(self, index: int) -> np.ndarray:
        row = self._rows[index].copy()
        self._rows[index] = self._weights[index] = 0
        return row

    def _fourier(self, rows: np.ndarray, qudit: int) -> None:
        """Add an F, and change the rows to what they are before it."""
        x, z = rows[..., qudit].copy(), rows[..., self._n + qudit].copy()
        rows[..., qudit], rows[..., self._n + qudit] = z, self._field.negate(x)
        self._backwards.append(QuditGate("F", (qudit,)))

    def _spread_x(self, row: np.ndarray, qudit: int) -> None:
        """Add the gates that take the row's X on this qudit to the whole row. They fix its Z."""
        field = self._field
        x, z = np.split(field.divide(row, row[qudit]), 2)
        for name, factors in (("SUM", x), ("CZ", z)):
            self._backwards += [QuditGate(name, (qudit, t), a) for t, a in _others(factors, qudit)]
        if phase := int(field.sum(field.multiply(x, z))):
            self._backwards.append(QuditGate("PHASE", (qudit,), phase))

    def _spread_z(self, row: np.ndarray, qudit: int) -> None:
        """The same for Z and a row without X. They fix the qudit's X."""
        z = row[self._n :]
        factors = self._field.negate(self._field.divide(z, z[qudit]))
        self._backwards += [QuditGate("SUM", (c, qudit), a) for c, a in _others(factors, qudit)]

    def _eliminate(self, row: np.ndarray, column: int) -> None:
        """Clear the column with the row, and drop the column's qudit."""
        field, rows = self._field, self._rows
        touched, support = np.flatnonzero(rows[:, column]), np.flatnonzero(row)
        factors = field.negate(field.divide(rows[touched, column], row[column]))
        block = np.ix_(touched, support)
        rows[block] = field.add(rows[block], field.multiply(factors[:, None], row[support]))
        conjugate = (column + self._n) % (2 * self._n)
        changed = np.union1d(touched, np.flatnonzero(rows[:, conjugate]))
        rows[:, conjugate] = 0
        self._weights[changed] = np.count_nonzero(rows[changed], axis=1)


def _others(factors: np.ndarray, qudit: int) -> list[tuple[int, int]]:
    """Each other qudit that has a factor, with it, from the last."""
    qudits = np.flatnonzero(factors)[::-1]
    qudits = qudits[qudits != qudit]
    return list(zip(qudits.tolist(), factors[qudits].tolist(), strict=True))


class QuditEncoder:
    """A unitary that takes the message qudits, with the others in |0> or |+>, into the code.

    Get one from ``qudit_encoder(code)``. Its ``str`` has one gate per line, after comment lines.
    """

    def __init__(self, code: StabilizerCode) -> None:
        encoded = code.expanded if code.additive else encoded_code(code)
        self._code, self._q, self._synthesis = code, encoded.q, QuditSynthesis(encoded)

    @property
    def q(self) -> int:
        """The dimension of its qudits: the code's q, or for an additive code the prime of that."""
        return self._q

    @property
    def message_qudits(self) -> list[int]:
        """Where each logical qudit starts."""
        return list(self._synthesis.message)

    @property
    def zero_qudits(self) -> list[int]:
        """The qudits that start in |0>."""
        return sorted(self._synthesis.zeros)

    @property
    def plus_qudits(self) -> list[int]:
        """The qudits that start in |+>, the even superposition."""
        return sorted(self._synthesis.pluses)

    @property
    def gates(self) -> list[QuditGate]:
        """Tuples (name, qudits, factor), in the order in which they act."""
        return list(self._synthesis.gates)

    @property
    def gate_count(self) -> int:
        return len(self._synthesis.gates)

    def __str__(self) -> str:
        code = self._code
        starts = {"message": self.message_qudits, "zero": self.zero_qudits, "plus": self.plus_qudits}
        lines = [f"# encoder of {code.name} on {sum(map(len, starts.values()))} qudits over GF({self.q})"]
        if code.additive:
            lines.append(
                f"# the code is additive over GF({code.q}), so this encodes its expansion: "
                f"{code.field.m} consecutive qudits for each of its own"
            )
        lines += [" ".join([f"# {state}:", *map(str, qudits)]) for state, qudits in starts.items()]
        return "\n".join([*lines, *map(str, self._synthesis.gates)])

    def __repr__(self) -> str:
        expansion = ", on the code's expansion" * self._code.additive
        return f"<qudit encoder: {self.gate_count} gates over GF({self.q}){expansion}>"


def qudit_encoder(code: StabilizerCode | str) -> QuditEncoder:
    """The encoder of any code over a field of odd order, or of a CSS code over any field.

    >>> from qsim_codes import CSSCode
    >>> [str(gate) for gate in qudit_encoder(CSSCode([[1, 1, 1]], [[1, 1, 1]], q=3)).gates]
    ['SUM(2) 0 1', 'SUM(1) 0 2', 'SUM(2) 2 1']
    """
    code = families.build(code)
    if code.q % 2 == 0 and not (code.is_css and (code.signs == 1).all()):
        raise InputError(
            f"{code.name} is over GF({code.q}) and {'has negative signs' if code.is_css else 'is not CSS'}, "
            "so its encoder needs phases that these qudit gates lack. Use qc.encoder for qubit gates."
        )
    return QuditEncoder(code)

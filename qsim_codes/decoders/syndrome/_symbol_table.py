"""The maximum-likelihood table of a code whose noise acts on whole symbols, over any field."""

from functools import cached_property

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.codes._syndromes import effects
from qsim_codes.decoders._result import DecodeResult, class_gaps
from qsim_codes.decoders.syndrome._base import SyndromeProblem
from qsim_codes.errors import InputError
from qsim_codes.experiments._readout import digit_bits

MAX_ENTRIES = 1 << 26
_MAX_QUBITS = 2048


class TableTooLarge(InputError):
    """The code has too many syndromes for a table."""


class SymbolTable:
    """An index has a digit over GF(p) for each independent check, above one for each independent logical."""

    def __init__(self, problem: SyndromeProblem, wants_confidence: bool = False) -> None:
        self._wants_confidence = wants_confidence
        self._problem, source = problem, problem.code
        if problem.keyed_radius is not None:
            raise InputError("lookup would need a table for each key. Use list, or for keyed blocks ael.")
        x, y, z = problem.paulis
        self._can_flip = np.array([x + y > 0, z + y > 0])
        if source.num_qudits > _MAX_QUBITS:
            raise TableTooLarge(
                f"lookup takes codes of at most {_MAX_QUBITS:,} prime qudits. Use another decoder."
            )
        code = source.expanded
        self._field, self._checks = code.field, code.stabilizers.shape[0]
        columns = linear.dense(effects(code, code.operators.tracked(problem.readout.basis)))
        columns[~np.repeat(self._can_flip, len(columns) // 2)] = 0
        self._sums, self._places = linear.rref(self._field, columns)
        self._require_room(len(self._places))
        self.entries = self._field.p ** len(self._places)
        self._syndrome_digits = int(np.count_nonzero(self._places < self._checks))
        self._shifts = columns[:, self._places].reshape(2, code.n, code.symbol_size, len(self._places))

    def _require_room(self, digits: int) -> None:
        p = self._problem.code.field.p
        if digits > 64 or p**digits > MAX_ENTRIES:
            remedy = "Track one basis, or use" if self._problem.readout.basis == "XZ" else "Use"
            raise TableTooLarge(
                f"lookup needs a table of {p}^{digits} entries here, past its limit of 2^26. "
                f"{remedy} another decoder that fits this code, or a CodeDecoder of your own."
            )

    @cached_property
    def _by_syndrome(self) -> tuple[np.ndarray, np.ndarray | None]:
        """The likeliest class and its gap. Built at the first shot, so that checking a code costs little."""
        table = self._distribution().reshape(self._field.p**self._syndrome_digits, -1)
        return table.argmax(axis=1), class_gaps(table) if self._wants_confidence else None

    def _distribution(self) -> np.ndarray:
        """Every term is positive, so even the smallest probabilities keep their order."""
        p, digits = self._field.p, len(self._places)
        others = float(p) ** self._shifts.shape[2] - 1
        x, y, z = self._problem.paulis
        table = np.zeros((p ** (digits // 2), p ** (digits - digits // 2)))
        table[0, 0] = 1
        for x_shifts, z_shifts in zip(*self._shifts, strict=True):
            flipped = self._over_nonzero(table, x_shifts)
            phased = flipped * (y / others**2)
            phased += table * (z / others)
            table *= max(0, 1 - x - y - z)
            table += flipped * (x / others)
            del flipped
            table += self._over_nonzero(phased, z_shifts)
        return table

    def _over_nonzero(self, table: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        """The sum of the table's shifts by every nonzero combination of these."""
        total = np.zeros_like(table)
        for shift in shifts:
            so_far = total + table
            for multiple in range(1, self._field.p):
                high, low = map(self._shifted_indices, np.split(multiple * shift, [len(shift) // 2]))
                kernels.add_permuted(total, so_far, high, low)
        return total

    def _shifted_indices(self, shift: np.ndarray) -> np.ndarray:
        p, indices = self._field.p, np.zeros(1, np.int64)
        for digit in shift:
            indices = (p * indices[:, None] + (np.arange(p) + digit) % p).ravel()
        return indices

    def __call__(self, shots: np.ndarray) -> DecodeResult:
        classes, gaps = self._by_syndrome
        readout, p = self._problem.readout, self._field.p
        seen = readout.digits_of(gf2.unpack_bytes(shots, self._checks * digit_bits(p)))
        seen = seen[:, self._places[: self._syndrome_digits]]
        rows = seen @ p ** np.arange(self._syndrome_digits)[::-1]
        chosen = classes[rows][:, None] // p ** np.arange(len(self._places) - self._syndrome_digits)[::-1] % p
        logicals = np.hstack([seen, chosen]) @ self._sums[:, self._checks :] % p
        predictions = gf2.pack_bytes(readout.bits_of(logicals))
        return DecodeResult(predictions, confidence=None if gaps is None else gaps[rows])

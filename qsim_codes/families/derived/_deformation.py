"""Conjugating a code by a Clifford gate on each qubit."""

import functools
from collections import Counter
from collections.abc import Sequence

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._construction import GateOrder, Propagation
from qsim_codes.codes._coordinates import Coordinates
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import Definition, StabilizerCode, require_checks
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.families._registry import families

_LETTERS = "_XZY"  # By x + 2z.


@families.register
def deform(
    code: StabilizerCode, gates: str | Sequence[str], qubits: Sequence[int] | None = None
) -> StabilizerCode:
    """The code after one-qubit Clifford gates, such as deform(surface(5), H_YZ) for the XY surface code.

    Args:
        code: A code on qubits.
        gates: stim's name of a one-qubit Clifford gate, such as "H", "S" or "C_XYZ", which acts on each
            of ``qubits``; or a list with one name for each of them.
        qubits: The qubits that the gates act on, counting from 0. By default, all of them in order.

    Returns:
        The code whose check i is U S_i U^-1, sign included. It keeps the distance, the coordinates and
        the family's order of gates. Its logical operators are the images of the code's, up to sign,
        unless it is CSS: then, as in every CSS code, logical X is made of X and logical Z of Z.

    References:
        Dua et al., "Clifford-deformed surface codes", arXiv:2201.07802.

    >>> deform("repetition(3)", "H").hx.toarray().tolist()
    [[1, 1, 0], [0, 1, 1]]
    """
    require_checks(code)
    if code.q != 2:
        raise InputError(
            f"deform acts on qubits, but {code.name} is over {code.field}."
            + " Use deform(unfold(code), ...)." * (code.q % 2 == 0)
        )
    targets = _targets(code, qubits)
    names = [gates] * len(targets) if isinstance(gates, str) else gates
    if len(names) != len(targets):
        raise InputError(
            f"deform: gates lists {len(names)} gates for {len(targets)} qubits. Give one for each qubit, "
            'with "I" for those that stay, or one name for them all.'
        )
    distinct = dict.fromkeys(["I", *([gates] if isinstance(gates, str) else gates)])
    numbers = {name: number for number, name in enumerate(distinct)}
    chosen = np.zeros(code.num_qudits, np.int64)
    chosen[targets] = [numbers[name] for name in names]
    images = np.array([_images(name) for name in distinct], np.int8)[chosen]
    # An order of gates depends only on where checks anticommute. Other records describe the old letters.
    record = code.construction if isinstance(code.construction, GateOrder) else Propagation(code, 0)
    points, ancillas = code.coordinates, code.check_coordinates
    placed = None if points is None or ancillas is None else Coordinates(points, ancillas)
    operators = _Deformed(code.operators, images)
    return StabilizerCode(
        Definition(operators, record, code.symbol_size, code.ebits, code.known_distance, placed)
    )


def _targets(code: StabilizerCode, qubits: Sequence[int] | None) -> list[int]:
    count = code.num_qudits - code.ebits
    for qubit, uses in Counter(qubits or ()).items():
        if not 0 <= qubit < count:
            raise InputError(f"deform: {code.name} has the qubits 0 to {count - 1}, and no qubit {qubit}.")
        if uses > 1:
            raise InputError(
                f"deform: qubits repeats {qubit}. For two gates on it, nest one deform in another."
            )
    return list(range(count) if qubits is None else qubits)


def _images(name: str) -> list[int]:
    """What the gate makes of each letter, as x + 2z, negated if it gains a minus sign."""
    known = {
        alias: gate
        for gate in stim.gate_data().values()
        if gate.is_unitary and gate.is_single_qubit_gate
        for alias in gate.aliases
    }
    if name.upper() not in known:
        raise unknown_name("one-qubit Clifford gate", name[:60], known)
    paulis = (known[name.upper()].tableau(stim.PauliString(letter)) for letter in _LETTERS)
    return [int(pauli.sign.real) * _LETTERS.index(str(pauli)[1]) for pauli in paulis]


class _Deformed(Operators):
    """Row q of ``images`` is what becomes of each letter on qubit q."""

    def __init__(self, source: Operators, images: np.ndarray) -> None:
        super().__init__(source.field, source.num_qudits)
        self._source, self._images = source, images
        self.stabilizers, flips = self._conjugated(source.stabilizers)
        self.signs = np.where(flips, -source.signs, source.signs)

    @functools.cached_property
    def num_logical_qudits(self) -> int:
        return self._source.num_logical_qudits

    @functools.cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        if self.is_css:  # Circuits read a CSS code's logical operators qubit by qubit, in one basis.
            return super().logicals
        x, z = self._source.logicals
        return self._conjugated(x)[0], self._conjugated(z)[0]

    def _conjugated(self, operators: Matrix) -> tuple[Matrix, np.ndarray]:
        """The rows' images, and which of them change sign."""
        letters = symplectic.letters(operators)
        rows, images = gf2.entry_rows(letters), self._images[letters.indices, letters.data]
        halves = (np.abs(images) & bit > 0 for bit in (1, 2))
        blocks = [gf2.from_entries(rows[held], letters.indices[held], letters.shape) for held in halves]
        return gf2.hstack(blocks), np.bincount(rows[images < 0], minlength=letters.shape[0]) % 2 == 1

"""A code's encoding circuit, in parallel layers."""

import weakref

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits._gates import PauliTable
from qsim_codes.circuits.encoders._synthesis import Synthesis, has_concatenated_encoder, synthesize
from qsim_codes.codes._construction import Concatenation, Stages, built_by
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes._subsystem import encoded_code
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families


class Encoder:
    """A unitary that takes the message qubits, with the others in |0> or |+>, into the code.

    Get one from ``encoder(code)``.
    """

    def __init__(self, synthesis: Synthesis) -> None:
        self._synthesis = synthesis

    @property
    def message_qubits(self) -> list[int]:
        """Where each logical qubit starts."""
        return self._synthesis.message.tolist()

    @property
    def zero_qubits(self) -> list[int]:
        """The qubits that start in |0>."""
        return self._synthesis.zeros.tolist()

    @property
    def plus_qubits(self) -> list[int]:
        """The qubits that start in |+>."""
        return self._synthesis.pluses.tolist()

    @property
    def circuit(self) -> stim.Circuit:
        """The gates alone, with a TICK after each layer. Its ``inverse()`` is the unencoder."""
        return stim.Circuit(self._synthesis.text())

    @property
    def gate_count(self) -> int:
        return sum(len(gates.targets) for gates in self._synthesis.gates)

    @property
    def cnot_count(self) -> int:
        return sum(len(gates.targets) for gates in self._synthesis.gates if gates.name == "CX")

    @property
    def depth(self) -> int:
        return len(self._synthesis.layers)

    def __repr__(self) -> str:
        return f"<encoder: {self.gate_count} gates, {self.cnot_count} of them CNOTs, depth {self.depth}>"


_known: weakref.WeakKeyDictionary[Operators, Synthesis] = weakref.WeakKeyDictionary()


def encoder(code: StabilizerCode | str) -> Encoder:
    """A code's encoder: CNOTs for a CSS code with positive signs, and H, S and CNOT otherwise.

    A code over GF(2^m) is encoded on m qubits for each of its qudits. A subsystem code's gauge qubits are
    put in |0>, as in ``gauge_fixed(code)``.

    >>> encoder("repetition(d=3)").cnot_count
    2
    """
    return Encoder(synthesis_of(families.build(code)))


def synthesis_of(code: StabilizerCode) -> Synthesis:
    require_qubits(code)
    code = code.expanded
    if code.operators not in _known:
        _known[code.operators] = synthesize(encoded_code(code))
    return _known[code.operators]


def unencoded_operators(code: StabilizerCode, basis: str) -> Matrix:
    """What the tracked operators become once the code is unencoded, up to sign."""
    synthesis, n = synthesis_of(code), code.num_qudits
    if isinstance(code.construction, Stages):  # Its operators are defined as the encoded single qubits.
        logicals = [synthesis.message + n * (kind == "Z") for kind in basis]
        columns = np.concatenate([synthesis.pluses, n + synthesis.zeros, *logicals])
        return gf2.from_entries(np.arange(len(columns)), columns, (len(columns), 2 * n))
    if has_concatenated_encoder(code):
        parts = built_by(code, Concatenation)
        outer = unencoded_operators(parts.outer, basis)
        hosts = parts.places[:, synthesis_of(parts.inner).message].ravel()
        columns = np.concatenate([hosts, n + hosts])[outer.indices]
        on_hosts = gf2.from_entries(gf2.entry_rows(outer), columns, (outer.shape[0], 2 * n))
        return gf2.vstack([parts.on_each_block(unencoded_operators(parts.inner, "")), on_hosts])
    table = PauliTable(code.operators.tracked(basis))
    for layer in reversed(synthesis.layers):
        for gates in layer:
            table.apply(gates)
    return table.operators()


def require_qubits(code: StabilizerCode) -> None:
    require_checks(code)
    if code.q % 2:
        raise InputError(
            f"{code.name} is over {code.field}, and stim has only qubits. It runs in a study of the channel "
            "experiment without gate noise, and `circuit --encoder` or qudit_encoder gives its gates."
        )

"""A code's encoding circuit, in parallel layers."""

import weakref
from collections.abc import Iterable

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits._gates import Layer, PauliTable, Synthesis, instruction, into_layers
from qsim_codes.circuits.encoders._synthesis import has_stacked_encoder, synthesize
from qsim_codes.codes._construction import Concatenation, Stages, built_by
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families


class Encoder:
    """A unitary that takes the message qubits, with the others in |0> or |+>, into the code.

    Get one from ``encoder(code)``.
    """

    def __init__(self, synthesis: Synthesis) -> None:
        self._message, self._zeros, self._pluses = synthesis.message, synthesis.zeros, synthesis.pluses
        self._layers = into_layers(synthesis.gates, len(self._message) + len(self._zeros) + len(self._pluses))

    @property
    def message_qubits(self) -> list[int]:
        """Where each logical qubit starts."""
        return self._message.tolist()

    @property
    def zero_qubits(self) -> list[int]:
        """The qubits that start in |0>."""
        return self._zeros.tolist()

    @property
    def plus_qubits(self) -> list[int]:
        """The qubits that start in |+>."""
        return self._pluses.tolist()

    @property
    def circuit(self) -> stim.Circuit:
        """The gates alone, with a TICK after each layer. Its ``inverse()`` is the unencoder."""
        return stim.Circuit(self._text())

    @property
    def gate_count(self) -> int:
        return sum(len(gates.targets) for layer in self._layers for gates in layer)

    @property
    def cnot_count(self) -> int:
        return sum(len(gates.targets) for layer in self._layers for gates in layer if gates.name == "CX")

    @property
    def depth(self) -> int:
        return len(self._layers)

    def _text(self, gate_noise: float = 0.0, backwards: bool = False) -> str:
        lines = []
        layers: Iterable[Layer] = reversed(self._layers) if backwards else self._layers
        for layer in layers:
            for gates in layer:
                lines.append(
                    instruction("S_DAG" if backwards and gates.name == "S" else gates.name, gates.qubits)
                )
                if gate_noise:
                    lines.append(
                        instruction(f"DEPOLARIZE{1 + (gates.name == 'CX')}({gate_noise})", gates.qubits)
                    )
            lines.append("TICK\n")
        return "".join(lines)

    def _annotated(self) -> str:
        """The gates, after comments that say what each qubit starts as."""
        roles = {"message": self._message, "|0>": self._zeros, "|+>": self._pluses}
        return "".join(instruction(f"# {role}:", qubits) for role, qubits in roles.items()) + str(
            self.circuit
        )

    def _unencoded(self, operators: Matrix) -> Matrix:
        """What operators on the code become once it is unencoded, up to sign."""
        table = PauliTable(operators)
        for layer in reversed(self._layers):
            for gates in layer:
                table.apply(gates)
        return table.operators()

    def __repr__(self) -> str:
        return f"<encoder: {self.gate_count} gates, {self.cnot_count} of them CNOTs, depth {self.depth}>"


_encoders: weakref.WeakKeyDictionary[Operators, Encoder] = weakref.WeakKeyDictionary()


def encoder(code: StabilizerCode | str) -> Encoder:
    """A code's encoder: CNOTs for a CSS code with positive signs, and H, S and CNOT otherwise.

    A code over GF(2^m) is encoded on m qubits for each of its qudits.

    >>> encoder("repetition(d=3)").cnot_count
    2
    """
    code = families.build(code)
    require_qubits(code)
    code = code.expanded
    if code.operators not in _encoders:
        _encoders[code.operators] = Encoder(synthesize(code))
    return _encoders[code.operators]


def unencoded_operators(code: StabilizerCode, basis: str) -> Matrix:
    """What the checks, and then the logical operators of the basis, become once the code is unencoded."""
    circuit, n = encoder(code), code.num_qudits
    if isinstance(code.construction, Stages):  # Its operators are defined as the encoded single qubits.
        logicals = [circuit._message + n * (kind == "Z") for kind in basis]
        columns = np.concatenate([circuit._pluses, n + circuit._zeros, *logicals])
        return gf2.from_entries(np.arange(len(columns)), columns, (len(columns), 2 * n))
    if has_stacked_encoder(code):
        parts = built_by(code, Concatenation)
        outer = unencoded_operators(parts.outer, basis)
        hosts = parts.places[:, encoder(parts.inner)._message].ravel()
        columns = np.concatenate([hosts, n + hosts])[outer.indices]
        on_hosts = gf2.from_entries(gf2.entry_rows(outer), columns, (outer.shape[0], 2 * n))
        return gf2.vstack([parts.on_each_block(unencoded_operators(parts.inner, "")), on_hosts])
    return circuit._unencoded(
        gf2.vstack([code.stabilizers, *(code.operators.logicals["XZ".index(kind)] for kind in basis)])
    )


def require_qubits(code: StabilizerCode) -> None:
    require_checks(code)
    if code.q % 2:
        raise InputError(
            f"{code.name} is over {code.field}, and stim has only qubits. It runs in a study of the channel "
            "experiment without gate noise, and `circuit --encoder` or qudit_encoder gives its gates."
        )

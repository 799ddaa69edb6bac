"""The teleport experiment: a CSS code's C-to-Q circuit (Nakata, Matsuura and Koashi, Fig. 2)."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits._gates import Gates, instruction, into_layers
from qsim_codes.circuits.encoders._encoder import encoder, require_qubits
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.experiments._code_capacity import Basis, ChannelExperiment


class TeleportExperiment(ChannelExperiment):
    """The channel experiment with one-bit teleportation in place of the unencoder.

    The message lands on bare qubits, or in a block of ``output``. Detectors and observables mean what
    they do there, so the decoders' nonlinear corrections stay in the Pauli frame.
    """

    def __init__(self, code: StabilizerCode, basis: Basis, output: StabilizerCode | None) -> None:
        for block in (code, output or code):
            require_qubits(block)
            if not block.is_css:
                raise InputError(
                    f"{block.name} is not CSS, and the teleport experiment needs CSS codes. "
                    "Use the channel experiment."
                )
        k = code.num_logical_qudits
        if output is not None and output.num_logical_qudits != k:
            raise InputError(
                f"the output {output.name} holds {output.num_logical_qudits} logical qubits, "
                f"but {code.name} holds {k}. They must match."
            )
        self._output = output.expanded if output else CSSCode(gf2.zeros(0, max(k, 1)), [])
        super().__init__(code, basis, 0.0)

    def _readout(self, gate_noise: float) -> tuple[str, int, list[list[int]]]:
        code, output = self.code, self._output
        n, k = code.num_qudits, code.num_logical_qudits
        first = n + k * (self._basis == "XZ")  # The output block follows the references.
        (source_x, source_z), (target_x, target_z) = (
            (symplectic.halves(block.logical_x)[0], symplectic.halves(block.logical_z)[1])
            for block in (code, output)
        )
        z_checks = gf2.supports(code.hz)
        text = _logical_zero(output, first)
        # The linear part of f1: each logical Z parity of the block flips that logical qubit of the output.
        controls, targets = gf2.product(source_z.T, target_x).nonzero()
        for [gates] in into_layers([Gates("CX", controls, first + targets)], first + output.num_qudits):
            text += instruction("CX", gates.qubits) + "TICK\n"
        text += "".join(_measure("Z", check) for check in z_checks) + instruction("MX", np.arange(n))
        # The linear part of f2: each logical X parity of the outcomes controls that logical Z of the output.
        outcomes, targets = gf2.product(source_x.T, target_z).nonzero()
        text += "".join(
            f"CZ rec[{outcome - n}] {first + target}\n"
            for outcome, target in zip(outcomes, targets, strict=True)
        )
        for kind in self._basis:
            for index, support in enumerate(gf2.supports(target_x if kind == "X" else target_z)):
                text += _measure(
                    kind, [first + qubit for qubit in support] + [n + index] * (self._basis == "XZ")
                )
        by_type = {
            "Z": ([row] for row in range(len(z_checks))),
            "X": iter(gf2.supports(gf2.hstack([gf2.zeros(code.hx.shape[0], len(z_checks)), code.hx]))),
        }
        count = len(z_checks) + n + k * len(self._basis)
        logicals = [[record] for record in range(len(z_checks) + n, count)]
        return text, count, [next(by_type[kind]) for kind in code.check_types] + logicals


def _measure(pauli: str, qubits: list[int]) -> str:
    return f"MPP {'*'.join(f'{pauli}{qubit}' for qubit in qubits)}\n" if qubits else "MPAD 0\n"


def _logical_zero(code: StabilizerCode, first: int) -> str:
    """Prepare a block in logical |0...0>, on the qubits from ``first`` on."""
    circuit = encoder(code)
    text = instruction("R", first + np.concatenate([circuit._message, circuit._zeros]))
    text += instruction("RX", first + circuit._pluses) + "TICK\n"
    for layer in circuit._layers:
        text += "".join(instruction(gates.name, first + gates.qubits) for gates in layer) + "TICK\n"
    return text

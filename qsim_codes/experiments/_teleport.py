"""The teleport experiment: a CSS code's C-to-Q circuit (Nakata, Matsuura and Koashi, Fig. 2)."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits._gates import Gates, instruction, into_layers
from qsim_codes.circuits.encoders._encoder import require_qubits, synthesis_of
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.experiments._base import Experiment, Options, experiments
from qsim_codes.experiments._code_capacity import CodeCapacityBuilder, Ending
from qsim_codes.noise_models._base import CodeCapacityNoise


@experiments.register
def teleport() -> Experiment:
    """Code capacity, with a CSS code's C-to-Q circuit in place of the unencoder."""
    return Experiment(_TeleportBuilder, CodeCapacityNoise, "depolarizing", takes=("output",))


class _TeleportBuilder(CodeCapacityBuilder):
    """One-bit teleportation moves the message to bare qubits, or to a block of the output code.

    Detectors and observables keep their meaning, so decoders' nonlinear corrections stay in the Pauli frame.
    """

    needs_stim = True

    def __init__(self, code: StabilizerCode, basis: str, options: Options) -> None:
        super().__init__(code, basis, options)
        output = options.output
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
        self._output = output.expanded if output else CSSCode(gf2.zeros(0, k), [])

    def ending(self, unprepare: str, measurements: int) -> Ending:
        code, output = self.code.expanded, self._output
        n, k = code.num_qudits, code.num_logical_qudits
        first = n + k * (self.basis == "XZ")  # The output block follows the references.
        (source_x, source_z), (target_x, target_z) = (
            (symplectic.halves(block.logical_x)[0], symplectic.halves(block.logical_z)[1])
            for block in (code, output)
        )
        z_checks = gf2.supports(code.hz)
        encoder = synthesis_of(output)  # The output block starts in logical |0...0>.
        text = instruction("R", first + np.concatenate([encoder.message, encoder.zeros]))
        text += instruction("RX", first + encoder.pluses) + "TICK\n" + encoder.text(first_qubit=first)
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
        for kind in self.basis:
            for index, support in enumerate(gf2.supports(target_x if kind == "X" else target_z)):
                references = [n + index] * (self.basis == "XZ")
                text += _measure(kind, [first + qubit for qubit in support] + references)
        by_type = {
            "Z": ([row] for row in range(len(z_checks))),
            "X": iter(gf2.supports(gf2.hstack([gf2.zeros(code.hx.shape[0], len(z_checks)), code.hx]))),
        }
        count = len(z_checks) + n + k * len(self.basis)
        logicals = [[record] for record in range(len(z_checks) + n, count)]
        return text, count, [next(by_type[kind]) for kind in code.check_types] + logicals


def _measure(pauli: str, qubits: list[int]) -> str:
    return f"MPP {'*'.join(f'{pauli}{qubit}' for qubit in qubits)}\n" if qubits else "MPAD 0\n"

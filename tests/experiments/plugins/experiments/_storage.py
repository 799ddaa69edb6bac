"""An experiment that is one new file."""

import stim

from qsim_codes.experiments._base import CircuitBuilder, Experiment, experiments
from qsim_codes.noise_models._base import PauliNoise


class _Storage(CircuitBuilder[PauliNoise]):
    def __init__(self, code, basis, options):
        super().__init__(code, basis, options)
        self.metadata["readout"] = "transversal"

    def circuit(self, noise, p):
        code = self.code
        qubits = " ".join(map(str, range(code.n)))
        lines = [*[f"{noise.on_qubit(p)} {qubits}"] * self.rounds, f"M {qubits}"]
        for head, rows in {"DETECTOR": code.hz, "OBSERVABLE_INCLUDE(0)": code.logical_z[:, code.n :]}.items():
            lines += [
                head + "".join(f" rec[{q - code.n}]" for q in row.nonzero()[0]) for row in rows.toarray()
            ]
        return stim.Circuit("\n".join(lines))


@experiments.register
def storage() -> Experiment:
    """The noise acts for some rounds without correction, and then the data is measured."""
    return Experiment(_Storage, PauliNoise, "bit_flip", takes=("rounds",))

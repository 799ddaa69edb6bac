"""A code and its encoder in brief."""

from typing import Any

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits._encoder import encoder
from qsim_codes.codes._stabilizer import StabilizerCode


def facts(code: StabilizerCode) -> dict[str, Any]:
    return {
        "n": code.n,
        "k": code.k if isinstance(code.k, int) else float(code.k),
        "q": code.q,
        "css": code.is_css,
    }


def sentences(code: StabilizerCode) -> str:
    x, z = symplectic.halves(code.stabilizers)
    touched, circuit = x.maximum(z), encoder(code)
    parameters = ", ".join(str(value) for value in (code.n, code.k, code.known_distance) if value is not None)
    checks = touched.shape[0]
    return (
        f"{code.name}\n"
        f"parameters  [[{parameters}]] over GF({code.q}), {'CSS' if code.is_css else 'not CSS'}\n"
        f"checks      {checks}, of which {code._num_qubits - code._num_logical_qubits} are independent; "
        f"weight up to {gf2.row_weights(touched).max(initial=0)}, "
        f"up to {touched.sum(axis=0).max()} on a qubit\n"
        f"encoder     {circuit.gate_count} gates, {circuit.cnot_count} of them CNOTs, depth {circuit.depth}"
    )

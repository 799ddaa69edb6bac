"""tensor_network beside qecsim on the same errors, and its truncation beside exact contraction.

python -m benchmarks.tensor_network [SHOTS] [QECSIM_SHOTS]

The comparison needs `pip install qecsim`.
"""

import importlib.util
import sys
import time

import numpy as np

import qsim_codes as qc
from benchmarks._tables import row, table
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders.tensor_network._approximate import Approximation
from qsim_codes.decoders.tensor_network._exact import Trellis
from qsim_codes.decoders.tensor_network._network import networks_of
from qsim_codes.decoders.tensor_network._plan import cheapest_sweep, narrowest_order
from qsim_codes.decoders.tensor_network._qubits import laid_out, qubit_model
from qsim_codes.experiments._build import error_model

P = 0.13


def timed(function, shots):
    """The result, and shots per second of processor time once the kernels are loaded."""
    function(shots[:1])
    start = time.process_time()
    return function(shots), len(shots) / (time.process_time() - start)


def depolarized(shots, qubits, p):
    """Rows (x | z)."""
    paulis = np.random.default_rng(1).choice(4, (shots, qubits), p=[1 - p, p / 3, p / 3, p / 3])
    return np.hstack([paulis & 1, paulis >> 1]).astype(np.uint8)


def anticommuting(errors, operators):
    return errors @ np.roll(operators, operators.shape[1] // 2, axis=1).T % 2


def ours(code, decoder, errors):
    """Which shots fail, and the speed."""
    dem = error_model(qc.circuit(code, "depolarizing", P, "XZ"))
    compiled = qc.decoder(decoder).compile_decoder_for_dem(dem=dem)
    syndromes = gf2.pack_bytes(anticommuting(errors, code.stabilizers.toarray()))
    result, speed = timed(compiled.decode, syndromes)
    flips = anticommuting(errors, gf2.vstack([code.logical_x, code.logical_z]).toarray())
    return (result.predictions != gf2.pack_bytes(flips)).any(axis=1), speed


def theirs(code, decoder, errors):
    from qecsim.models.generic import DepolarizingErrorModel

    def decode(syndromes):
        noise = DepolarizingErrorModel()
        return np.array(
            [decoder.decode(code, each, error_model=noise, error_probability=P) for each in syndromes]
        )

    corrections, speed = timed(decode, anticommuting(errors, code.stabilizers))
    return anticommuting(corrections ^ errors, code.logicals).any(axis=1), speed


def rates(shots):
    table("code", "decoder", f"failures in {shots:,}", "shots per second")
    for code, other in ((qc.surface(9), "auto"), (qc.color(9), "relay(solutions=3, osd_order=7)")):
        for decoder in (other, "tensor_network"):
            failed, speed = ours(code, decoder, depolarized(shots, code.n, P))
            row(code.name, decoder, failed.sum(), f"{speed:,.0f}")


def beside_qecsim(shots):
    """Our decoder gets qecsim's own checks, as matrices with no coordinates."""
    from qecsim.models.color import Color666Code, Color666MPSDecoder
    from qecsim.models.rotatedplanar import RotatedPlanarCode, RotatedPlanarRMPSDecoder

    table("code", "our chi", "their chi", "shots", "our failures", "theirs", "our shots/s", "theirs", "ratio")
    for peer, decoder, chi, own_chi, count in [
        (RotatedPlanarCode(9, 9), RotatedPlanarRMPSDecoder, 8, None, shots),
        (Color666Code(9), Color666MPSDecoder, 8, None, shots),
        (RotatedPlanarCode(17, 17), RotatedPlanarRMPSDecoder, 16, 16, 1 + shots // 16),
        (Color666Code(13), Color666MPSDecoder, 48, 48, 1 + shots // 16),
    ]:
        code = qc.StabilizerCode(peer.stabilizers)
        errors = depolarized(max(count, 8 * shots if own_chi is None else shots // 4), code.n, P)
        failed, speed = ours(code, f"tensor_network(chi={own_chi})", errors)
        other, other_speed = theirs(peer, decoder(chi=chi), errors[:count])
        figures = failed[:count].sum(), other.sum(), f"{speed:,.0f}", f"{other_speed:.1f}"
        row(peer.label, own_chi or "exact", chi, count, *figures, f"{speed / other_speed:.0f}")


def truncation(shots, p=0.18):
    """The excess is in the expected failures, which the exact class probabilities give for each shot."""
    table("code", "chi", "excess failures", "median error of the confidence", "shots per second")
    for spec, chis in [("surface(13)", (4, 8, 16)), ("color(11)", (16, 32, 48))]:
        problem = DecodingProblem.from_dem(error_model(qc.circuit(spec, "depolarizing", p, "XZ")))
        model = qubit_model(problem)
        qubits, layouts = laid_out(problem, model)
        [network], layout = networks_of(model, qubits), layouts[0]
        sides, corners = layout.arcs(network)
        random = np.random.default_rng(1)
        patterns = np.array([random.choice(4, shots, p=site.weights) for site in network.sites]).T
        errors = np.stack([patterns & 1, patterns >> 1], axis=2).reshape(shots, -1).astype(np.uint8)
        (exact, _), speed = timed(Trellis(network, narrowest_order(network, layout, sides)), errors)
        row(spec, "exact", "", "", f"{speed:,.0f}")
        failing = 1 - np.exp(exact - np.logaddexp.reduce(exact, axis=1, keepdims=True))
        for chi in chis:
            (logs, _), speed = timed(Approximation(cheapest_sweep(network, layout, corners, chi)), errors)
            excess = failing[np.arange(shots), logs.argmax(axis=1)].sum() / failing.min(axis=1).sum() - 1
            found, true = (np.ptp(np.sort(each, axis=1)[:, -2:], axis=1) for each in (logs, exact))
            row(spec, chi, f"{excess:.2%}", f"{np.median(abs(found - true)):.1g}", f"{speed:,.0f}")


def main(shots=20_000, qecsim_shots=64):
    rates(shots)
    if importlib.util.find_spec("qecsim"):
        beside_qecsim(qecsim_shots)
    else:
        print("\nqecsim is not installed, so no speed is compared with it. Run `pip install qecsim`.")
    truncation(max(1, shots // 50))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.exact._hayden_preskill import clifford_errors, spectrum


def test_classical_errors_match_an_independent_implementation():
    three, four, five = qc.hayden_preskill(5, 1, [3, 4, 5], samples=200)
    assert three.classical_error == pytest.approx(0.5)
    assert four.classical_error == pytest.approx(0.067, abs=0.004)
    assert five.classical_error == pytest.approx(0.012, abs=0.002)


@pytest.mark.parametrize("entropy", [0, 1.7, 2, 4])
def test_means_stay_under_the_bounds_and_end_at_zero(entropy):
    points = qc.hayden_preskill(4, 1, range(6), entropy=entropy, samples=15)
    for point in points:
        assert point.classical_error <= min(
            point.classical_bound, point.finite_size_bound or 1, point.quantum_error + 1e-12
        )
        assert point.quantum_error <= point.quantum_bound
    assert points[0].classical_error == pytest.approx(0.5)
    assert points[-1].quantum_error < 1e-10
    assert points[4].classical_bound == pytest.approx(4 ** (1 + (4 - entropy) / 2 - 4))


def test_the_ordinary_measurement_beats_guessing_where_states_have_full_rank():
    assert qc.hayden_preskill(5, 1, 3, samples=20, measurement="pgm")[0].classical_error < 0.35


@pytest.mark.parametrize("entropy", [0, 0.3, 1, 2.5, 6])
def test_a_spectrum_has_its_collision_entropy(entropy):
    weights = spectrum(entropy)
    assert (weights.sum(), -np.log2(weights @ weights)) == pytest.approx((1, entropy))
    assert weights.min() > 0


def test_stabilizer_ranks_agree_with_dense_matrices():
    random, seen = np.random.default_rng(0), set()
    for _ in range(25):
        gates = "I 0 1 2 3 4\n" + "\n".join(
            "H {0}\nS {1}\nCX {0} {2}".format(*random.permutation(5)) for _ in range(25)
        )
        tableau, radiated = stim.Circuit(gates).to_tableau(), int(random.integers(1, 5))
        # Qubits 0 and 1 are the message, 2 is entangled with the old radiation, and 3 and 4 are |0>.
        before = [
            output(qubit)
            for qubit in range(radiated, 5)
            for output in (tableau.inverse().x_output, tableau.inverse().z_output)
        ]
        ranks = clifford_errors(
            np.array([np.concatenate(pauli.to_numpy()) for pauli in before], np.uint8), 2, 1
        )
        unitary = (
            tableau.to_unitary_matrix(endian="big").astype(complex).reshape(2**radiated, -1, 4, 2, 4)[..., 0]
        )
        noisy = unitary.transpose(3, 0, 1, 2).reshape(2 << radiated, -1, 4)
        noisy = np.round(noisy / np.abs(noisy).max())  # stim's entries are single precision.
        noisy /= np.linalg.norm(noisy) / 2
        dense = (
            np.mean(qc.exact_c_to_q().result(noisy).classical_errors),
            qc.petz().result(noisy).quantum_error,
        )
        assert ranks == pytest.approx(dense, abs=1e-9)
        seen.add(ranks)
    assert len(seen) > 3


def test_a_large_clifford_black_hole_turns_transparent_at_the_threshold():
    before, near, after = qc.hayden_preskill(
        200, 2, [68, 74, 84], entropy=60, samples=30, dynamics="clifford"
    )
    assert before.quantum_error > 0.9
    assert near.quantum_error < near.decoupling_bound
    assert after.quantum_error == 0


def test_clifford_dynamics_are_uniform_on_two_qubits():
    [point] = qc.hayden_preskill(1, 1, 1, samples=2000, dynamics="clifford")
    paulis = [np.array([i >> 3 & 1, i >> 2 & 1, i >> 1 & 1, i & 1]) for i in range(1, 16)]
    pairs = [np.array([a, b]) for a in paulis for b in paulis if (a[:2] @ b[2:] + a[2:] @ b[:2]) % 2]
    expected = np.mean([clifford_errors(pair, 1, 0)[1] for pair in pairs])
    assert point.quantum_error == pytest.approx(expected, abs=5 * point.quantum_standard_error)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"black_hole": 40}, "GiB.*Clifford"),
        ({"black_hole": 2000, "entropy": 1500}, "bytes.*Clifford"),
        ({"radiated": [9]}, "radiated must be a whole number, from 0 to 5"),
        ({"entropy": 5}, "from 0 to 4"),
        ({"entropy": 1.5, "dynamics": "clifford"}, "whole entropy"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.hayden_preskill(**{"black_hole": 4, "message": 1} | options)

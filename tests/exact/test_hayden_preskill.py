import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.exact._hayden_preskill import clifford_errors, spectrum
from qsim_codes.exact._noisy_code import Branch, haar_isometry
from qsim_codes.exact._qudits import Qudits
from tests.exact import literal
from tests.exact.support import needs_cvxpy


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
        problem = [Branch(noisy, noisy)], Qudits(2, 2)
        dense = (
            np.mean(qc.exact_c_to_q().result(*problem).classical_errors),
            qc.petz().result(*problem).quantum_error,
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
    classical, quantum = np.array([clifford_errors(pair, 1, 0) for pair in pairs]).T
    assert point.quantum_error == pytest.approx(quantum.mean(), abs=5 * quantum.std() / 2000**0.5)
    assert (point.classical_standard_error, point.quantum_standard_error) == pytest.approx(
        (classical.std() / 2000**0.5, quantum.std() / 2000**0.5), rel=0.05
    )


def test_theorems_2_and_3_are_equations_47_56_57_116_and_117():
    """The threshold is 5.1. The spectrum is 0.69281 and 0.30719, so 1 - epsilon is 0.22877."""
    [point] = qc.hayden_preskill(7, 2, 8, entropy=0.8, samples=1)
    assert point.decoupling_bound == pytest.approx(0.36602, rel=1e-4)
    assert (point.classical_bound, point.quantum_bound) == pytest.approx((0.017948, 0.32344), rel=1e-4)
    formal = point.formal_classical_bound, point.formal_quantum_bound
    assert formal == pytest.approx((0.07846, 0.6762), rel=1e-4)


def test_the_formal_theorem_3_is_the_informal_one_if_flat_and_absent_if_too_uneven():
    [flat] = qc.hayden_preskill(40, 2, 19, entropy=10, samples=1, dynamics="clifford")
    assert (flat.formal_classical_bound, flat.formal_quantum_bound) == pytest.approx((1 / 16, 2.41421356 / 4))
    [uneven] = qc.hayden_preskill(4, 1, 4, entropy=0.7, samples=1)  # Rank times least eigenvalue is 0.52.
    assert uneven.formal_classical_bound > 20 * uneven.classical_bound
    [outside] = qc.hayden_preskill(4, 1, 4, entropy=0.6, samples=1)  # And here 0.43.
    assert outside.formal_classical_bound is outside.formal_quantum_bound is outside.finite_size_bound is None


@pytest.mark.parametrize(
    ("n", "k", "radiated", "weights"), [(10, 1, 10, [1]), (10, 2, 11, [0.55, 0.45]), (12, 1, 11, [0.5, 0.5])]
)
def test_proposition_5_is_equations_118_and_120_at_the_best_epsilon(n, k, radiated, weights):
    entropy, flatness, inside = (
        -np.log2(np.dot(weights, weights)),
        len(weights) * min(weights),
        n + k - radiated,
    )
    epsilon = np.linspace(2 * (1 - flatness), 1, 10**4)[1:-1]
    c = 1 - (1 - epsilon / 2) / flatness
    net = 2**k * (5 * 2**inside / epsilon) ** 2 ** (inside + 1)
    delta = net * np.exp(-(c**2) * 2 ** (radiated + entropy) / 6)
    expected = (4 ** (k + (n - entropy) / 2 - radiated) / (1 - epsilon) + delta).min()
    [point] = qc.hayden_preskill(n, k, radiated, entropy=entropy, samples=1)
    assert point.finite_size_bound == pytest.approx(expected, rel=0.005)


def test_an_uneven_black_hole_matches_a_simulation_with_whole_unitaries():
    """With a flat spectrum of the same rank the error would be 0.30, and with a pure one 0.40."""
    random, weights, errors = np.random.default_rng(0), np.array([0.88, 0.12]), []
    for _ in range(400):
        # The axes are the radiated qubit, those inside, the old radiation and the message.
        kets = literal.isometry(random, 8, 4).reshape(2, 4, 2, 2) * np.sqrt(weights)[:, None]
        zero, one = np.einsum("rioa,RiOa->aroRO", kets, kets.conj()).reshape(2, 4, 4)
        root = literal.power(zero + one, -0.5)
        errors.append(np.trace(root @ zero @ root @ one).real)
    [point] = qc.hayden_preskill(2, 1, 1, entropy=-np.log2(weights @ weights), samples=150, measurement="pgm")
    assert point.classical_error == pytest.approx(np.mean(errors), abs=0.015)


@needs_cvxpy
def test_the_optimum_is_that_of_each_sample():
    none, some, whole = qc.hayden_preskill(2, 1, [0, 2, 3], samples=5, optimum=True)
    assert (none.optimal_infidelity, whole.optimal_infidelity) == pytest.approx((0.75, 0), abs=1e-12)
    assert 0 < some.optimality_gap < 1e-6 * some.optimal_infidelity < 1e-6 * some.quantum_error
    [alone] = qc.hayden_preskill(2, 1, 2, samples=1, optimum=True)
    inside = qc.kraus([np.kron(np.eye(4), row) for row in np.eye(2)])
    code = qc.codewords(haar_isometry(8, 2, SeededStream(0, 0).words(32)).T)
    assert alone.optimal_infidelity == pytest.approx(
        qc.decode_exactly(code, inside, None, "optimal").twirled_error
    )
    [clifford] = qc.hayden_preskill(2, 1, 2, samples=9, dynamics="clifford", optimum=True)
    assert (clifford.optimal_infidelity, clifford.optimality_gap) == (clifford.quantum_error, 0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"black_hole": 40}, "GiB.*Clifford"),
        ({"black_hole": 2000, "entropy": 1500}, "bytes.*Clifford"),
        ({"radiated": [9]}, "radiated must be a whole number, from 0 to 5"),
        ({"black_hole": 12, "message": 4, "radiated": 8, "optimum": True}, "Choi matrix of 4,096 rows"),
        ({"entropy": 5}, "from 0 to 4"),
        ({"entropy": 1.5, "dynamics": "clifford"}, "whole entropy"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.hayden_preskill(**{"black_hole": 4, "message": 1} | options)

import importlib.util

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.exact import _optimal
from qsim_codes.exact._codes import dense_code
from tests.exact import literal
from tests.exact.support import five_qubit_failure, needs_cvxpy

pytestmark = needs_cvxpy


@pytest.mark.parametrize("p", [1e-5, 1e-3, 0.1])
def test_the_five_qubit_codes_optimum_is_its_closed_form_within_a_tiny_gap(p):
    result = qc.decode_exactly("five_qubit", "depolarizing", p, "optimal")
    assert (
        result.twirled_error - result.optimality_gap <= five_qubit_failure(p) <= result.twirled_error + 1e-15
    )
    assert result.optimality_gap <= max(1e-6 * result.twirled_error, 1e-13)


@pytest.mark.parametrize(("p", "expected"), [(1e-2, 1.250e-4), (1e-3, 1.250e-6), (1e-4, 1.250e-8)])
def test_the_damping_codes_optimum_is_five_quarters_of_the_squared_damping(p, expected):
    problem = "four_qubit_damping", "amplitude_damping", p, "optimal"
    result, recovery = qc.decode_exactly(*problem), qc.recovery_operators(*problem)
    assert result.twirled_error == pytest.approx(expected, rel=1e-4)
    assert np.abs(np.einsum("kxc,kxC->cC", recovery.conj(), recovery) - np.eye(16)).max() < 1e-13
    rho = literal.decoded_pair(
        dense_code(problem[0]).isometry, literal.on_each(literal.damping(p), 4), recovery
    )
    assert literal.infidelity(rho) == pytest.approx(result.twirled_error, abs=1e-14)


def dual_optimum(encoding, noise):
    """The least infidelity, from the dual program and an interior-point solver."""
    import cvxpy

    size, d = encoding.shape
    bound = cvxpy.Variable((size, size), hermitian=True)
    pair = literal.noisy_bell_pair(encoding, noise) / d
    problem = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.real(cvxpy.trace(bound))), [cvxpy.kron(bound, np.eye(d)) >> pair]
    )
    return 1 - problem.solve(solver="CLARABEL")


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("rounds", [0, _optimal._ROUNDS])
def test_the_iteration_and_the_solver_each_reach_the_optimum_of_a_complex_channel(monkeypatch, d, rounds):
    random = np.random.default_rng(d)
    encoding, noise = literal.isometry(random, 4, d), literal.isometry(random, 12, 4).reshape(3, 4, 4)
    monkeypatch.setattr(_optimal, "_ROUNDS", rounds)
    decoder = qc.optimal_recovery(iterations=0 if rounds else 2500)
    result = qc.decode_exactly(qc.codewords(encoding.T), qc.kraus(noise), decoder=decoder)
    assert result.twirled_error == pytest.approx(dual_optimum(encoding, noise), abs=1e-6)
    assert result.optimality_gap < 1e-6


def test_the_solver_settles_a_near_tie_and_without_it_the_gap_warns_and_covers_the_optimum():
    """A bare qubit is best left alone, but a correction is nearly as good."""
    problem = qc.codewords(np.eye(2)), "bit_flip", 0.49999
    assert qc.decode_exactly(*problem, "optimal").twirled_error == pytest.approx(0.49999, abs=5e-7)
    with pytest.warns(qc.StudyWarning, match="misses tolerance=1e-06"):
        stalled = qc.decode_exactly(*problem, "optimal(iterations=0)")
    assert stalled.twirled_error - stalled.optimality_gap <= 0.49999 < stalled.twirled_error - 1e-6
    with pytest.warns(qc.StudyWarning, match="misses tolerance"):
        qc.recovery_operators(*problem, "optimal(iterations=0)")


@pytest.mark.parametrize("code", ["four_qubit_damping", "haar(3)", "haar(3, 2)"])
def test_the_gap_covers_the_optimum_from_any_channel(code):
    noise = np.array(literal.on_each(literal.damping(0.05), dense_code(code).sites[1]))
    program = _optimal._Program((noise @ dense_code(code).isometry).transpose(1, 0, 2), 1e-9)
    best, random = program.refined(program.adjoints), np.random.default_rng(0)
    for scale in (1e-6, 1e-3, 1):
        moved = best.operators + scale * random.normal(size=best.operators.shape)
        other = program.certified(_optimal._nearest_channel(moved))
        assert other.least <= best.least <= best.infidelity <= other.infidelity + 1e-10


def test_an_unfinished_solver_still_gives_a_channel(monkeypatch):
    monkeypatch.setattr(_optimal, "_ROUNDS", 0)
    with pytest.warns(qc.StudyWarning, match="may be up to"):
        recovery = qc.recovery_operators("haar(2)", "depolarizing", 0.2, "optimal(iterations=25)")
    assert np.abs(np.einsum("kxc,kxC->cC", recovery.conj(), recovery) - np.eye(4)).max() < 1e-13


def test_there_is_no_gap_under_other_noise():
    problem = "repetition(3)", "bit_flip", 0.1
    assert qc.decode_exactly(*problem, "assuming(optimal, p=0.1)").optimality_gap < 1e-7
    inverted = qc.decode_exactly(*problem, "assuming(optimal, p=0.9)")
    assert (inverted.twirled_error, inverted.optimality_gap) == (pytest.approx(0.972), None)


def test_a_large_program_and_a_missing_package_are_refused(monkeypatch):
    with pytest.raises(qc.InputError, match="Choi matrix of 6,144 rows"):
        qc.decode_exactly("cws_9_12_3", "depolarizing", 0.1, "optimal")
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "cvxpy" else find(name))
    with pytest.raises(qc.InputError, match=r"optimal needs the package cvxpy.*\[sos\]"):
        qc.decode_exactly("steane", "bit_flip", 0.1, "optimal")

import dataclasses
import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.exact import _solve
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._decoders import exact_decoders
from qsim_codes.exact._noise import dense_noise
from qsim_codes.exact._noisy_code import Branch, NoisyBlocks, after_noise
from qsim_codes.exact._qudits import Qudits
from qsim_codes.exact._solve import ExactProblem
from tests.exact import literal
from tests.exact.support import needs_cvxpy


def branch(form, problem, actual):
    assumed = form(*problem)
    return Branch(assumed, assumed if actual is None else form(*actual))


@pytest.mark.parametrize(("d", "made", "count"), [(3, 2, 4), (2, 3, 1), (4, 3, 2)])
def test_density_matrices_give_what_factors_give(d, made, count):
    random = np.random.default_rng(d)
    kraus = literal.isometry(random, made * count, 2).reshape(count, made, 2)
    problem = literal.isometry(random, 8, d), kraus, 3
    bases = [literal.isometry(random, d, d) for _ in range(2)]
    other = problem[0], literal.isometry(random, made * count, 2).reshape(count, made, 2), 3
    decoders = ("petz", "c_to_q", "c_to_q(X, Z, projection, simple)", qc.exact_c_to_q(*bases))
    for decoder, actual in itertools.product(map(exact_decoders.build, decoders), (None, other)):
        found, expected = (
            dataclasses.asdict(decoder.result([branch(form, problem, actual)], Qudits.of_size(d)))
            for form in (NoisyBlocks, after_noise)
        )
        for name, value in expected.items():
            assert found[name] == pytest.approx(value, abs=1e-7 if "bound" in name else 1e-12), name


def test_twelve_states_on_nine_depolarized_qubits_fit_in_memory():
    problem = ExactProblem(dense_code("cws_9_12_3"), dense_noise("depolarizing"), 0.01)
    assert callable(problem.solver(qc.petz()))
    assert 16 * problem.as_blocks < 2**31


@pytest.mark.parametrize(
    "decoder", ["syndrome", "assuming(syndrome, bit_flip)", pytest.param("optimal", marks=needs_cvxpy)]
)
def test_recoveries_with_kraus_operators_take_density_matrices_too(monkeypatch, decoder):
    problem = 'stabilizers("XZZX", "YXII")', "amplitude_damping", 0.1, decoder
    expected = qc.decode_exactly(*problem)
    monkeypatch.setattr(_solve, "decoding_cost", lambda *sizes: 2**40)  # Which rules a factor out.
    found = qc.decode_exactly(*problem)
    assert found.twirled_error == pytest.approx(expected.twirled_error, rel=1e-6)
    assert found.quantum_error == pytest.approx(expected.quantum_error, rel=1e-4)

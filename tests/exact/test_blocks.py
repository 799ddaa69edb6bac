import dataclasses

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._decoders import exact_decoders
from qsim_codes.exact._noise import dense_noise
from qsim_codes.exact._noisy_code import NoisyBlocks, after_noise
from qsim_codes.exact._solve import ExactProblem
from tests.exact import literal


@pytest.mark.parametrize(("d", "made", "count"), [(3, 2, 4), (2, 3, 1), (4, 3, 2)])
def test_density_matrices_give_what_factors_give(d, made, count):
    random = np.random.default_rng(d)
    kraus = literal.isometry(random, made * count, 2).reshape(count, made, 2)
    problem = literal.isometry(random, 8, d), kraus, 3
    bases = [literal.isometry(random, d, d) for _ in range(2)]
    for decoder in ("petz", "c_to_q", "c_to_q(X, Z, projection, simple)", qc.exact_c_to_q(*bases)):
        found, expected = (
            dataclasses.asdict(exact_decoders.build(decoder).result(form(*problem)))
            for form in (NoisyBlocks, after_noise)
        )
        for name, value in expected.items():
            assert found[name] == pytest.approx(value, abs=1e-7 if "bound" in name else 1e-12), name


def test_twelve_states_on_nine_depolarized_qubits_fit_in_memory():
    problem = ExactProblem(dense_code("cws_9_12_3"), dense_noise("depolarizing"), 0.01)
    assert isinstance(problem.noisy(), NoisyBlocks)

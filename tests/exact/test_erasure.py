import dataclasses
import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.exact._codes import dense_code
from tests.codes.qudit_examples import five_qudit, three_qudit
from tests.exact import literal
from tests.exact.support import needs_cvxpy

DECODERS = ["petz", "c_to_q", "c_to_q(X, Z, projection)", "c_to_q(form=simple)"]
DECODERS += [pytest.param("optimal(1e-9)", marks=needs_cvxpy)]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("p", [0, 0.3, 1])
def test_patterns_add_up_to_the_channel_with_a_third_level(decoder, p):
    code = qc.codewords(literal.isometry(np.random.default_rng(0), 8, 3).T)
    split, whole = (
        dataclasses.asdict(qc.decode_exactly(code, *noise, decoder))
        for noise in [("erasure", p), (qc.kraus(literal.erasure(p)), None)]
    )
    for name, value in whole.items():
        is_rough = "bound" in name or "optimal" in decoder
        assert split[name] == pytest.approx(value, abs=1e-6 if is_rough else 1e-12), name


def test_the_shor_code_loses_the_logical_operators_that_fit_on_the_erased_qubits():
    code, p, expected = qc.code("shor"), 0.1, 0
    checks = code.stabilizers.toarray()
    everything = np.vstack([checks, code.logical_x.toarray(), code.logical_z.toarray()])
    for pattern in itertools.product((False, True), repeat=9):
        if count := sum(pattern):
            columns = np.tile(pattern, 2)
            hidden = gf2.dense_rank(everything[:, columns]) - gf2.dense_rank(checks[:, columns])
            expected += p**count * (1 - p) ** (9 - count) * (1 - 0.5**hidden)
    assert qc.decode_exactly(code, "erasure", p, "syndrome").quantum_error == pytest.approx(expected)


@pytest.mark.slow
def test_twelve_states_on_nine_qubits_survive_any_two_erasures():
    large, small = (qc.decode_exactly("cws_9_12_3", "erasure", p, "petz").quantum_error for p in (1e-3, 1e-4))
    assert np.log10(large / small) == pytest.approx(3, abs=0.005)


@pytest.mark.parametrize(
    ("code", "noise", "lost"),
    [
        (five_qudit(5), "erasure", 24 / 25 * 0.00856),
        (three_qudit(4), "per_symbol(erasure)", 15 / 16 * 0.028),
        (three_qudit(9), "per_symbol(erasure)", 80 / 81 * 0.028),
    ],
)
def test_a_code_at_the_singleton_bound_loses_everything_past_its_distance(code, noise, lost):
    assert qc.decode_exactly(code, noise, 0.1, "petz").quantum_error == pytest.approx(lost)


@pytest.mark.parametrize("decoder", ["petz", "c_to_q"])
def test_the_kraus_operators_of_each_pattern_give_the_whole_error(decoder):
    isometry, p, rho = dense_code("haar(3)").isometry, 0.3, 0
    for pattern in itertools.product((False, True), repeat=3):
        recovery = qc.recovery_operators("haar(3)", "erasure", p, decoder, erased=np.flatnonzero(pattern))
        noise = [np.eye(1)]
        for is_erased in pattern:
            site = np.sqrt(p) * np.eye(2)[:, None] if is_erased else [np.sqrt(1 - p) * np.eye(2)]
            noise = [np.kron(before, each) for before in noise for each in site]
        rho = rho + literal.decoded_pair(isometry, noise, recovery)
    expected = qc.decode_exactly("haar(3)", "erasure", p, decoder).quantum_error
    assert literal.distance_from_bell_pair(rho) == pytest.approx(expected)
    assert qc.recovery_operators("haar(3)", "erasure", p, decoder).shape[1:] == (2, 27)


@pytest.mark.parametrize(
    ("noise", "erased", "cause"),
    [
        ("erasure", None, r"one pattern with erased="),
        ("erasure", [9], "from 0 to 8"),
        ("erasure", [1, 1], "twice"),
        ("bit_flip", [1], "erased needs erasure noise"),
    ],
)
def test_bad_patterns_are_refused(noise, erased, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.recovery_operators("shor", noise, 0.1, "petz", erased=erased)

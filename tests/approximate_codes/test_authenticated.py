import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.approximate_codes._pieces import SharingInPieces
from qsim_codes.experiments._readout import readout_of
from qsim_codes.noise_models._symbols import Errors
from tests.approximate_codes.test_keyed_codes import failures
from tests.studies.in_process import sampled

OUTER = "folded_reed_solomon(256, 70, 10, 10)"  # 7 symbols of 80 qubits, which survive 3 erasures.


def assert_rate(count, shots, probability):
    assert stats.binomtest(count, shots, probability).pvalue > 1e-3


def test_it_survives_all_but_one_symbol_of_the_distance():
    code = pickle.loads(pickle.dumps(qc.authenticated(OUTER)))
    assert (code.n, code.radius, code.exact_limit, code.num_logical_qudits) == (7, 3, 1, 80)
    assert (code.num_qudits, code.key_digits, code.share_bits) == (7 * 120, 7 * (2 * 80 + 2 * 40), 0)
    assert code.failure_bound == pytest.approx(2 * 3 * 5 / 2**40, rel=1e-9, abs=0)
    noises = ["adversary(3)", "weight(3)", "adversary(4)"]
    assert [failures(code, noise, "auto", basis="XZ") for noise in noises] == [0, 0, 30]
    assert failures(OUTER, "adversary(3)", "unique", basis="XZ") == 30


@pytest.mark.parametrize(("radius", "probability"), [(3, 1 - (235 / 256) ** 3), (2, (21 / 256) ** 2)])
def test_the_attack_meets_the_bound(radius, probability):
    """A symbol is 11 blocks, so 21 of 256 keys are fooled. At radius 2 one such symbol is corrected."""
    code = qc.authenticated(OUTER, radius, key_digits=8)
    assert code.failure_bound == pytest.approx(2 * probability)
    assert_rate(failures(code, f"purity_attack({radius})", "auto", 3000, basis="XZ"), 3000, probability)


def test_another_code_is_decoded_by_erasure_and_gets_no_credit_for_spare_distance():
    code = qc.authenticated("steane", radius=1, key_digits=1)
    assert code.failure_bound == 1  # A test of one qubit can be fooled for both keys.
    [task] = sampled(qc.Study(codes=code, noise="erasure", p=0.05, basis="XZ", max_shots=50, seed=1))
    assert (task.json_metadata["decoder_choice"], task.errors) == ("erasure", 0)


def test_shared_keys_survive_forgery_and_count_in_the_rate():
    code = qc.authenticated(OUTER, radius=2, shared=True)
    assert code.share_bits >= code.key_digits / (7 - 2 * 2)  # No ramp scheme has shorter shares.
    assert code.rate == pytest.approx(80 / (code.num_qudits + 7 * code.share_bits))
    assert failures(code, "adversary(2)", "auto", basis="XZ") == 0
    assert failures(code, "erasure", "auto", p=0.03) == 0
    assert failures(code, "weight(3)", "auto") == 30  # The symbols survive, but not the keys.


def test_a_long_secret_is_shared_in_pieces():
    sharing, random = SharingInPieces(7, 2, 9001, 32), np.random.default_rng(0)
    secrets = random.integers(2, size=(3, 9001), dtype=np.uint8)
    hit = random.random((3, 7)).argsort(axis=1) < 2
    forgery = sharing.forgery(hit, random)
    found, ok = sharing.reconstruct(sharing.share(secrets, random) ^ forgery, None)
    assert np.array_equal(forgery.any(axis=2), hit)
    assert np.array_equal(found, secrets)
    assert ok.all()
    assert sharing.failure_bound == 3 * qc.RobustSharing(7, 2, 3001, 34).failure_bound <= 2**-32


@pytest.mark.parametrize("outer", ["reed_solomon(9, 5, 1)", "reed_solomon(16, 5, 1)"])
def test_a_shot_is_what_the_stabilizer_code_of_its_key_measures(outer):
    code, random = qc.authenticated(outer, key_digits=2), np.random.default_rng(0)
    readout, p = readout_of(code, "XZ", False), code.field.p
    errors = random.integers(p, size=(4, 2 * code.num_qudits))
    shown = readout.digits_of(
        gf2.unpack_bytes(readout.shots(Errors(errors), random)[0], readout.num_detectors)
    )
    for error, syndrome, key in zip(errors, *np.split(shown, [-code.key_digits], axis=1), strict=True):
        number = sum(digit * p**place for digit, place in zip(key.tolist(), itertools.count()))
        assert np.array_equal(code.with_key(number).syndrome(error), syndrome)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.authenticated(OUTER, radius=4), "survives 3 erasures"),
        (lambda: qc.authenticated(OUTER, key_digits=7), "Use one of 1, 2, 4, 5, 8, 10, 16, 20, 40, 80"),
        (lambda: qc.authenticated("reed_solomon(256, 15, 1)"), "no test on a symbol of 8 qubits"),
        (lambda: qc.authenticated("random_css(12, 2)"), "a known distance"),
        (lambda: qc.authenticated(qc.authenticated(OUTER)), "depend on its key"),
        (lambda: failures(qc.authenticated(OUTER), "adversary(5)"), "has 4 symbols"),
        (lambda: failures(qc.authenticated(OUTER), "weight(1)", "ael"), "needs a code made by ael"),
    ],
)
def test_what_cannot_be_authenticated_is_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()

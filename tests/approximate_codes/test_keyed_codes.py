import functools
import json
import math

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.cli._app import main
from qsim_codes.experiments._readout import readout_of
from qsim_codes.noise_models._symbols import Errors
from tests.studies.in_process import sampled

SMALL = "folded_reed_solomon(256, 255, 15, 15)"


@functools.cache
def headline():
    return qc.folded_reed_solomon(1024, 1023, 31, 31)


def failures(code, noise, decoder="list", shots=30, **options):
    [stats] = sampled(qc.Study(codes=code, noise=noise, decoders=decoder, max_shots=shots, seed=1, **options))
    return stats.errors


@pytest.mark.parametrize(
    "spec", ["private(reed_solomon(8, 7, 3), key_digits=2)", "private(reed_solomon(9, 8, 4), key_digits=3)"]
)
def test_a_shot_is_what_the_stabilizer_code_of_its_key_measures(spec):
    code, random = qc.code(spec), np.random.default_rng(0)
    readout, p = readout_of(code, "XZ", False), code.field.p
    errors = random.integers(code.q, size=(12, 2 * code.n))
    detectors, flips = readout.shots(Errors(errors), random)
    shown = readout.digits_of(gf2.unpack_bytes(detectors, readout.num_detectors))
    flipped = readout.digits_of(gf2.unpack_bytes(flips, readout.num_observables))
    keys = shown[:, -code.key_digits :]
    assert len(np.unique(keys, axis=0)) > 2
    for error, key, syndrome, logicals in zip(
        qudit_paulis.digits(code.field, errors), keys, shown, flipped, strict=True
    ):
        fixed = code.with_key(int(key @ p ** np.arange(len(key))))
        operators = np.vstack([fixed.logical_x.toarray(), fixed.logical_z.toarray()])
        assert np.array_equal(fixed.syndrome(error), syndrome[: -len(key)])
        assert np.array_equal([*qc.inner_product(operators, [error], "symplectic", p)[:, 0], *key], logicals)


@pytest.mark.slow
def test_33_symbols_survive_an_adversary_on_11():
    code = qc.approximate(headline())
    assert (code.n, code.radius, code.exact_limit) == (33, 11, 8)
    assert code.failure_bound <= 2**-30
    assert code.rate == pytest.approx(float(code.k) * 310 / (33 * (310 + code.share_bits)))
    assert failures(code, "adversary(11)") == 0
    assert failures(code, "adversary(12)") == 30
    assert failures(headline(), "adversary(11)", "unique") == 30
    assert failures(headline(), "adversary(8)", "unique") == 0


@pytest.mark.parametrize("noise", ["adversary(5)", "burst(5)", "weight(5)"])
@pytest.mark.parametrize("kind", ["private", "approximate"])
def test_the_key_picks_the_true_error_from_the_list(kind, noise):
    assert failures(f"{kind}({SMALL})", noise, "auto", basis="XZ") == 0


@pytest.mark.slow
def test_a_keyed_code_gets_its_whole_list():
    """Two symbols of this code give about 2,000 entries."""
    code = qc.private("reed_solomon(64, 63, 59)", radius=2)
    assert failures(code, "weight(2)", shots=4, basis="XZ") == 0
    for decoder in ("list(limit=10)", "list(radius=1)"):
        with pytest.warns(qc.StudyWarning, match="failure bound holds for whole lists at radius 2"):
            failures(code, "weight(0)", decoder, shots=1)


def test_erased_symbols_lose_their_shares_and_are_survived():
    assert failures(f"approximate({SMALL})", "erasure", p=0.1) == 0


@pytest.mark.slow
def test_with_a_short_key_the_rate_follows_its_length_under_the_bound():
    """A wrong entry passes if the key is a root of a random polynomial, which has one root on average."""
    shots = 1000
    for digits in (2, 4, 6, 10):
        code = qc.private(SMALL, key_digits=digits)
        rate = failures(code, "adversary(5)", shots=shots, basis="XZ") / shots
        assert rate == pytest.approx(2**-digits, abs=5 * math.sqrt(2**-digits / shots))
    assert rate <= code.failure_bound / 2 < 0.4  # The bound is on a norm, twice the chance of failure.


def test_the_decoder_takes_the_key_from_the_shares_alone():
    """With no error on the qubits worth the name, wiping most shares must lose the key."""

    def slight(code, w, random):
        error = np.zeros((2, code.n, code.symbol_size), int)
        error[0, :w, 0] = 1
        return error.ravel()

    code = f"approximate({SMALL})"
    keeping, wiping = (qc.custom_noise(slight, 12, tamper) for tamper in (lambda s, _: s, lambda s, _: 0 * s))
    assert failures(code, keeping, "unique") == 0
    assert failures(code, wiping, "unique") == 30


def test_the_command_reports_the_limits(capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["code", f"approximate({SMALL})", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert (facts["n"], facts["radius"], facts["exact_limit"]) == (17, 5, 4)
    assert facts["singleton_bound"] == pytest.approx(17 * (1 - facts["rate"]) / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.approximate("reed_solomon(8, 7, 1)"), "too small"),
        (lambda: qc.private(SMALL, radius=6), "The largest is 5"),
        (lambda: qc.private("reed_solomon(8, 7, 3)", key_digits=5), "at most half"),
        (lambda: qc.private("reed_solomon(8, 7, 3)", radius=3, key_digits=2), "below the distance"),
        (lambda: qc.private(SMALL).stabilizers, "depend on its key"),
        (lambda: qc.private(SMALL).distance(), "depend on its key"),
        (lambda: qc.private(qc.private(SMALL)), "depend on its key"),
        (lambda: qc.circuit(qc.private(SMALL), p=0.1), "depend on its key"),
        (lambda: qc.encoder(qc.private(SMALL)), "depend on its key"),
        (lambda: failures(qc.private(SMALL), "weight(1)", "lookup"), "Use list"),
        (lambda: failures(qc.private(SMALL), "weight(1)", "bp_osd"), "no error model"),
    ],
)
def test_what_a_keyed_code_cannot_be_is_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()

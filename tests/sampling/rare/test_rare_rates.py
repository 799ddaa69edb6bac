import numpy as np
import pytest
import stim
from scipy.stats import binom

import qsim_codes as qc
from qsim_codes.sampling.rare._parts import total
from tests.sampling.rare.references import SAMPLING, SPLITTING, exact_rate, sampled_rate, searches
from tests.studies.exact import Enumeration
from tests.studies.user_decoders import Constant

MEMORY = {"experiment": "memory", "noise": "uniform", "rounds": 2}


def rare(**fields):
    [result] = qc.rare(qc.Study(**fields), seed=0, workers=1)
    return result


def assert_agrees(found, expected, error=0):
    """Within five standard errors, given a rate and its 95% interval."""
    rate, low, high = found
    assert high - low <= 0.2 * rate
    assert abs(rate - expected) <= 5 * np.hypot((high - low) / 4, error)


@pytest.mark.parametrize("p", [1e-30, 1e-5, 0.2, 0.5])
def test_a_repetition_code_fails_by_the_binomial_tail(p):
    result = rare(codes="repetition(7)", noise="bit_flip", p=p, decoders="matching")
    assert result.low <= binom.sf(3, 7, p) <= result.high <= result.low * 1.00001


@pytest.mark.parametrize("shares", [(1, 1, 1), (1, 0, 1), (1, 2, 7)])
@pytest.mark.parametrize("p", [0.001, 0.05])
def test_pauli_noise_agrees_with_listing_every_error(shares, p):
    result = rare(codes="five_qubit", noise=qc.pauli(*shares), p=p, basis="XZ", decoders="lookup")
    exact = Enumeration(qc.five_qubit(), "XZ").pauli(p, shares)
    assert_agrees((result.rate, result.low, result.high), exact, 1e-9 * exact)


@pytest.mark.parametrize("p", [0.01, 0.9, 1])
def test_erasure_agrees_with_listing_every_error(p):
    result = rare(codes="five_qubit", noise="erasure", p=p, basis="XZ", decoders="lookup")
    assert result.rate == pytest.approx(Enumeration(qc.five_qubit(), "XZ").erasure(p), rel=1e-5)


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        ("", 0),
        ("X_ERROR(1) 0", 1),
        ("X_ERROR(0.9) 0\nX_ERROR(0.2) 1", 0.9 * 0.8 + 0.1 * 0.2),
        ("PAULI_CHANNEL_1(0.3, 0.4, 0) 0", 0.7),
        ("REPEAT 2 {\nPAULI_CHANNEL_1(0.1, 0.2, 0) 0\n}", 2 * 0.3 * 0.7),
        ("PAULI_CHANNEL_2(0.1, 0, 0, 0.2, 0.3, 0, 0, 0, 0, 0, 0, 0.25, 0.05, 0, 0) 0 1", 0.35),
        ("E(0.2) X0\nELSE_CORRELATED_ERROR(0.5) X1\nELSE_CORRELATED_ERROR(0.5) X0 X1", 0.6),
        ("HERALDED_ERASE(0.4) 0 1", 2 * 0.2 * 0.8),
        ("HERALDED_PAULI_CHANNEL_1(0.1, 0.2, 0.3, 0.1) 0\nDETECTOR rec[-1]", 0.5),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cannot fail")
def test_outcomes_that_exclude_each_other_are_not_taken_as_independent(noise, expected):
    circuit = stim.Circuit(f"R 0 1\n{noise}\nM 0 1\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]")
    result = rare(circuits=circuit, decoders=Constant())
    assert result.rate == pytest.approx(expected, abs=1e-12)
    assert {part.kind for part in result.parts} == {"exact"}


def test_no_noise_gives_exactly_no_failures():
    result = rare(codes="steane", p=0)
    assert (result.rate, result.low, result.high) == (0, 0, 0)


def test_noise_that_cannot_fail_stops_with_a_bound():
    with pytest.warns(qc.StudyWarning, match="cannot fail"):
        result = rare(codes="surface(5)", noise="phase_flip", p=0.01, decoders="matching")
    assert result.rate == result.low == 0 < result.high < 1e-6


@pytest.mark.parametrize(("limits", "method"), [(SAMPLING, "sampling"), (SPLITTING, "splitting")])
def test_unequal_probabilities_agree_with_the_whole_distribution_of_syndromes(limits, method):
    study = qc.Study(codes="repetition(5)", p=1e-3, decoders="matching", **MEMORY)
    [parts] = searches(study, limits, [0])
    assert max(parts, key=lambda part: part.rate).method == method
    assert_agrees(total(parts), exact_rate(qc.circuit("repetition(5)", p=1e-3, **MEMORY), "matching"))


def test_splitting_reaches_weights_that_never_fail_in_a_sample():
    study = qc.Study(codes="surface(5)", noise="bit_flip", p=1e-7, decoders="matching")
    [parts] = searches(study, SPLITTING, [0])
    assert max(parts, key=lambda part: part.rate).method == "splitting"
    assert_agrees(total(parts), exact_rate(qc.circuit("surface(5)", "bit_flip", 1e-7), "matching"))


def test_splitting_keeps_one_outcome_for_each_herald():
    study = qc.Study(codes="steane", noise="erasure", p=0.05, decoders="lookup")
    [parts] = searches(study, SPLITTING, [0])
    assert max(parts, key=lambda part: part.rate).method == "splitting"
    assert_agrees(total(parts), Enumeration(qc.steane(), "Z").erasure(0.05))


@pytest.mark.parametrize(
    "fields",
    [
        {"noise": "depolarizing", "p": 0.1, "basis": "XZ"},
        {"experiment": "memory", "noise": "si1000", "p": 0.004, "rounds": 3},
    ],
)
def test_it_agrees_with_direct_sampling(fields):
    result = rare(codes="toric(3)", decoders="matching", **fields)
    direct = sampled_rate(qc.circuit("toric(3)", **fields), "matching", 100_000)
    assert_agrees((result.rate, result.low, result.high), *direct)


def test_the_interval_holds_the_exact_rate_in_90_of_100_repeats():
    study = qc.Study(codes="surface(5)", noise="bit_flip", p=0.1, decoders="lookup")
    exact = exact_rate(qc.circuit("surface(5)", "bit_flip", 0.1), "lookup")
    found = [total(parts) for parts in searches(study, None, range(100))]
    assert len(set(found)) == 100
    assert sum(low <= exact <= high for _, low, high in found) >= 90


def test_a_run_cut_short_counts_what_it_did_not_sample():
    study = qc.Study(codes="repetition(101)", noise="bit_flip", p=0.01, decoders="matching")
    for seconds in (1e-9, 0.3):
        [result] = qc.rare(study, seconds=seconds, workers=1)
        assert result.low < binom.sf(50, 101, 0.01) * 1.001 < result.high
        assert result.parts[-1].method == "tail"

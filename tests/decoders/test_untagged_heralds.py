"""Heralds as stim users write them, in a study's error model and in the one that stock sinter derives."""

import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders.dem._apparent_heralds import apparent_heralds
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.experiments._build import error_model
from tests.decoders.support import all_syndromes, failed, memory, predict


def stock_model(circuit):
    return circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)


def repetition(channel, n, rounds=1):
    """A repetition code whose checks are read perfectly, after a heralded channel in each round."""
    qubits, checks = " ".join(map(str, range(n))), " ".join(f"Z{i}*Z{i + 1}" for i in range(n - 1))
    heralds = "".join(f"DETECTOR rec[{-i}]\n" for i in range(1, n + 1))
    changes = "".join(f"DETECTOR({i}, 0) rec[{-i}] rec[{-i - 2 * n + 1}]\n" for i in range(1, n))
    body = f"{channel} {qubits}\n{heralds}MPP {checks}\n{changes}SHIFT_COORDS(0, 1)"
    return stim.Circuit(f"MPP {checks}\nREPEAT {rounds} {{\n{body}\n}}\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")


def rate(decoder, circuit, derive, shots=4000):
    sampled = circuit.compile_detector_sampler(seed=3).sample(shots, separate_observables=True)
    return failed(decoder, derive(circuit), *sampled).mean()


@pytest.mark.parametrize("derive", [stock_model, error_model])
@pytest.mark.parametrize("decoder", ["matching", "bp_osd", "relay", "auto", "css(x=matching)"])
def test_a_repetition_code_fails_only_when_wholly_erased(decoder, derive):
    circuit = repetition("HERALDED_ERASE(0.6)", 5)
    assert rate(decoder, circuit, derive) == pytest.approx(0.6**5 / 2, abs=0.009)


@pytest.mark.parametrize("derive", [stock_model, error_model])
def test_windows_follow_heralds(derive):
    once = 0.5**4 / 2
    found = rate("window(bp_osd, size=2)", repetition("HERALDED_ERASE(0.5)", 4, rounds=6), derive)
    assert found == pytest.approx((1 - (1 - 2 * once) ** 6) / 2, abs=0.018)


@pytest.mark.parametrize("derive", [stock_model, error_model])
@pytest.mark.parametrize("decoder", ["matching", "bp_osd", "auto"])
def test_a_herald_that_names_its_error_leaves_no_failure(decoder, derive):
    assert rate(decoder, repetition("HERALDED_PAULI_CHANNEL_1(0, 0.3, 0, 0)", 5), derive) == 0


def test_bp_knows_that_a_herald_without_identity_means_exactly_one_error():
    dem = "error(0.1) D0 ^ D2\nerror(0.1) D1 ^ D2\nerror(0.01) D0 L0\nerror(0.02) D1 L1\ndetector[herald] D2"
    # One of the two detectors is left to its own error, and D1's is the likelier.
    assert predict("bp_osd", dem, [[1, 1, 1]]).tolist() == [[0, 1]]


def test_only_a_detector_that_reads_one_herald_alone_is_tagged():
    circuit = stim.Circuit("""
        M(0.1) 0
        REPEAT 2 {
            DETECTOR[mine] rec[-1]
            HERALDED_ERASE(0.1) 0 1
        }
        DETECTOR rec[-1] rec[-2]
        DETECTOR rec[-2]
        DETECTOR rec[-2]
        DETECTOR[herald] rec[-4]
        DETECTOR rec[-4]
    """)
    found = ErrorModel.from_dem(error_model(circuit)).tags
    assert found == ["mine", "herald=found;mine", "", "herald=found", "", "herald", ""]


def test_correlated_matching_runs_and_warns():
    with pytest.warns(qc.StudyWarning, match="reads heralds as ordinary detectors"):
        rate("matching(correlated=True)", repetition("HERALDED_ERASE(0.1)", 3), error_model, shots=10)


@pytest.mark.parametrize("task", ["surface_code:rotated_memory_x", "repetition_code:memory"])
def test_ordinary_circuits_have_no_apparent_heralds(task):
    assert not apparent_heralds(ErrorModel.from_dem(stock_model(memory(task, distance=3, p=0.01)))).any()


@pytest.mark.parametrize("decoder", ["matching", "bp_osd(order=7)"])
@pytest.mark.parametrize(("hook", "other"), list(itertools.product([0.1, 0.05], [0.001, 0.3])))
def test_a_flag_that_looks_like_a_herald_is_still_decoded_optimally(decoder, hook, other):
    """With the flag silent, the hook error and a wrong flag together can be the likeliest cause."""
    dem = f"error(0.1) D2\nerror({hook}) D0 D1 L0 ^ D2\nerror({other}) D0\nerror(0.1) D1"
    assert apparent_heralds(ErrorModel.from_dem(stim.DetectorErrorModel(dem))).tolist() == [0, 0, 1, 0]
    np.testing.assert_array_equal(*(predict(each, dem, all_syndromes(3)) for each in (decoder, "lookup")))


def test_a_study_of_a_circuit_follows_its_heralds():
    circuit = repetition("HERALDED_ERASE(0.6)", 5)
    [stats] = qc.run(qc.Study(circuits=circuit, decoders="matching", max_shots=4000, seed=1), workers=1)
    assert stats.errors / stats.shots == pytest.approx(0.6**5 / 2, abs=0.009)

import functools
import math

import pytest

import qsim_codes as qc
from tests.studies.exact import Enumeration

SHOTS = 50_000
P = 0.15
BASES = ["X", "Z", "XZ"]
PAULI = {
    "depolarizing": (1, 1, 1),
    "bit_flip": (1, 0, 0),
    "phase_flip": (0, 0, 1),
    "biased(eta=10)": (1, 1, 20),
    "pauli(x=3, y=1, z=2)": (3, 1, 2),
}
WEIGHTS = [
    (0, "depolarizing"),
    (1, "depolarizing"),
    (2, "depolarizing"),
    (3, "depolarizing"),
    (2, "bit_flip"),
]

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot fail")
each_code = pytest.mark.parametrize("code", ["steane", "five_qubit"])
each_basis = pytest.mark.parametrize("basis", BASES)


@functools.cache
def exact(code, basis):
    return Enumeration(qc.code(code), basis)


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    noise = [*PAULI, "erasure", *(f"weight({w}, {each})" for w, each in WEIGHTS)]
    study = qc.Study(
        codes=["steane", "five_qubit"],
        noise=noise,
        p=[0, P],
        basis=BASES,
        decoders=["lookup", "bp_osd"],
        max_shots=SHOTS,
    )
    stats = qc.run(study, out=tmp_path_factory.mktemp("rates"), workers=2)
    return {(*map(s.json_metadata.get, ("code", "noise", "basis", "p")), s.decoder): s for s in stats}


def assert_rate(stats, low, high=None):
    """Within five standard deviations of low..high."""
    high = low if high is None else high
    margin = 5 * math.sqrt(max(low * (1 - low), high * (1 - high), 0) / SHOTS) + 1e-9
    assert stats.shots == SHOTS
    assert low - margin <= stats.errors / stats.shots <= high + margin


def test_enumeration_agrees_with_the_hamming_codes_closed_form():
    corrected = {0: 1, 1: 7, 3: 28, 4: 7, 5: 21}  # Within one flip of a word of the simplex code.
    success = sum(count * P**w * (1 - P) ** (7 - w) for w, count in corrected.items())
    assert exact("steane", "Z").pauli(P, (1, 0, 0)) == pytest.approx(1 - success)


@each_code
@each_basis
@pytest.mark.parametrize("noise", PAULI)
def test_pauli_noise_gives_the_enumerated_rate(sampled, code, basis, noise):
    assert_rate(sampled[code, noise, basis, P, "lookup"], exact(code, basis).pauli(P, PAULI[noise]))


@each_code
@each_basis
def test_lookup_and_bp_osd_are_maximum_likelihood_on_erasures(sampled, code, basis):
    rate = exact(code, basis).erasure(P)
    for decoder in ("lookup", "bp_osd"):
        assert_rate(sampled[code, "erasure", basis, P, decoder], rate)


@each_code
@each_basis
@pytest.mark.parametrize(("w", "each"), WEIGHTS)
def test_fixed_weight_noise_gives_the_enumerated_rate(sampled, code, basis, w, each):
    stats = sampled[code, qc.weight(w, qc.noise(each)).name, basis, None, "lookup"]
    assert stats.json_metadata["w"] == w
    assert_rate(stats, *exact(code, basis).weight(w, PAULI[each], prior=0.01))


def test_nothing_fails_at_p_zero(sampled):
    assert {stats.errors for stats in sampled.values() if stats.json_metadata["p"] == 0} == {0}


def test_metadata_names_the_whole_task(sampled):
    metadata = dict(sampled["steane", "bit_flip", "Z", P, "bp_osd"].json_metadata)
    assert metadata.pop("decoder").startswith("bp_osd(iterations=")
    expected = {"code": "steane", "noise": "bit_flip", "p": P, "basis": "Z", "n": 7, "k": 1, "d": 3}
    assert metadata == expected | {"experiment": "channel"}


@pytest.mark.usefixtures("no_workers")
def test_awkward_codes_fail_at_their_closed_form_rates(tmp_path):
    # A repetition code whose checks all touch qubit 0, and a parity check on 70 qubits.
    star = qc.StabilizerCode.from_paulis(["Z" + "I" * i + "Z" + "I" * (17 - i) for i in range(18)])
    parity = qc.StabilizerCode.from_paulis(["Z" * 70])
    study = qc.Study(codes=[star, parity], noise="bit_flip", p=[0.01, 0.3], max_shots=SHOTS)
    stats = {(s.json_metadata["k"], s.json_metadata["p"]): s for s in qc.run(study, out=tmp_path, workers=1)}
    assert_rate(stats[1, 0.3], sum(math.comb(19, w) * 0.3**w * 0.7 ** (19 - w) for w in range(10, 20)))
    # Only no error, or the one single flip that the decoder guesses, leaves all 69 logical qubits right.
    assert_rate(stats[69, 0.01], 1 - 0.99**70 - 0.01 * 0.99**69)

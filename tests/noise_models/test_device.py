"""Each channel of a device against a closed form, and its file of overrides."""

import itertools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.experiments._build import error_model

SHOTS = 200_000


def lines(text):
    return stim.Circuit(text.replace(";", "\n"))


def paulis_after(text, noise, width=1, p=None):
    """The sampled frequency of each Pauli on the first qubits, read from noiseless Bell pairs."""
    bell = " ".join(f"X{q}*X{q + 10} Z{q}*Z{q + 10}" for q in range(width))
    noisy = qc.add_noise(lines(text), noise, p)
    circuit = lines(f"MPP {bell}") + lines(text).inverse() + noisy + lines(f"MPP {bell}")
    shots = circuit.compile_sampler(seed=1).sample(SHOTS)
    flips = shots[:, : 2 * width] ^ shots[:, -2 * width :]
    counts = np.bincount(flips @ (1 << np.arange(2 * width))[::-1], minlength=4**width)
    return dict(zip(map("".join, itertools.product("IXZY", repeat=width)), counts / SHOTS, strict=True))


def assert_near(found, expected):
    assert abs(found - expected) <= 4.5 * math.sqrt(expected * (1 - expected) / SHOTS)


@pytest.mark.parametrize(
    ("bias", "x", "z"), [(0.5, 0.1, 0.1), (4, 0.03, 0.24), (0, 0.15, 0), ("inf", 0, 0.3)]
)
@pytest.mark.parametrize(("key", "text"), [("one_qubit", "H 0"), ("idle", "I 0;TICK")])
def test_a_one_qubit_fault_has_its_bias(key, text, bias, x, z):
    found = paulis_after(text, f"device({key}=0.3, bias={bias})")
    for pauli, expected in zip("XYZ", (x, x, z), strict=True):
        assert_near(found[pauli], expected)


@pytest.mark.parametrize(
    ("bias", "dephasing", "other"), [(0.5, 0.02, 0.02), (8, 0.08, 0.005), ("inf", 0.1, 0)]
)
def test_a_two_qubit_fault_has_its_bias(bias, dephasing, other):
    for pauli, found in paulis_after("CZ 0 1", f"device(two_qubit=0.3, bias={bias})", 2).items():
        assert_near(found, {"II": 0.7, "IZ": dephasing, "ZI": dephasing, "ZZ": dephasing}.get(pauli, other))


@pytest.mark.parametrize("basis", "XYZ")
def test_resets_and_results_flip_at_their_own_rates(basis):
    circuit = lines(f"R{basis} 0;M{basis} 0;MR{basis} 0;M{basis} 0")
    shots = qc.add_noise(circuit, "device(reset=0.1, measurement=0.2)").compile_sampler(seed=2).sample(SHOTS)
    assert_near(shots[:, 0].mean(), 0.1 * 0.8 + 0.9 * 0.2)
    assert_near((shots[:, 0] ^ shots[:, 1]).mean(), 2 * 0.2 * 0.8)  # A wrong result leaves the state alone.
    assert_near((shots[:, 1] ^ shots[:, 2]).mean(), 2 * 0.26 * 0.74)


def twirled_damping(time, t1, t2):
    """From the Kraus operators: each Pauli's probability is the sum of |tr(P K)|^2 / 4."""
    loss, coherence = 1 - math.exp(-time / t1), math.exp(time / (2 * t1) - time / t2)
    damping = [np.diag([1, math.sqrt(1 - loss)]), np.array([[0, math.sqrt(loss)], [0, 0]])]
    dephasing = [math.sqrt((1 + sign * coherence) / 2) * np.diag([1, sign]) for sign in (1, -1)]
    paulis = (stim.PauliString(letter).to_unitary_matrix(endian="little") for letter in "XYZ")
    return [sum(abs(np.trace(p @ a @ b)) ** 2 / 4 for a in damping for b in dephasing) for p in paulis]


@pytest.mark.parametrize(
    ("given", "t1", "t2"), [("t1=50, t2=30", 50, 30), ("t1=50", 50, 100), ("t2=30", 1e99, 30)]
)
@pytest.mark.parametrize("scale", [1, 3])
def test_a_qubit_decays_for_the_part_of_a_step_in_which_it_waits(given, t1, t2, scale):
    times = "one_qubit_time=1, two_qubit_time=3, measurement_time=7, reset_time=4"
    circuit = lines("MR 0;H 1;CZ 2 3;I 4;M 5;R 5;M 6;TICK")
    noisy = qc.add_noise(circuit, f"device({given}, {times}, reference=0.1)", p=0.1 * scale)
    channels = [line for line in noisy if line.name == "PAULI_CHANNEL_1"]
    found = {target.value: line.gate_args_copy() for line in channels for target in line.targets_copy()}
    waits = {1: 10, 2: 8, 3: 8, 4: 11, 6: 4}
    assert found == {q: pytest.approx(twirled_damping(scale * t, t1, t2)) for q, t in waits.items()}


def test_an_erased_qubit_is_fully_mixed_and_its_own_herald_fires():
    circuit = lines("R 0 1 2;CX 0 1;Z 2;M 0 1 2;DETECTOR rec[-3];DETECTOR rec[-2];DETECTOR rec[-1]")
    noisy = qc.add_noise(circuit, "device(erasure=0.2, one_qubit_erasure=0.1)")
    shots = noisy.compile_detector_sampler(seed=3).sample(SHOTS)
    heralds, flips = shots[:, :3], shots[:, 3:]
    assert not (flips & ~heralds).any()
    for qubit, rate in enumerate([0.2, 0.2, 0.1]):
        assert_near(heralds[:, qubit].mean(), rate)
        assert_near(flips[:, qubit].mean(), rate / 2)
    assert_near((heralds[:, 0] & heralds[:, 1]).mean(), 0.04)


def failures(circuit, dem, decoder, shots):
    sampler = circuit.compile_detector_sampler(seed=4)
    events, flips = sampler.sample(shots, separate_observables=True, bit_packed=True)
    compiled = qc.decoder(decoder).compile_decoder_for_dem(dem=dem)
    return (
        (compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips).any(axis=1).sum()
    )


ERASED_REPETITION = lines(
    "R 0 1 2;Z 0 1 2;M 0 1 2;DETECTOR rec[-1] rec[-2];DETECTOR rec[-2] rec[-3];OBSERVABLE_INCLUDE(0) rec[-1]"
)


@pytest.mark.parametrize("decoder", ["auto", "matching", "bp_osd", "relay"])
def test_a_repetition_code_fails_only_if_every_qubit_is_erased(decoder):
    """Without the heralds it would fail on 10.4% of shots."""
    noisy = qc.add_noise(ERASED_REPETITION, "device(erasure=0.4)")
    assert failures(noisy, error_model(noisy), decoder, 20_000) / 20_000 == pytest.approx(
        0.4**3 / 2, rel=0.15
    )


@pytest.mark.slow
@pytest.mark.parametrize("decoder", ["auto", "matching", "bp_osd", "css", "window"])
def test_heralds_lower_the_failures_of_a_memory(decoder):
    heralded = qc.circuit("surface(d=3)", "device(erasure=0.015)", experiment="memory", rounds=5)
    blind = stim.Circuit("\n".join(line for line in str(heralded).split("\n") if "[herald]" not in line))
    counts = [failures(circuit, error_model(circuit), decoder, 2000) for circuit in (heralded, blind)]
    assert 0 < counts[0] < counts[1] / 3


def test_p_scales_every_rate_so_that_the_two_qubit_rate_is_p():
    circuit, noise = lines("CZ 0 1;M 0"), "device(two_qubit=0.005, measurement=0.02)"
    assert qc.add_noise(circuit, noise) == lines("CZ 0 1;DEPOLARIZE2(0.005) 0 1;M(0.02) 0")
    scaled = lines("CZ 0 1;DEPOLARIZE2(0.001) 0 1;M(0.004) 0")
    assert qc.add_noise(circuit, noise, 0.001) == scaled
    assert qc.add_noise(circuit, "device(two_qubit=1, measurement=4)", 0.001) == scaled
    assert qc.add_noise(circuit, "device(two_qubit=2, measurement=8, reference=1)", 0.0005) == scaled
    assert qc.add_noise(circuit, noise, 0) == circuit


def test_a_device_can_spell_si1000():
    spelt = qc.device(one_qubit=0.1, two_qubit=1, measurement=5, reset=2, idle=0.1, waiting=2)
    made = [qc.circuit("surface(d=3)", noise, 0.001, experiment="memory") for noise in (spelt, "si1000")]
    assert made[0] == made[1]
    assert not spelt.is_phenomenological


@pytest.mark.parametrize(
    ("spec", "p", "cause"),
    [
        ("device", None, "has no noise"),
        ("device(two_qubit=-1)", None, "two_qubit must be a number, at least 0"),
        (
            "device(two_qubit=1, measurement=5)",
            None,
            "at most 0.2 under .*, not 1, at which its rates are as",
        ),
        ("device(two_qubit=0.01, reset=0.5)", 0.03, "p must be at most 0.02"),
        ("device(measurement=0.01)", 0.001, "no two-qubit rate for p to stand for"),
        ("device(measurement=5)", None, "add reference=1"),
        ("device(idle=0.1, reference=0)", None, "reference must be above 0"),
        ("device(t1=10, t2=21, reset_time=1)", None, "t2 can be at most twice t1"),
        ("device(t1=0, reset_time=1)", None, "must be above 0"),
        ("device(t1=10)", None, "need the operations' durations"),
        ("device(idle=0.1, reset_time=1)", None, "only through t1 and t2"),
        ("device(idle=0.1, overrides=3)", None, "overrides must be a path"),
        ('device(idle=0.1, overrides="absent.csv")', None, "cannot read absent.csv"),
    ],
)
def test_a_device_that_makes_no_sense_is_refused(spec, p, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.add_noise(lines("M 0;TICK"), spec, p)


TABLE = "qubits,two_qubit,measurement,erasure\n1,,0.125,0.25\n3 2,0.2,,\n"


def with_table(tmp_path, text, **rates):
    (path := tmp_path / "chip.csv").write_text(text)
    return qc.device(**{"two_qubit": 0.01, "measurement": 0.02} | rates, overrides=path)


def test_overrides_change_their_own_sites_and_are_scaled_too(tmp_path):
    assert qc.add_noise(
        lines("CZ 0 1 2 3;M 0 1 2;DETECTOR rec[-2]"), with_table(tmp_path, TABLE), 0.02
    ) == lines(
        "CZ 0 1 2 3;DEPOLARIZE2(0.02) 0 1;DEPOLARIZE2(0.4) 2 3;HERALDED_ERASE(0.5) 1;"
        "DETECTOR[herald] rec[-1];M(0.04) 0;M(0.25) 1;M(0.04) 2;DETECTOR rec[-2]"
    )


def test_a_pairs_erasure_replaces_that_of_its_qubits(tmp_path):
    noise = with_table(tmp_path, "qubits,erasure\n0,0.3\n0 1,0.1", two_qubit=0, erasure=0.1)
    erasures = [str(line) for line in qc.add_noise(lines("CZ 1 0 0 2"), noise) if "ERASE" in line.name]
    assert erasures == ["HERALDED_ERASE(0.1) 1 0", "HERALDED_ERASE(0.3) 0", "HERALDED_ERASE(0.1) 2"]


def test_a_slow_pair_makes_the_others_wait_with_their_own_lifetimes(tmp_path):
    noise = with_table(tmp_path, "qubits,t1,two_qubit_time\n0 1,,5\n3,20,", t1=50, two_qubit_time=2)
    channels = [line for line in qc.add_noise(lines("CZ 0 1 2 3;TICK"), noise) if "CHANNEL" in line.name]
    assert {line.targets_copy()[0].value: line.gate_args_copy() for line in channels} == {
        2: pytest.approx(twirled_damping(3, 50, 100)),
        3: pytest.approx(twirled_damping(3, 20, 40)),
    }


def test_overrides_that_the_circuit_does_not_use_draw_a_warning(tmp_path):
    with pytest.warns(qc.StudyWarning, match=r"1 of the 2 overrides .* does not use: 2 3\."):
        qc.add_noise(lines("CZ 1 2 0 3"), with_table(tmp_path, TABLE))


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffChip, May\r\nQubit;Two qubit;Measurement;Erasure;\r\n2-3;0,2;;\r\n;;;\r\n1;;0,125;25%\r\n",
        "qubits,two_qubit,measurement,erasure,notes\n1,,0.125,0.25,drifts\n2_3,0.2\n7,,,,spare",
        '# note\nerasure\tqubits\ttwo_qubit\tmeasurement\n\t"(2, 3)"\t2E-1\n.25\tQ1\t\t12.5 %',
    ],
)
def test_the_name_follows_the_files_values_and_not_their_spelling(tmp_path, text):
    name = with_table(tmp_path, TABLE).name
    assert name.startswith('device(two_qubit=0.01, measurement=0.02, overrides="chip.csv", digest="')
    assert with_table(tmp_path, text).name == name
    assert with_table(tmp_path, TABLE.replace("0.2,", "0.3,")).name != name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not a table of overrides"),
        ("3,0.1\nqubits,reset\n4,0.1", "is not a table of overrides"),
        ("qubits,reset\n3,", "overrides nothing"),
        ("qubits,rest\n3,0.1", "line 1: .*rest.*reset"),
        ("qubits,reset,reset\n3,0.1,0.1", "there twice"),
        ("qubits,two_qubit\n3,4,0.1", "line 2: '0.1' is in no named column"),
        ("qubits,two_qubit\n3,0.1", "two_qubit belongs to a pair"),
        ("qubits,reset\n3 4,0.1", "reset belongs to one qubit"),
        ("qubits,two_qubit\n3 3,0.1", "two different qubits"),
        ("qubits,two_qubit\n3 4,0.1\n\n4 3,0.2", "line 4: these qubits are also on line 2"),
        ("qubits,reset\n-3,0.1", "qubits must be an index"),
        ("qubits,reset\n3,-0.1", "reset must be a number of at least 0"),
        ("qubits,reset\n3,nan", "reset must be a number"),
        ("qubits,t1\n3,80us", "without a unit"),
        ("qubits;t1\n3;80,000", "may be a decimal or thousands"),
        ("qubits;t1;reset\n3;80.000;0,1", "may be a decimal or thousands"),
        ("qubits;t1\n3;80.000", "may be a decimal or thousands"),
        ("qubits,t1,t2\n3,10,30", "line 2: t2 can be at most twice t1"),
    ],
)
def test_a_damaged_table_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(qc.InputError, match=cause):
        with_table(tmp_path, text)

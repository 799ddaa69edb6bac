import collections
import random

import pytest
import stim

import qsim_codes as qc

NOISELESS = stim.Circuit("""
    R 0 1 10
    TICK
    REPEAT 3 {
        I[round] 0 1
        CZ[mine] 0 10
        TICK
        M !10 0
        TICK
        DETECTOR(1, 2) rec[-2]
    }
    MPP[noiseless] Z1*Z11
    TICK[noiseless]
""")


def test_si1000_puts_each_fault_where_the_manual_says():
    assert qc.si1000().apply(NOISELESS, 0.01) == stim.Circuit("""
        R 0 1
        X_ERROR(0.02) 0 1
        R 10
        X_ERROR(0.02) 10
        TICK
        REPEAT 3 {
            CZ[mine] 0 10
            DEPOLARIZE2(0.01) 0 10
            DEPOLARIZE1(0.001) 1
            TICK
            M(0.05) !10 0
            DEPOLARIZE1(0.001) 1
            DEPOLARIZE1(0.02) 1
            TICK
            DETECTOR(1, 2) rec[-2]
        }
        MPP Z1*Z11
        TICK
    """)


def test_phenomenological_noise_tells_data_from_ancillas():
    assert qc.phenomenological().apply(NOISELESS, 0.01)[2].body_copy() == stim.Circuit("""
        X_ERROR(0.01) 0 1
        Z_ERROR(0.01) 0 1
        CZ[mine] 0 10
        TICK
        M(0.01) !10
        M 0
        TICK
        DETECTOR(1, 2) rec[-2]
    """)


@pytest.mark.parametrize(
    ("noise", "text", "cause"),
    [
        ("uniform", "X_ERROR(0.1) 0", r"already noisy: it has X_ERROR\(0.1\) 0"),
        ("uniform", "REPEAT 2 {\nM(0.1) 0\nTICK\n}", r"already noisy: it has M\(0.1\)"),
        ("uniform", "MPAD(0.1) 0", "already noisy"),
        ("uniform", "CX 0 1 1 2\nTICK", "qubit 1 has two operations in one step, CX and then CX"),
        ("uniform", "R 0\nM 0\nTICK", "R and then M"),
        ("uniform", "MR 0\nR 0\nTICK", "MR and then R"),
        ("uniform", "R 0", "has no TICK"),
        ("device(t1=9, reset_time=1)", "R 0", "has no TICK"),
        ("device(t1=9, reset_time=1)", "MR 0\nTICK", "duration of MR 0. Give the device a measurement_time"),
        ("uniform", "REPEAT 1000000000 {\nH 0\n}\nTICK", "H and then H"),
        ("uniform", "H 0\nREPEAT 2 {\nS 0\nTICK\n}", "H and then S"),
        ("phenomenological", "R 0\nTICK", r"has no I\[round\]"),
        ("depolarizing", "R 0\nTICK", "Use one of: device, phenomenological, si1000, uniform"),
        ("device(erasure=0.1)", "H 0\nM 0\nDETECTOR rec[-2]", "past the circuit's first measurement"),
        ("device(erasure=0.1)", "M 0\nREPEAT 20000000 {\nH 0\n}\nDETECTOR rec[-1]", "past stim's limit"),
    ],
)
def test_what_cannot_get_noise_is_refused(noise, text, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.add_noise(stim.Circuit(text), noise)


def test_a_loop_whose_passes_all_differ_is_not_written_out_for_ever(monkeypatch):
    monkeypatch.setattr("qsim_codes.noise_models._pass._MAX_UNROLLED", 10_000)
    with pytest.raises(qc.InputError, match="too many to write out"):
        qc.add_noise(stim.Circuit("M 0\nREPEAT 999 {\nH 0\nDETECTOR rec[-1]\n}"), "device(erasure=0.1)")


DISTINCT = "device(one_qubit=0.01, two_qubit=0.02, measurement=0.03, reset=0.04)"
NOT_GATES = {"REPEAT", "TICK", "DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "MPAD"}


def test_every_stim_gate_gets_the_faults_of_its_kind_under_each_alias():
    kinds = collections.Counter()
    for name, gate in stim.gate_data().items():
        if name in NOT_GATES:
            continue
        targets = "X0*Z1" if gate.takes_pauli_targets else "0 1"
        if not (gate.is_unitary or gate.is_reset or name.startswith("M")):
            arguments = ",".join(["0.01"] * max(gate.num_parens_arguments_range.start, 1))
            with pytest.raises(qc.InputError, match="already noisy"):
                qc.add_noise(stim.Circuit(f"{name}({arguments}) {targets}"), DISTINCT)
            kinds["channel"] += 1
            continue
        expected = f"{name}[a\\Cb]{'(0.03)' * gate.produces_measurements} {targets}\n"
        if gate.is_reset:
            expected += f"{'Z' if name.endswith('X') else 'X'}_ERROR(0.04) 0 1"
        elif name not in ("I", "II") and not gate.is_single_qubit_gate:
            expected += "DEPOLARIZE2(0.02) 0 1"
        elif name not in ("I", "II") and gate.is_unitary:
            expected += "DEPOLARIZE1(0.01) 0 1"
        for alias in gate.aliases:
            assert qc.add_noise(stim.Circuit(f"{alias}[a\\Cb] {targets}"), DISTINCT) == stim.Circuit(expected)
        kinds["operation"] += 1
    assert kinds["channel"] >= 13
    assert kinds["operation"] >= 61


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CX 0 1 1 2", "CX 0 1;DEPOLARIZE2(0.02) 0 1;CX 1 2;DEPOLARIZE2(0.02) 1 2"),
        ("MR 0 !0", "MR(0.03) 0;X_ERROR(0.04) 0;MR(0.03) !0;X_ERROR(0.04) 0"),
        (
            "MPP !X0 Y1*Y2 Z3*Z4*Z5",
            "MPP(0.03) !X0 Y1*Y2;DEPOLARIZE2(0.02) 1 2;MPP(0.03) Z3*Z4*Z5;DEPOLARIZE1(0.02) 3 4 5",
        ),
        ("SPP X0*Z0*Z0 X1*X2*X3", "SPP X0*Z0*Z0;DEPOLARIZE1(0.01) 0;SPP X1*X2*X3;DEPOLARIZE1(0.02) 1 2 3"),
        ("M 0;CX rec[-1] 1 2 3 sweep[4] 2", "M(0.03) 0;CX rec[-1] 1 2 3;DEPOLARIZE2(0.02) 2 3;CX sweep[4] 2"),
        ("MPAD 1;XCZ 0 rec[-1];CZ rec[-1] sweep[0]", "MPAD 1;XCZ 0 rec[-1];CZ rec[-1] sweep[0]"),
        ("M(0) 0;X_ERROR(0) 0;I_ERROR 0;H", "M(0.03) 0;X_ERROR(0) 0;I_ERROR 0"),
        ("REPEAT[noiseless] 2 {;M 0;};X_ERROR[noiseless](0.5) 0", "REPEAT 2 {;M 0;};X_ERROR(0.5) 0"),
        ("M[round] 0;DETECTOR[noiseless] rec[-1]", "M[round](0.03) 0;DETECTOR rec[-1]"),
        ("", ""),
    ],
)
def test_instructions_with_unusual_targets(text, expected):
    assert qc.add_noise(lines(text), DISTINCT) == lines(expected)


def lines(text):
    return stim.Circuit(text.replace(";", "\n"))


def test_who_idles():
    """Feedback and I leave a qubit idle, a noiseless gate spares it, and MPAD's target is no qubit."""
    given = "M 2;R 2;MPAD 1;TICK;CX rec[-1] 2;I 3;H[noiseless] 4;TICK;H 4;TICK[noiseless];H 4"
    assert qc.add_noise(lines(given), "device(idle=0.25)") == lines(
        "M 2;R 2;MPAD 1;DEPOLARIZE1(0.25) 3 4;TICK;CX rec[-1] 2;I 3;H 4;DEPOLARIZE1(0.25) 2 3;TICK;"
        "H 4;TICK;H 4;DEPOLARIZE1(0.25) 2 3"
    )


EVERYTHING = qc.device(
    **{
        "one_qubit": 1e-3,
        "two_qubit": 2e-3,
        "measurement": 3e-3,
        "reset": 4e-3,
        "idle": 5e-4,
        "waiting": 6e-4,
    },
    **{"one_qubit_time": 1, "two_qubit_time": 2, "measurement_time": 10, "reset_time": 5},
    **{"erasure": 7e-3, "bias": 3, "t1": 1e4},
)


def results_read(circuit):
    """What each line reads, by its number among the results that are no heralds."""
    numbers, count, found = [], 0, []
    for line in circuit.flattened():
        read = [numbers[each.value] for each in line.targets_copy() if each.is_measurement_record_target]
        if line.tag == "herald":
            assert read == [None]
        else:
            found += [(line.name, number) for number in read]
        for _ in range(line.num_measurements):
            numbers.append(None if line.name == "HERALDED_ERASE" else (count := count + 1))
    return found


@pytest.mark.parametrize(
    "task",
    [
        "repetition_code:memory",
        "surface_code:rotated_memory_x",
        "surface_code:unrotated_memory_z",
        "color_code:memory_xyz",
    ],
)
@pytest.mark.parametrize("noise", ["uniform", "si1000", EVERYTHING], ids=["uniform", "si1000", "device"])
def test_stims_generated_circuits_agree_with_their_flattened_form(task, noise):
    circuit = stim.Circuit.generated(task, distance=3, rounds=7)
    noisy = qc.add_noise(circuit, noise)
    assert "REPEAT" in str(noisy)
    assert noisy.flattened() == qc.add_noise(circuit.flattened(), noise)
    assert results_read(noisy) == results_read(circuit)
    assert noisy.detector_error_model(approximate_disjoint_errors=True).num_errors > 20


def test_without_idling_the_noise_is_that_of_stims_generator():
    size = {"distance": 3, "rounds": 5}
    theirs = stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        after_clifford_depolarization=0.01,
        after_reset_flip_probability=0.02,
        before_measure_flip_probability=0.03,
        **size,
    )
    ours = qc.add_noise(
        stim.Circuit.generated("surface_code:rotated_memory_x", **size),
        "device(one_qubit=0.01, two_qubit=0.01, reset=0.02, measurement=0.03)",
    )
    first, second = (each.flattened().detector_error_model() for each in (ours, theirs))
    assert first.approx_equals(second, atol=1e-12)


def random_block(rng, depth):
    text = []
    for _ in range(rng.randint(1, 4)):
        qubit, back = rng.randrange(3), rng.randint(1, 9)
        choices = [f"TICK;H {qubit}", f"TICK;CZ {qubit} 3", f"TICK;MR {qubit}", "TICK;MXX 0 1 2 3", "MPAD 0"]
        choices += [f"DETECTOR rec[-{back}] rec[-1]", f"TICK;CX 0 1 rec[-{back}] 2 2 3", "TICK"]
        is_loop = depth and rng.random() < 0.4
        text.append(
            f"REPEAT {rng.randint(1, 5)} {{;{random_block(rng, depth - 1)};}}"
            if is_loop
            else rng.choice(choices)
        )
    return ";".join(text)


def test_rec_targets_pass_over_heralds_in_random_nested_loops():
    rng, reads = random.Random(0), 0
    for _ in range(100):
        circuit = lines(
            f"{'M 0 1 2;TICK;H 0;TICK;' * 3}{random_block(rng, 3)};OBSERVABLE_INCLUDE(0) rec[-9] rec[-4]"
        )
        noisy = qc.add_noise(circuit, EVERYTHING)
        assert results_read(noisy) == results_read(circuit)
        assert noisy.flattened() == qc.add_noise(circuit.flattened(), EVERYTHING)
        reads += len(results_read(circuit))
    assert reads > 500


def test_a_long_loop_stays_rolled_and_a_target_reaches_across_it():
    given = (
        "M 1;REPEAT 1000 {;REPEAT 1000 {;H 0;M 0;DETECTOR rec[-1];};};DETECTOR[rec[-1] rec[-1000001] rec[-7]"
    )
    noisy = str(qc.add_noise(lines(given), "device(erasure=0.1)"))
    assert noisy.endswith("DETECTOR[rec[-1] rec[-2000001] rec[-13]")
    assert len(noisy) < 1500


def test_add_noise_reads_a_file_and_defaults_to_uniform_at_one_in_a_thousand(tmp_path):
    (path := tmp_path / "c.stim").write_text("TICK\nM 0")
    assert qc.add_noise(path) == lines("DEPOLARIZE1(0.001) 0;TICK;M(0.001) 0")
    with pytest.raises(qc.InputError, match=r"takes a stim\.Circuit or the path"):
        qc.add_noise("H 0\nM 0")
    with pytest.raises(qc.InputError, match="p must be a number, from 0 to 1"):
        qc.add_noise(path, p=-1)


def test_a_channel_experiment_with_added_noise_is_tagged_as_with_gate_noise():
    def tag(circuit):
        return next(line.tag for line in circuit if line.name == "DETECTOR")

    noiseless, faulty = (qc.circuit("fold(toric(2), 2)", p=0, gate_noise=rate) for rate in (0, 0.01))
    assert tag(qc.add_noise(noiseless, DISTINCT)) == tag(faulty) != tag(noiseless)

"""Clifford deformations against stim's conjugation, and the XZZX code against its closed form."""

import dataclasses

import numpy as np
import pytest
import stim
from scipy import stats

import qsim_codes as qc
from qsim_codes.algebra._symplectic import to_stim
from qsim_codes.families.derived._deformation import deform
from tests.algebra.naive import dense
from tests.manual import ROOT
from tests.studies.in_process import sampled

GATES = sorted(
    name for name, gate in stim.gate_data().items() if gate.is_unitary and gate.is_single_qubit_gate
)


def checks_of(code):
    return list(to_stim(code.stabilizers, code.signs))


def logicals_of(code):
    return list(to_stim(code.operators.logical_rows, np.ones(2 * code.num_logical_qudits)))


def randomly_deformed(code):
    gates = np.random.default_rng(5).choice(GATES, code.num_qudits).tolist()
    return deform(code, gates), stim.Circuit("\n".join(f"{gate} {at}" for at, gate in enumerate(gates)))


@pytest.mark.parametrize("gate", GATES)
def test_each_gate_conjugates_the_checks_as_stim_does(gate):
    code = qc.code('stabilizers("XXXXI", "-ZZZZI", "-YYYYI", "IIIIY")')
    unitary = stim.Circuit(f"{gate} 0 4")
    assert checks_of(deform(code, gate, [4, 0])) == [check.after(unitary) for check in checks_of(code)]


@pytest.mark.parametrize(("spec", "d"), [("five_qubit", 3), ("toric(4)", 4), ("color(5)", 5), ("bb(72)", 6)])
def test_a_deformed_code_keeps_its_parameters_and_logical_operators(spec, d):
    code = qc.code(spec)
    deformed, unitary = randomly_deformed(code)
    assert checks_of(deformed) == [check.after(unitary) for check in checks_of(code)]
    images = [logical.after(unitary) for logical in logicals_of(code)]
    assert logicals_of(deformed) == [image * image.sign for image in images]
    assert (deformed.n, deformed.k, deformed.known_distance) == (code.n, code.k, d)
    assert deformed.distance(theorems=False, workers=1).lower == d


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("spec", ["deform(surface(3), H)", "deform(color(3), Y, [0])", "xzzx(3)", None])
def test_a_deformed_codes_circuits_measure_its_checks_with_their_signs(spec, basis):
    code = qc.code(spec) if spec else randomly_deformed(qc.surface(3))[0]
    for experiment in ("channel", "memory"):
        circuit = qc.circuit(code, p=0.001, basis=basis, experiment=experiment)
        circuit.detector_error_model()  # It refuses a detector or an observable that is random.
    simulator = stim.TableauSimulator()
    simulator.do(stim.Circuit(f"H {' '.join(map(str, qc.encoder(code).plus_qubits))}"))
    simulator.do(qc.encoder(code).circuit)
    assert {simulator.peek_observable_expectation(check) for check in checks_of(code)} == {1}


def test_hadamards_everywhere_exchange_the_two_distances():
    code = qc.code("deform(rectangular_surface(3, 5), H)")
    assert code.is_css
    assert not dense(code.logical_x)[:, 15:].any()
    assert [code.distance(pauli, theorems=False).lower for pauli in "XZ"] == [5, 3]


def test_a_deformation_keeps_symbols_and_leaves_the_receivers_ebits_alone():
    assert qc.code("deform(fold(toric(4), 2), S)").n == 16
    code = qc.code("entanglement_assisted(repetition(5), repetition(5))")
    deformed, unitary = deform(code, "H"), stim.Circuit("H 0 1 2 3 4")
    assert (deformed.n, deformed.ebits) == (5, 4)
    assert checks_of(deformed) == [check.after(unitary) for check in checks_of(code)]


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_every_whole_face_of_the_xzzx_code_reads_xzzx(d):
    words = [str(check).replace("_", "") for check in checks_of(qc.code(f"xzzx({d})"))]
    assert [word for word in words if len(word) == 5] == ["+XZZX"] * (d - 1) ** 2


@pytest.mark.parametrize("basis", ["X", "Z"])
@pytest.mark.parametrize("d", [3, 4, 5])
def test_the_xzzx_memory_has_circuit_distance_d(d, basis):
    code = qc.code(f"xzzx({d})")
    assert np.array_equal(qc.schedule("auto").layers(code), qc.schedule("auto").layers(qc.surface(d)))
    circuit = qc.circuit(code, p=0.001, basis=basis, experiment="memory", rounds=3)
    found = qc.circuit_distance(circuit, workers=1)
    assert (found.lower, found.upper, len(circuit.shortest_graphlike_error())) == (d, d, d)


def majority_fails(d, p):
    """The one logical operator made of Z is the main diagonal, and a tie is lost half of the time."""
    return stats.binom.sf(d // 2, d, p) + (d % 2 == 0) * stats.binom.pmf(d // 2, d, p) / 2


def assert_closed_form(rows):
    for row in rows:
        expected = majority_fails(row.json_metadata["d"], row.json_metadata["p"])
        assert stats.binomtest(row.errors, row.shots, expected).pvalue > 1e-4, row


def test_xzzx_under_dephasing_fails_as_a_repetition_code_and_so_has_its_threshold_at_one_half():
    codes = ["xzzx(3)", "xzzx(6)", "xzzx(11)"]
    study = qc.Study(codes=codes, noise="phase_flip", p=[0.3, 0.45, 0.5], basis="XZ", max_shots=8000, seed=1)
    rows = sampled(study)
    assert [row.shots for row in rows] == [8000] * 9
    assert_closed_form(rows)
    small, middle, large = (row.errors for row in rows if row.json_metadata["p"] == 0.45)
    assert small > middle > large


def test_dephasing_flips_only_the_xzzx_codes_logical_x():
    study = qc.Study(codes="xzzx(5)", noise="phase_flip", p=0.4, basis=["X", "Z"], max_shots=2000, seed=1)
    in_x, in_z = sampled(study)
    assert_closed_form([in_x])
    assert in_z.errors == 0


def test_the_shipped_study_agrees_with_the_closed_form():
    rows = qc.read_stats(ROOT / "results/xzzx-dephasing/stats.csv")
    assert len(rows) == 24
    assert_closed_form(rows)
    study = qc.Study.from_file(ROOT / "experiments/xzzx-dephasing.toml")
    [again] = sampled(dataclasses.replace(study, codes="xzzx(d=5)", p=0.5, max_shots=1))
    assert again.strong_id in {row.strong_id for row in rows}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("deform(steane, T)", "one-qubit Clifford gate 'T'"),
        ("deform(steane, CX, [])", "one-qubit Clifford gate 'CX'"),
        ("deform(steane, [H, S])", "2 gates for 7 qubits"),
        ("deform(steane, H, [7])", "qubits 0 to 6, and no qubit 7"),
        ("deform(steane, H, [-1])", "no qubit -1"),
        ("deform(steane, H, [1, 1])", "repeats 1"),
        ("deform(quantum_golay(3), H)", r"over GF\(3\)\.$"),
        ("deform(reed_solomon(8, 7, 1), H)", "unfold"),
    ],
)
def test_a_bad_deformation_is_refused_with_its_cause(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits.encoders._encoder import unencoded_operators

SIGNED = 'stabilizers("-YZY", "ZYY")'
ON_QUBITS = [
    "concatenate(steane, steane)",
    "concatenate(five_qubit, five_qubit)",
    f"concatenate({SIGNED}, five_qubit)",
    f"concatenate(five_qubit, {SIGNED})",
    'concatenate(stabilizers("XXXX", "-ZZZZ"), shor)',
    "concatenate(reed_solomon(4, 3, 1), css([[1, 1, 1, 1]], [[1, 1, 1, 1]]))",
    "concatenate(reed_solomon(16, 5, 1), reed_solomon(4, 4, 2))",
    "concatenate(steane, concatenate(repetition(2), repetition(3)))",
    "concatenate(fold(error_reduction(8, 6, d1=2, d2=2), 2), css([[1, 1, 1, 1]], [[1, 1, 1, 1]]))",
    "compose(quantum_bch(15, 3), steane)",
]


@pytest.mark.parametrize(
    ("spec", "parameters"),
    [
        ("reed_solomon(8, 7, 1)", (7, 1, 4)),
        ("reed_solomon(7, 7, 3)", (7, 3, 3)),
        ("reed_solomon(5, 5, 1, multipliers=[1, 2, 3, 4, 2])", (5, 1, 3)),
        ("folded_reed_solomon(16, 15, 3, 3)", (5, 1, 3)),
        ("folded_reed_solomon(13, 12, 2, 2)", (6, 1, 3)),
        ("fold(reed_solomon(9, 8, 2), 2)", (4, 1, 2)),
        ("concatenate(steane, steane)", (49, 1, 9)),
        ("concatenate(five_qubit, five_qubit)", (25, 1, 9)),
        ("concatenate(reed_solomon(9, 5, 1), quantum_mds(3, 4, 2))", (20, 2, 6)),
    ],
)
def test_the_computed_distance_is_the_known_one(spec, parameters):
    code = qc.code(spec)
    found = code.distance()
    assert (code.n, code.k, found.lower) == parameters
    assert code.known_distance in (None, found.upper)


def test_shors_code_is_two_repetition_codes():
    code = qc.concatenate(qc.CSSCode([[1, 1, 0], [0, 1, 1]], []), qc.repetition(3))
    both = gf2.vstack([code.stabilizers, qc.shor().stabilizers])
    assert gf2.rank(both) == gf2.rank(code.stabilizers) == 8


@pytest.mark.parametrize("spec", ON_QUBITS)
def test_stim_agrees_that_the_encoder_gives_the_checks_and_logicals(spec):
    code = qc.code(spec)
    encoder, simulator = qc.encoder(code), stim.TableauSimulator()
    simulator.set_num_qubits(code.num_qudits)
    simulator.h(*encoder.plus_qubits)
    simulator.do(encoder.circuit)
    operators = [
        *symplectic.to_stim(code.stabilizers, code.signs),
        *symplectic.to_stim(code.logical_z, np.ones(code.logical_z.shape[0])),
    ]
    assert [simulator.peek_observable_expectation(each) for each in operators] == [1] * code.num_qudits
    measured = gf2.vstack([code.stabilizers, code.logical_x, code.logical_z])
    unencoder = encoder.circuit.inverse()
    bare = [each.after(unencoder) for each in symplectic.to_stim(measured, np.ones(measured.shape[0]))]
    assert (unencoded_operators(code, "XZ") != symplectic.from_strings(bare)[0]).nnz == 0


def test_signs_are_those_of_encoding_twice():
    outer, inner = qc.code(SIGNED), qc.five_qubit()
    simulator, hosts = (
        stim.TableauSimulator(),
        [5 * block + qc.encoder(inner).message_qubits[0] for block in range(3)],
    )
    simulator.do_tableau((stim.Circuit("I 2") + qc.encoder(outer).circuit).to_tableau(), hosts)
    for block in range(3):
        simulator.do_tableau(qc.encoder(inner).circuit.to_tableau(), range(5 * block, 5 * block + 5))
    code = qc.concatenate(outer, inner)
    assert {
        simulator.peek_observable_expectation(each)
        for each in symplectic.to_stim(code.stabilizers, code.signs)
    } == {1}


@pytest.mark.parametrize(
    "spec",
    [
        "reed_solomon(8, 7, 1)",
        "folded_reed_solomon(16, 15, 3, 3)",
        "random_css(6, 2, q=4)",
        "wozencraft(2, 4)",
    ],
)
def test_codes_over_binary_fields_have_encoders_of_cnots(spec):
    encoder = qc.encoder(spec)
    assert encoder.cnot_count == encoder.gate_count > 0


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("concatenate(reed_solomon(8, 7, 1), steane)", "is 3 qubits, but steane holds 1. .*unfold"),
        ("concatenate(toric(2), css([[1, 1, 1, 1]], [[1, 1, 1, 1]]))", r"fold\(outer, 2\)"),
        ("concatenate(steane, reed_solomon(3, 3, 1))", "powers of one prime"),
        ("compose(steane, steane)", "holds 1 qubits, but steane is 7 long"),
        ("reed_solomon(8, 7, 2)", "must be even"),
        ("reed_solomon(8, 11, 1)", "at most q"),
        ("folded_reed_solomon(16, 15, 3, 4)", "m must divide"),
        ("folded_reed_solomon(16, 16, 2, 4)", "below q"),
        ("fold(steane, 2)", r"as \[1, 7\] do"),
    ],
)
def test_parts_that_do_not_fit_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)

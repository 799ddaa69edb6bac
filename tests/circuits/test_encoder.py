import pytest
import stim

import qsim_codes as qc
from qsim_codes.display.text._codes import facts, sentences
from tests.codes.examples import FAMILIES, example, paulis

KEYS = [
    *FAMILIES,
    *range(40),
    "stabilizers(XX, ZZ)",
    'stabilizers(XZ, "-ZX")',
    "toric(9)",
    "random_css(100, 70)",
]


def assert_encodes(code):
    """Unencoded, each check is +1 on the ancillas, and each logical is its message qubit's X or Z."""
    encoder = qc.encoder(code)
    assert sorted(encoder.message_qubits + encoder.zero_qubits + encoder.plus_qubits) == list(range(code.n))
    assert len(encoder.message_qubits) == code.k
    unencode = (stim.Circuit(f"I {code.n - 1}") + encoder.circuit).to_tableau().inverse()
    ancillas = dict.fromkeys(encoder.zero_qubits, "Z") | dict.fromkeys(encoder.plus_qubits, "X")

    def on_message(operator):
        bare = unencode(operator)
        assert bare.sign == 1
        letters = {qubit: "IXYZ"[bare[qubit]] for qubit in bare.pauli_indices()}
        return {qubit: letter for qubit, letter in letters.items() if ancillas.get(qubit) != letter}

    for check in paulis(code.stabilizers, code.signs):
        assert on_message(check) == {}
    for letter, logicals in (("X", code.logical_x), ("Z", code.logical_z)):
        assert [on_message(row) for row in paulis(logicals)] == [{q: letter} for q in encoder.message_qubits]


@pytest.mark.parametrize("key", KEYS)
def test_the_encoder_gives_the_stabilizers_and_logicals_with_their_signs(key):
    assert_encodes(example(key))


def test_a_code_that_is_not_css_may_span_several_words():
    twist = stim.Circuit("SQRT_X " + " ".join(map(str, range(0, 90, 2))) + "\nH_XY 1 7 89")
    code = qc.StabilizerCode.from_paulis(
        [row.after(twist) for row in paulis(qc.random_css(90, 66).stabilizers)]
    )
    assert (code.is_css, code.k) == (False, 66)
    assert_encodes(code)


def test_the_random_examples_are_signed_redundant_and_not_css():
    codes = map(example, range(40))
    hard = [not c.is_css and -1 in c.signs and c.stabilizers.shape[0] > c.n - c.k for c in codes]
    assert sum(hard) >= 20


@pytest.mark.parametrize("key", KEYS)
def test_layers_are_disjoint_and_counted_truly(key):
    code = example(key)
    encoder = qc.encoder(code)
    names, busy = [], []
    for instruction in encoder.circuit:
        if instruction.name == "TICK":
            assert len(set(busy)) == len(busy) > 0
            busy = []
        else:
            names += [instruction.name] * len(instruction.target_groups())
            busy += [target.value for target in instruction.targets_copy()]
    assert not busy
    assert set(names) <= ({"CX"} if code.is_css and -1 not in code.signs else {"H", "S", "CX"})
    assert (encoder.gate_count, encoder.cnot_count) == (len(names), names.count("CX"))
    assert encoder.depth == encoder.circuit.num_ticks


@pytest.mark.parametrize("d", [8, 16])
def test_the_toric_encoder_is_linear_in_size_and_shallow(d):
    encoder = qc.encoder(qc.toric(d))
    assert encoder.gate_count <= 4 * d * d
    assert encoder.depth <= 4 * d


def test_changing_what_an_encoder_returns_does_not_change_it():
    code = qc.steane()
    qc.encoder(code).circuit.append("H", [0])
    qc.encoder(code).zero_qubits.clear()
    assert_encodes(code)


@pytest.mark.parametrize(
    ("spec", "parameters", "checks"),
    [
        (
            "toric(3)",
            "[[18, 2, 3]] over GF(2), CSS",
            "18, of which 16 are independent; weight up to 4, up to 4",
        ),
        (
            "five_qubit",
            "[[5, 1, 3]] over GF(2), not CSS",
            "4, of which 4 are independent; weight up to 4, up to 4",
        ),
        ("random_css(3, 3)", "[[3, 3]]", "0, of which 0 are independent; weight up to 0, up to 0"),
        ("stabilizers(YY, ZZ)", "[[2, 0]]", "2, of which 2 are independent; weight up to 2, up to 2"),
    ],
)
def test_the_summary_describes_the_code(spec, parameters, checks):
    text = sentences(qc.code(spec))
    assert parameters in text
    assert checks in text


def test_facts_are_plain_numbers():
    code = qc.StabilizerCode.from_paulis(["XXXX"], symbol_size=2)
    assert facts(code) == {"n": 2, "k": 1.5, "q": 2, "css": True}
    assert type(facts(code)["k"]) is float

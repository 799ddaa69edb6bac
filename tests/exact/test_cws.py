import functools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.display.text._codes import describe
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._cws import cws, cws_5_6_2, cws_9_12_3
from tests.exact import literal

PATH = [[0, 1], [2, 1], [2, 3]]


def test_each_state_has_the_graphs_checks_with_the_signs_of_its_word():
    words = ["0000", "1011", "0100"]
    isometry = cws(PATH, words).isometry
    for qubit, check in enumerate(["XZII", "ZXZI", "IZXZ", "IIZX"]):
        acting = isometry.conj().T @ stim.PauliString(check).to_unitary_matrix(endian="big") @ isometry
        assert np.allclose(acting, np.diag([(-1) ** int(word[qubit]) for word in words]))


def test_edges_and_an_adjacency_matrix_give_the_same_code():
    expected = dense_code(f'cws({PATH}, ["0000", "1011"])').isometry
    for graph in (np.eye(4, k=1) + np.eye(4, k=-1), [*PATH, [1, 0]]):
        assert np.array_equal(cws(graph, ["0000", "1011"]).isometry, expected)
    assert np.allclose(cws([], ["0", "1"]).isometry, np.array([[1, 1], [1, -1]]) / np.sqrt(2))


@pytest.mark.slow
@pytest.mark.parametrize(("decoder", "qubits"), [("c_to_q", (2, 7)), ("petz", range(9))])
def test_the_nine_qubit_code_corrects_a_random_channel_on_an_unknown_qubit(decoder, qubits):
    random = np.random.default_rng(0)
    operators = [
        functools.reduce(np.kron, [np.eye(2**qubit), operator / len(qubits) ** 0.5, np.eye(2 ** (8 - qubit))])
        for qubit in qubits
        for operator in literal.isometry(random, 4, 2).reshape(2, 2, 2)
    ]
    result = qc.decode_exactly(cws_9_12_3(), qc.kraus(operators), decoder=decoder)
    assert result.quantum_error == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("decoder", ["c_to_q", "c_to_q(X, Z, projection, simple)", "petz"])
def test_the_five_qubit_code_corrects_an_erasure_only_where_it_is_known(decoder):
    def error(flags):
        kept = np.eye(32).reshape(2, 2, 2, 2, 2, 32)
        operators = [
            np.kron(flag[:, None], kept.take(bit, qubit).reshape(16, 32)) / np.sqrt(5)
            for qubit, flag in enumerate(flags)
            for bit in (0, 1)
        ]
        return qc.decode_exactly(cws_5_6_2(), qc.kraus(operators), decoder=decoder).quantum_error

    assert error(np.eye(5)) == pytest.approx(0, abs=1e-12)
    assert error(np.ones((5, 1))) > 0.1


def test_an_exact_study_has_right_rows_for_six_states(tmp_path):
    """Total noise leaves nothing, and a guess overlaps a Bell pair of six levels by 1 / 36."""
    study = qc.Study(codes="cws_5_6_2", experiment="exact", p=[0, 0.75], decoders=["c_to_q", "petz"])
    rows = qc.run(study, out=tmp_path)
    assert len(rows) == 4
    for row in rows:
        assert (row.json_metadata["n"], row.json_metadata["k"]) == (5, math.log2(6))
        lost = row.json_metadata["p"] > 0
        assert row.errors / row.shots == pytest.approx(35 / 36 * lost, abs=1e-12)
        assert row.custom_counts["twirled_error"] / row.shots == pytest.approx(35 / 36 * lost, abs=1e-12)
        assert row.custom_counts["complementarity"] == 0
        if row.decoder == "c_to_q":
            wrong = row.custom_counts["second_classical_error"] / row.shots
            assert wrong == pytest.approx(5 / 6 * lost, abs=1e-12)


def test_a_dense_code_is_described_with_or_without_its_distance():
    facts, text = describe(cws_5_6_2())
    assert facts == {"n": 5, "k": math.log2(6), "K": 6, "q": 2, "css": False}
    assert "((5, 6))" in text
    facts, text = describe(qc.four_qubit_damping(), distance=True)
    assert (facts["k"], facts["distance"]) == (1, {"lower": 2, "upper": 2})
    assert "((4, 2, 2))" in text
    assert text.endswith("XXII")
    facts, _ = describe(qc.codewords(np.eye(27)[:3]), distance=True)
    assert (facts["n"], facts["k"], facts["q"], facts["distance"]["upper"]) == (3, 1, 3, 1)


@pytest.mark.parametrize(
    ("graph", "words", "cause"),
    [
        (PATH, ["0000"], "at least two words"),
        (PATH, ["0000", "012"], "word 1 is '012'"),
        (PATH, ["0000", "011"], "word 1 has 3 bits"),
        (PATH, ["0000", "0110", "0000"], "words 0 and 2 are the same"),
        (PATH, [0, 1011], "each item is a string"),
        (PATH, ["000", "111"], r"edge \(2, 3\) must join"),
        ([[1, 1]], ["000", "111"], "two different qubits"),
        ([[0.5, 1]], ["000", "111"], "two different qubits"),
        (np.eye(3, k=1), ["000", "111"], "must be symmetric"),
        (np.eye(4), ["000", "111"], "3 by 3 adjacency matrix"),
        ("ring", ["000", "111"], "the graph must be a matrix"),
        ([], ["0" * 40, "1" * 40], "past the limit"),
    ],
)
def test_bad_graphs_and_words_are_refused_by_name(graph, words, cause):
    with pytest.raises(qc.InputError, match=cause):
        cws(graph, words)

import itertools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._expanders import measure, near_regular
from qsim_codes.codes._construction import Stages, built_by

SMALL = [
    "error_reduction(20, 12, 3, 4)",
    "spielman(32)",
    "spielman(70, d1=3, d2=5)",
    "spielman(224, rate=0.5)",
]


def test_one_stage_has_the_checks_and_logicals_of_its_definition():
    code = qc.error_reduction(k=40, m=24, d1=3, d2=5, seed=2)
    [stage] = built_by(code, Stages).stages
    a, b, d = (matrix.toarray().astype(int) for matrix in (stage.a, stage.b, stage.d))
    eye_m, eye_k, zero = np.eye(24), np.eye(40), np.zeros((40, 24))
    assert np.array_equal(code.hx.toarray(), np.hstack([eye_m, a, (a @ b.T + d.T) % 2]))
    assert np.array_equal(code.hz.toarray(), np.hstack([d, b, eye_m]))
    assert np.array_equal(code.logical_x.toarray()[:, :88], np.hstack([zero, eye_k, b.T]))
    assert np.array_equal(code.logical_z.toarray()[:, 88:], np.hstack([a.T, eye_k, zero]))
    assert [set(matrix.sum(axis=0)) for matrix in (a, b, d)] == [{3}, {3}, {5}]


@pytest.mark.parametrize("spec", SMALL)
def test_stim_finds_that_the_stacked_encoder_gives_the_checks_and_logicals(spec):
    code = qc.code(spec)
    encoder = qc.encoder(code)
    tableau = stim.Tableau.from_circuit(encoder.circuit)
    images = [tableau.x_output(qubit) for qubit in encoder.plus_qubits]
    images += [tableau.z_output(qubit) for qubit in encoder.zero_qubits]
    images += [
        output(qubit) for output in (tableau.x_output, tableau.z_output) for qubit in encoder.message_qubits
    ]
    operators = np.vstack([matrix.toarray() for matrix in (code.stabilizers, code.logical_x, code.logical_z)])
    assert np.array_equal([np.concatenate(image.to_numpy()) for image in images], operators)
    assert {image.sign for image in images} == {1}
    assert qc.CSSCode(code.hx, code.hz).k == code.k


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("spec", SMALL)
def test_an_error_fires_its_syndrome(spec, basis):
    code = qc.code(spec)
    error = "".join(np.random.default_rng(0).choice(list("IXYZ"), code.n))
    flips = "\n".join(f"{pauli}_ERROR(1) {qubit}" for qubit, pauli in enumerate(error) if pauli != "I")
    lines = str(qc.circuit(code, "bit_flip", 0, basis)).splitlines()
    circuit = stim.Circuit("\n".join(flips if line.startswith("X_ERROR") else line for line in lines))
    detectors, observables = circuit.compile_detector_sampler().sample(4, separate_observables=True)
    x, z = stim.PauliString(error).to_numpy()
    logicals = np.vstack([{"X": code.logical_x, "Z": code.logical_z}[kind].toarray() for kind in basis])
    assert (detectors == code.syndrome(error)).all()
    assert (observables == logicals @ np.concatenate([z, x]).astype(int) % 2).all()


@pytest.mark.parametrize("degrees", [{}, {"d1": 3, "d2": 5}])
def test_gates_are_linear_and_depth_is_logarithmic(degrees):
    sizes = [256, 1024, 4096, 16384]
    encoders = [qc.encoder(qc.spielman(k, **degrees)) for k in sizes]
    assert all(
        encoder.gate_count == encoder.cnot_count < 13 * 4 * k
        for k, encoder in zip(sizes, encoders, strict=True)
    )
    steps = np.diff([encoder.depth for encoder in encoders])
    assert steps.min() > 0
    assert steps.max() < 1.5 * steps.min()  # Equal steps for equal factors; a power of k would give more.


def test_one_stage_has_constant_depth():
    depths = [qc.encoder(qc.error_reduction(4 * m, m, 5, 9)).depth for m in (256, 2048, 16384)]
    assert max(depths) <= (20 + 5) * 2 + 2 * 9  # Each group's two degrees.
    assert max(depths) - min(depths) <= 4


@pytest.mark.parametrize("k", [32, 34, 64, 66, 130, 250, 1000])
def test_the_default_rate_is_exactly_a_quarter(k):
    assert (qc.spielman(k).n, qc.spielman(k).k) == (4 * k, k)


@pytest.mark.parametrize("rate", [0.3, 0.5, 0.8])
def test_a_higher_rate_is_met_closely(rate):
    assert rate <= 2001 / qc.spielman(2001, rate=rate).n < rate + 0.005


def test_the_base_code_has_no_logical_operator_of_weight_below_five():
    code = qc.spielman(64)
    for checks in (code.hx, code.hz):
        columns = [int("".join(map(str, column)), 2) for column in checks.toarray().T]
        sums = [0, *columns, *(a ^ b for a, b in itertools.combinations(columns, 2))]
        assert len(set(sums)) == len(sums)


def test_columns_of_weight_two_form_no_cycle():
    matrix = near_regular(300, np.full(250, 2), SeededStream(0))
    assert gf2.rank(matrix) == 250


def test_the_default_code_never_changes():
    """A fingerprint, not a fact: stored results name this code by its spec alone."""
    assert qc.spielman(1024).__content_digest__() == "f7246a7c64a6"


@pytest.mark.parametrize(("k", "rate"), [(66, 0.25), (128, 0.5), (256, 0.5), (1024, 0.75), (2304, 0.9)])
def test_no_two_message_qubits_have_the_same_syndrome(k, rate):
    code = qc.spielman(k, rate=rate)
    for checks in (code.hx, code.hz):
        assert len(np.unique(checks.toarray().T[:k], axis=0)) == k


def test_a_seed_fixes_the_code():
    first, again, other = (str(qc.encoder(qc.spielman(128, seed)).circuit) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("height", "width", "weight"), [(512, 2048, 5), (1024, 1024, 9), (10, 40, 9), (3, 7, 3)]
)
def test_graphs_are_near_regular(height, width, weight):
    matrix = near_regular(height, np.full(width, weight), SeededStream(0)).toarray().astype(int)
    assert set(matrix.sum(axis=0)) == {weight}
    assert np.ptp(matrix.sum(axis=1)) <= (
        2 if height > 2 * weight else 4
    )  # A nearly full matrix leaves little choice.


def test_graphs_have_far_fewer_four_cycles_than_chance():
    by_chance = ((5 - 1) * (20 - 1)) ** 2 / 4
    [graphs] = qc.error_reduction(4096, 1024, 5, 9).expansion()
    assert graphs["A"].four_cycles + graphs["B"].four_cycles < by_chance / 50


@pytest.mark.parametrize(("height", "width"), [(9, 18), (80, 120)])
def test_expansion_agrees_with_brute_force(height, width):
    matrix = (np.random.default_rng(1).random((height, width)).argsort(axis=0) < 3).astype(int)
    found, overlaps = measure(gf2.mod2(matrix)), (matrix.T @ matrix)[np.triu_indices(width, 1)]
    assert found.four_cycles == sum(math.comb(overlap, 2) for overlap in overlaps) > 0
    scaled = matrix / np.sqrt(np.outer(np.maximum(matrix.sum(axis=1), 1), matrix.sum(axis=0)))
    assert found.second_singular_value == pytest.approx(np.linalg.svd(scaled)[1][1], abs=0.005)
    assert found.small_sets[2] == (6 - overlaps.max()) / 6
    if width < 20:
        fours = itertools.combinations(range(width), 4)
        assert found.small_sets[4] >= min(matrix[:, four].any(axis=1).sum() for four in fours) / 12


@pytest.mark.parametrize(
    ("spec", "remedy"),
    [
        ("spielman(101)", "k=100 or k=102"),
        ("spielman(4)", "k=32"),
        ("spielman(256, rate=0.1)", "rate=0.25"),
        ("spielman(64, d1=5, d2=9, rate=0.9)", "k=1296 or rate=0.307"),
        ("spielman(31, rate=1)", "k=32 with rate=0.25"),
        ("spielman(33, rate=0.2)", "k=32 with rate=0.25"),
        ("spielman(64, d1=5)", "both d1 and d2"),
        ("spielman(64, d1=40, d2=5)", "from 1 to 16"),
        ("error_reduction(10, 4)", "m=9 or more, or degrees of at most 4"),
    ],
)
def test_what_cannot_be_built_is_refused_with_what_can(spec, remedy):
    with pytest.raises(qc.InputError, match=remedy):
        qc.code(spec)


def test_a_large_code_needs_no_dense_matrix():
    code = qc.spielman(8192)
    assert qc.circuit(code, p=0.01).num_detectors == 3 * 8192
    with pytest.raises(qc.InputError, match="dense"):
        _ = code.hx

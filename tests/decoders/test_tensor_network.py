"""tensor_network against brute force, lookup, closed forms and published rates."""

import functools
import math
import re

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders.tensor_network import _plan
from qsim_codes.decoders.tensor_network._truncated import TruncatedSweep
from qsim_codes.errors import StudyWarning
from tests.decoders import support
from tests.decoders.support import all_syndromes, memory, packed, predict

sample = functools.partial(support.sample, decompose=False)


def unrotated(d):
    return f"hypergraph_product(repetition({d}), repetition({d}))"


def compiled(dem, chi=None):
    return qc.decoder(f"tensor_network({chi})").compile_decoder_for_dem(dem=dem)


def untagged(dem):
    return stim.DetectorErrorModel(re.sub(r"\[.*\]", "", str(dem)))


def with_noise(code, channels, basis="XZ"):
    """The code-capacity circuit with these lines as its noise."""
    text = str(qc.circuit(code, "depolarizing", 0.1, basis))
    return stim.Circuit(re.sub(r"DEPOLARIZE1.*", "\n".join(channels), text))


def shuffled(spec):
    """The code as bare matrices, with its qubits and checks in a random order."""
    code, random = qc.code(spec), np.random.default_rng(3)
    order = random.permutation(code.n)
    return qc.CSSCode(*(random.permutation(checks.toarray()[:, order]) for checks in (code.hx, code.hz)))


@pytest.fixture
def truncating(monkeypatch):
    """A function after which even a narrow code gets the matrix product state."""

    def start():
        monkeypatch.setattr(_plan, "_NOT_WORTH_A_SEARCH", -1)
        monkeypatch.setattr(_plan, "_WIDEST_TRELLIS", -1)

    return start


@pytest.mark.parametrize("method", ["exact", "truncated"])
@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("spec", ["surface(3)", "xzzx(3)", "color(3)"])
def test_equals_a_sum_over_all_errors_when_each_qubit_has_its_own_noise(spec, basis, method, truncating):
    code = qc.code(spec)
    rates = np.random.default_rng(0).uniform(0.03, 0.1, (code.n, 3))
    channels = [f"PAULI_CHANNEL_1({x}, {y}, {z}) {qubit}" for qubit, (x, y, z) in enumerate(rates)]
    dem, *_ = sample(with_noise(code, channels, basis), 1)
    logicals = {"X": code.logical_x, "Z": code.logical_z}
    rows = np.vstack([*(logicals[kind].toarray() for kind in basis), code.stabilizers.toarray()])
    flipped_by_z, flipped_by_x = np.split((1 << np.arange(len(rows))) @ rows, 2)
    outcomes, chances = np.zeros(1, int), np.ones(1)
    for x, z, own in zip(flipped_by_x, flipped_by_z, rates, strict=True):
        outcomes = np.bitwise_xor.outer(outcomes, [0, x, x ^ z, z]).ravel()
        chances = np.outer(chances, [1 - own.sum(), *own]).ravel()
    classes = np.bincount(outcomes, chances).reshape(-1, 1 << len(basis))
    if method == "truncated":
        truncating()
    result = compiled(dem, 64).decode(packed(all_syndromes(code.n - 1)[:, ::-1]))
    second, first = np.sort(classes, axis=1)[:, -2:].T
    assert result.confidence == pytest.approx(np.log(first / second), abs=2e-5)
    assert np.array_equal(result.predictions[:, 0], classes.argmax(axis=1))


@pytest.mark.parametrize("form", [lambda dem: dem, untagged], ids=["code", "model alone"])
@pytest.mark.parametrize(
    ("code", "noise", "basis"),
    [
        ("surface(4)", "depolarizing", "XZ"),
        ("color(5)", "biased(10)", "Z"),
        ("color_488(5)", "depolarizing", "XZ"),
        ("rectangular_surface(3, 5)", "pauli(x=1, z=2)", "XZ"),
        (unrotated(3), "pauli(y=1)", "XZ"),
        ("xzzx(5)", "phase_flip", "X"),
        ("deform(surface(3), H_YZ)", "biased(100)", "XZ"),
    ],
)
def test_equals_lookup_except_on_ties(code, noise, basis, form):
    dem, detectors, _ = sample(qc.circuit(code, noise, 0.2, basis), 300)
    result = compiled(form(dem)).decode(packed(detectors))
    is_decided = result.confidence > 1e-9
    assert is_decided.mean() > 0.7
    assert np.array_equal(
        result.predictions[is_decided], packed(predict("lookup", dem, detectors))[is_decided]
    )


@pytest.mark.parametrize(
    ("code", "noise", "p", "chi"),
    [
        ("surface(9)", "depolarizing", 0.15, 16),
        ("surface(9)", "depolarizing", 1e-6, 16),
        ("xzzx(9)", "biased(100)", 0.3, 16),
        ("rectangular_surface(5, 11)", "pauli(x=1, z=2)", 0.15, 8),
        (unrotated(5), "depolarizing", 0.15, 16),
        ("color(7)", "depolarizing", 0.15, 32),
        ("color_488(7)", "depolarizing", 0.15, 32),
    ],
)
def test_truncation_is_close_to_exact_contraction(code, noise, p, chi, truncating):
    dem, *_ = sample(qc.circuit(code, noise, p, "XZ"), 1)
    shots = packed(sample(qc.circuit(code, noise, max(p, 0.05), "XZ"), 24)[1])
    exact = compiled(dem, 256).decode(shots)
    truncating()
    result = compiled(dem, chi).decode(shots)
    assert result.confidence == pytest.approx(exact.confidence, abs=0.03)
    assert np.array_equal(*(each.predictions[exact.confidence > 0.03] for each in (result, exact)))


@pytest.mark.parametrize(("spec", "chi"), [("surface(9)", 16), ("color(7)", 32)])
def test_finds_the_layout_of_shuffled_matrices_from_the_model_alone(spec, chi, truncating):
    dem, detectors, _ = sample(qc.circuit(shuffled(spec), "depolarizing", 0.15, "XZ"), 16)
    exact = compiled(dem, 256).decode(packed(detectors))
    truncating()
    result = compiled(untagged(dem), chi).decode(packed(detectors))
    assert result.confidence == pytest.approx(exact.confidence, abs=0.03)


@pytest.mark.parametrize(
    ("spec", "rim", "start"), [("surface(8)", 28, 15), ("color(9)", 24, 9), ("color_488(9)", 24, 9)]
)
def test_the_rim_has_its_corners_and_the_sweep_starts_on_the_logical_operators(spec, rim, start, monkeypatch):
    seen, arcs = [], _plan.Layout.arcs
    monkeypatch.setattr(_plan.Layout, "arcs", lambda *args: seen.append(args) or arcs(*args))
    code = shuffled(spec)  # While it lives, the tag finds it.
    compiled(sample(qc.circuit(code, "depolarizing", 0.1, "XZ"), 1)[0])
    [(layout, network)] = seen
    assert (len(layout.rim), arcs(layout, network)[1][0][1]) == (rim, start)


@pytest.mark.parametrize(("d", "p"), [(25, 0.4), (25, 1e-40)])
def test_dephased_xzzx_code_has_the_gap_of_a_repetition_code(d, p):
    dem, *_ = sample(qc.circuit(f"xzzx({d})", "phase_flip", p, "XZ"), 1)
    result = compiled(dem).decode(packed(np.zeros((1, dem.num_detectors))))
    assert result.confidence == pytest.approx([d * math.log((1 - p) / p)])


def test_a_class_that_underflows_on_the_way_can_still_win():
    length, flipped, p = 101, 45, 1e-12
    lines = [f"error({p}) D0 L0", *(f"error({p}) D{i} D{i + 1}" for i in range(length - 2))]
    dem = stim.DetectorErrorModel("\n".join([*lines, f"error({p}) D{length - 2}"]))
    result = compiled(dem).decode(packed(np.eye(length - 1)[[flipped - 1, length - flipped - 1]]))
    assert result.predictions.tolist() == [[1], [0]]
    assert result.confidence == pytest.approx([(length - 2 * flipped) * math.log((1 - p) / p)] * 2)


def test_parts_that_flip_one_observable_are_weighed_together():
    dem = stim.DetectorErrorModel("error(0.2) D0 L0\nerror(0.3) D0\nerror(0.4) D1 L0\nerror(0.1) D1")
    odd, even = 0.14 * 0.06 + 0.24 * 0.36, 0.14 * 0.36 + 0.24 * 0.06
    result = compiled(dem).decode(packed([[1, 1]]))
    assert (result.predictions.tolist(), result.confidence) == ([[1]], pytest.approx([math.log(odd / even)]))


def test_a_syndrome_that_fixes_the_class_has_infinite_confidence():
    assert capabilities_of(qc.decoder("tensor_network")).confidence
    assert compiled(stim.DetectorErrorModel("error(0.1) D0 L0")).decode(packed([[1]])).confidence == [np.inf]


def test_a_truncated_shot_does_not_depend_on_its_batch():
    dem, detectors, _ = sample(qc.circuit("surface(13)", "depolarizing", 0.1, "Z"), 23)
    decode, shots = compiled(dem, 6).decode, packed(detectors)
    whole, parts = decode(shots), [decode(part) for part in np.split(shots[::-1], [0, 1, 6])]
    assert np.array_equal(np.concatenate([part.confidence for part in parts])[::-1], whole.confidence)
    assert np.array_equal(np.vstack([part.predictions for part in parts])[::-1], whole.predictions)


@pytest.mark.parametrize("spoiled_up_to", [16, 64])
def test_a_negative_weight_is_contracted_again_and_then_given_up_on(spoiled_up_to, truncating, monkeypatch):
    dem, detectors, _ = sample(qc.circuit("surface(5)", "depolarizing", 0.1, "XZ"), 3)
    exact, contract = compiled(dem).decode(packed(detectors)), TruncatedSweep.contract
    truncating()
    decode = compiled(dem, 16).decode

    def spoiled(self, *args):
        weights = contract(self, *args)
        if self.chi <= spoiled_up_to:
            weights.logs[0, 0], weights.signs[0, 0] = 0, -1
        return weights

    monkeypatch.setattr(TruncatedSweep, "contract", spoiled)
    if spoiled_up_to == 16:
        assert decode(packed(detectors)).confidence == pytest.approx(exact.confidence, abs=1e-4)
        return
    with pytest.warns(StudyWarning, match="Raise tensor_network's chi"):
        result = decode(packed(detectors))
    assert result.gave_up.tolist() == [True, False, False]
    assert result.confidence == pytest.approx([0, *exact.confidence[1:]], abs=1e-4)


def test_heavy_truncation_is_avoided_or_warned_of(truncating):
    dem, detectors, _ = sample(qc.circuit("surface(11)", "depolarizing", 0.18, "XZ"), 8)
    low, high = (compiled(dem, chi).decode(packed(detectors)).confidence for chi in (2, 256))
    assert np.array_equal(low, high)
    truncating()
    with pytest.warns(StudyWarning, match="chi=2 truncates heavily"):
        compiled(dem, 2)


@pytest.mark.parametrize(
    ("circuit", "reason"),
    [
        (lambda: qc.circuit("toric(4)", "depolarizing", 0.1), r"planar code.*toric\(d=4\)"),
        (lambda: qc.circuit("bb(72)", "bit_flip", 0.1), "planar code"),
        (lambda: qc.circuit("surface(3)", "erasure", 0.1), "heralded"),
        (lambda: qc.circuit("fold(surface(4), 2)", "depolarizing", 0.1), "symbols"),
        (lambda: qc.circuit("surface(3)", p=0.001, experiment="memory"), "Circuit-level noise"),
        (memory, "Circuit-level noise"),
        (lambda: with_noise("surface(5)", ["E(0.1) X6 X18"]), "no one-qubit error"),
    ],
)
def test_refuses_other_models_with_the_reason(circuit, reason):
    with pytest.raises(qc.InputError, match=reason):
        compiled(sample(circuit(), 1)[0])


@pytest.mark.parametrize(("spec", "chi"), [("surface(15)", 16), ("color(13)", 48)])
def test_the_default_bond_dimension_follows_the_code(spec, chi, monkeypatch):
    seen = []
    monkeypatch.setattr(_plan, "_tried", lambda _, sweep: (seen.append(sweep.chi), False))
    compiled(sample(qc.circuit(spec, "depolarizing", 0.1, "XZ"), 1)[0])
    assert seen == [chi]


def test_refuses_too_many_classes():
    with pytest.raises(qc.InputError, match="over 256"):
        compiled(stim.DetectorErrorModel("\n".join(f"error(0.1) D0 L{index}" for index in range(10))))


@pytest.mark.parametrize(
    ("code", "noise", "p", "chi", "reason"),
    [
        (unrotated(11), "pauli(y=1)", 0.2, 4, "loses the likeliest errors"),
        ("surface(5)", "depolarizing", 1e-12, 8, "rounding"),
        ("color(15)", "depolarizing", 0.1, 256, "512 MiB"),
    ],
)
def test_refuses_what_truncation_cannot_do(code, noise, p, chi, reason, truncating):
    truncating()
    with pytest.raises(qc.InputError, match=reason):
        compiled(sample(qc.circuit(code, noise, p, "XZ"), 1)[0], chi)


@pytest.mark.parametrize(("spec", "failures", "shots"), [("surface(9)", 310, 4000), ("color(9)", 164, 2000)])
def test_fails_as_often_as_qecsim(spec, failures, shots):
    dem, detectors, observables = sample(qc.circuit(spec, "depolarizing", 0.13, "XZ"), shots)
    ours = (predict("tensor_network", dem, detectors) != observables).any(axis=1).sum()
    assert ours == pytest.approx(failures, abs=2.5 * math.sqrt(2 * failures))


@pytest.mark.slow
def test_stock_sinter_decodes_a_file_of_a_code_that_it_cannot_rebuild(tmp_path):
    qc.circuit(shuffled("color(5)"), "depolarizing", 0.01, "XZ").to_file(path := tmp_path / "mine.stim")
    [stats] = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit_path=path)],
        decoders=["tensor_network"],
        custom_decoders=qc.sinter_decoders(),
        max_shots=2000,
    )
    assert stats.shots == 2000
    assert stats.errors < 15  # About 1 is expected, and over 100 without decoding.

"""The linear-time codes' light logical operators, and where they are reported."""

import json

import numpy as np
import pytest
import stim
from typer.testing import CliRunner

import qsim_codes as qc
from qsim_codes.analysis._caveats import code_caveats, marks
from qsim_codes.cli._app import app
from qsim_codes.codes._construction import Stages, built_by


@pytest.mark.parametrize(
    ("spec", "weights"),
    [
        ("spielman(4096)", (5, 7)),
        ("spielman(256)", (4, 4)),
        ("error_reduction(64, 96)", (6, 6)),
        ("error_reduction(64, 32, d2=0)", (1, 6)),
    ],
)
def test_stim_sees_a_logical_error_and_no_detection(spec, weights):
    code = qc.code(spec)
    circuit = qc.circuit(code, noise="depolarizing", p=0.125, basis="XZ")
    [at] = (at for at, line in enumerate(circuit) if line.name == "DEPOLARIZE1")
    for pauli, weight in zip("XZ", weights, strict=True):
        qubits = built_by(code, Stages).low_weight_logicals[pauli]
        error = stim.Circuit(f"{pauli}_ERROR(1) {' '.join(map(str, qubits))}")
        sampler = (circuit[:at] + error + circuit[at + 1 :]).compile_detector_sampler()
        detectors, observables = sampler.sample(1, separate_observables=True)
        assert (len(qubits), detectors.any(), observables.any()) == (weight, False, True)


def test_the_distance_search_starts_from_the_light_operator():
    code = qc.spielman(256)
    assert code.distance(seconds=0).upper == 4
    assert np.count_nonzero(qc.fold(code, 2).distance(seconds=0).witness) == 4


def test_the_code_command_gives_the_bound_unasked():
    text, as_json = (CliRunner().invoke(app, ["code", "spielman(256)", *more]) for more in ([], ["--json"]))
    assert "distance at most 4: X on qubits 8, 34, 106, 147 is" in text.stdout
    assert json.loads(as_json.stdout)["distance_at_most"] == 4


@pytest.mark.parametrize(
    ("code", "caveat"),
    [
        ("spielman(k=4096, seed=0, d1=None, d2=None, rate=0.25)", "distance at most 5"),
        ("fold(code=spielman(k=256), m=2)", "distance at most 4"),
        ("unfold(code=fold(code=lengthen(code=spielman(k=256)), m=5))", "distance at most 4"),
        ("compose(code=spielman(k=1024), message=spielman(k=256))", "a part has distance at most 4"),
        ("lengthen(code=subcode(code=spielman(k=256)))", "a part has distance at most 4"),
        ("concatenate(outer=spielman(k=256), inner=steane)", "a part has distance at most 4"),
        ("puncture(code=spielman(k=1000000))", "a part's distance not computed, and may be very low"),
        ("lengthen(code=steane)", None),
        ("spielman(k=1000000)", "distance not computed, and may be very low"),
        ("error_reduction(k=1000000, m=250000, d1=[2.5, 7])", "distance at most 4"),
        ("surface(d=3)", None),
        ("spielman", None),
        ("spielman(k=3)", None),
        ('spielman(k=file("absent.txt"))', None),
        ("not a spec [[", None),
        (["spielman(k=256)"], None),
        (None, None),
    ],
)
def test_a_row_has_a_caveat_only_if_its_code_is_staged(code, caveat):
    assert (marks(code_caveats({"code": code})) or None) == caveat


def test_derived_codes_keep_the_caveat_in_the_code_command_and_as_an_output():
    spec = "lengthen(spielman(256))"
    text, as_json = (CliRunner().invoke(app, ["code", spec, *more]) for more in ([], ["--json"]))
    assert "caveat      distance at most 4: so few" in text.stdout
    assert json.loads(as_json.stdout)["caveats"][0].startswith("distance at most 4")
    assert marks(code_caveats({"output": qc.code(spec).name})) == "output code: distance at most 4"

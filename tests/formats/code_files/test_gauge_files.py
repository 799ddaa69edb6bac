"""Gauge generators in files."""

import json
from pathlib import Path

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.analysis._names import ingredients
from qsim_codes.families._subsystem import bacon_shor, subsystem

ROWS = bacon_shor(3).gauge_generators.toarray()
GX, GZ = ROWS[:6, :9], ROWS[6:, 9:]
PAULIS = ["".join("IXZ"[x + 2 * z] for x, z in zip(row[:9], row[9:], strict=True)) for row in ROWS]


def table(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in matrix)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


TEXTS = {
    "strings": "\n".join(PAULIS),
    "heading": "# gauge operators\nGauge:\n" + "\n".join(PAULIS),
    "labels": "\n".join(f"gauge_{at} = {each}" for at, each in enumerate(PAULIS)),
    "blocks": table(ROWS),
    "interleaved": table(ROWS.reshape(12, 2, 9).transpose(0, 2, 1).reshape(12, 18)),
    "two matrices": f"Gz:\n{table(GZ)}Gx:\n{table(GX)}",
    "json": json.dumps({"gauge_generators": PAULIS}),
    "json sides": json.dumps({"gx": GX.tolist(), "gauge_z": GZ.tolist()}),
}


@pytest.mark.parametrize("form", TEXTS)
def test_gauge_generators_are_read_in_each_form(form):
    Path("code.txt").write_text(TEXTS[form])
    for code in (subsystem(Path("code.txt")), qc.code('subsystem(file("code.txt"))')):
        assert np.array_equal(code.gauge_generators.toarray(), ROWS)
        assert code.name.startswith('subsystem("code.txt", digest=')
    with pytest.raises(qc.InputError, match=r"subsystem\(\.\.\.\)"):
        qc.file("code.txt")


def test_matrices_are_read_from_python_and_from_a_spec():
    np.savez("code.npz", Gx=GX, Gz=GZ)
    spelt = qc.code(f"subsystem({GX.tolist()}, {GZ.tolist()})")
    halves = subsystem(ROWS[:, :9], ROWS[:, 9:], layout="blocks")
    assert subsystem(ROWS.T, transpose=True).name == halves.name
    for code in (subsystem(GX, GZ), subsystem((GX, GZ)), subsystem("code.npz"), qc.code(spelt.spec), halves):
        assert np.array_equal(code.gauge_generators.toarray(), ROWS)


@pytest.mark.parametrize("names", [["a.txt"], ["a.npz"], ["a.mtx"], ["a.alist"], ["x.mtx", "z.alist"]])
def test_an_export_holds_the_gauge_generators(names):
    qc.write_code("bacon_shor(3)", *names)
    assert np.array_equal(subsystem(*names).gauge_generators.toarray(), ROWS)


def test_signs_and_symbols_are_kept_or_refused():
    code = qc.fold(subsystem("-XXXX", "ZZZZ", "XXII", "ZIZI"), 2)
    qc.write_code(code, "a.npz")
    assert (subsystem("a.npz").signs.tolist(), subsystem("a.npz").n) == ([-1, 1], 2)
    with pytest.raises(qc.InputError, match="signs"):
        qc.write_code(qc.unfold(code), "a.mtx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({"stabilizers": ["XXXX", "ZZZZ"], "gauge": ["XXII", "ZIZI"]}), "both checks and gauge"),
        ("Gauge:\nXXII\nZIZI\nlogical_x = XIXI", "does not name checks"),
        ("1 1 0 1 0 1 1 0\n0 1 1 0 1 1 0 1", 'layout="blocks".*layout="interleaved".*options of subsystem'),
        (table(ROWS[:, :-1]), "12 by 17. If a row is a qubit"),
        (table(ROWS.T), "transpose=False; transpose=True"),
        ("1 1 0\n0 1 1\n1 0 1", "3 by 3"),
        (json.dumps({"q": 3, "gx": [[1, 2, 0]], "gz": [[0, 1, 2]]}), "qubits only"),
    ],
)
def test_a_file_that_may_mean_another_code_is_refused(text, message):
    Path("code.txt").write_text(text)
    with pytest.raises(qc.InputError, match=message):
        subsystem("code.txt")


def test_codes_from_unrelated_files_are_not_one_family():
    names = {}
    for path in ("bacon3.txt", "bacon5.txt", "other5.txt"):
        qc.write_code("bacon_shor(2)", path)
        names[path] = ingredients(subsystem(path).name)
    assert names["bacon3.txt"] == names["bacon5.txt"] != names["other5.txt"]


@pytest.mark.slow
def test_a_study_finds_the_file_beside_it(no_workers):
    Path("study").mkdir()
    qc.write_code("bacon_shor(3)", "study/code.txt")
    Path("study/a.toml").write_text("codes = ['subsystem(\"code.txt\")']\np = [0.1]\nmax_shots = 10\n")
    [row] = qc.run(qc.Study.from_file("study/a.toml"), workers=1)
    assert (row.json_metadata["n"], row.json_metadata["k"]) == (9, 1)

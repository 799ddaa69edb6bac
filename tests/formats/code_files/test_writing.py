import json
import sys
import types

import numpy as np
import pytest
import scipy.io
import stim
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import qsim_codes as qc
from qsim_codes.cli._app import main
from tests.codes.qudit_examples import additive, five_qudit
from tests.formats.code_files.samples import FIVE, HX, HZ, SHOR
from tests.mutations import seeded
from tests.studies.in_process import sampled


def same(first, second):
    def facts(code):
        return code.q, code.n, code.k, code.ebits, code.signs.tolist(), code.stabilizers.toarray().tolist()

    return facts(first) == facts(second)


@seeded(40)
@given(
    st.integers(0, 99),
    st.integers(5, 12),
    st.sampled_from([2, 2, 3, 4, 9]),
    st.sampled_from(["mtx", "alist", "npz", "txt"]),
)
def test_a_random_css_code_comes_back_from_one_file_or_two(tmp_path_factory, seed, n, q, suffix):
    code, folder = (
        qc.random_css(n, 1, seed, q if suffix in ("mtx", "npz") else 2),
        tmp_path_factory.mktemp("codes"),
    )
    one, x, z = (folder / f"{name}.{suffix}" for name in ("one", "x", "z"))
    qc.write_code(code, one)
    assert same(qc.file(one, transpose=False if suffix == "alist" else None), code)
    if suffix != "txt" and (code.q == 2 or suffix == "mtx"):
        qc.write_code(code, x, z)
        assert same(qc.file(x, z, transpose=False), code)


@pytest.mark.parametrize(
    ("code", "suffixes"),
    [
        (lambda: qc.five_qubit(), "mtx alist npz txt"),
        (lambda: qc.code('stabilizers("XXXX", "ZZZZ", "YYYY", "-YYII")'), "npz txt"),
        (lambda: qc.StabilizerCode([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]]), "mtx alist npz txt"),
        (lambda: five_qudit(25), "mtx npz"),
        (lambda: additive(4), "npz"),
        (lambda: qc.fold("shor", 3), "npz"),
        (lambda: qc.entanglement_assisted("hamming(2, 4)", "repetition(5, 4)"), "npz"),
    ],
)
def test_a_format_holds_the_whole_code_or_is_refused(tmp_path, code, suffixes):
    code = code()
    for suffix in ("mtx", "alist", "npz", "txt"):
        path = tmp_path / f"code.{suffix}"
        if suffix in suffixes:
            qc.write_code(code, path)
            assert same(qc.file(path), code)
        else:
            with pytest.raises(qc.InputError, match="cannot hold"):
                qc.write_code(code, path)
            assert not path.exists()


def test_scipy_and_stim_read_what_is_written(tmp_path):
    qc.write_code("shor", tmp_path / "x.mtx", tmp_path / "z.npz")
    qc.write_code("five_qubit", tmp_path / "five.txt")
    assert np.array_equal(scipy.io.mmread(tmp_path / "x.mtx").toarray(), HX)
    assert np.array_equal(sparse.load_npz(tmp_path / "z.npz").toarray(), HZ)
    assert stim.PauliString((tmp_path / "five.txt").read_text().split()[0]) == stim.PauliString("XZZXI")


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "z.mtx").write_text("mine")
    with pytest.raises(qc.InputError, match="exists"):
        qc.write_code("shor", tmp_path / "x.mtx", tmp_path / "z.mtx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_command_exports_and_reads(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "steane").write_text("XX\n")  # A name is a spec before it is a file.
    for arguments in (
        ["steane", "--export", "x (1).alist", "--export-hz", "z.alist"],
        ["x (1).alist", "z.alist"],
    ):
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["code", *arguments, "--json"])
        assert json.loads(capsys.readouterr().out) == {"n": 7, "k": 1, "q": 2, "css": True}
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["code", "missing.mtx"])
    assert "cannot read missing.mtx" in capsys.readouterr().err


def test_results_follow_a_files_content_and_not_its_folder(tmp_path):
    ids = []
    for folder, code in (("a", five_qudit(3)), ("b", five_qudit(3)), ("c", qc.quantum_mds(3, 5, 3))):
        qc.write_code(code, tmp_path / folder / "code.mtx")
        [stats] = sampled(
            qc.Study(codes=f'file("{tmp_path / folder}/code.mtx")', noise="weight(1)", max_shots=20)
        )
        assert stats.errors == 0
        assert stats.json_metadata["code"].startswith('file("code.mtx", digest=')
        ids.append(stats.strong_id)
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize("spec", ['file("{}")', 'fold(file("{}"), 1)', "fold('file(\"{}\")', 1)", "this:s"])
def test_a_tag_never_opens_a_file_or_imports_a_module(tmp_path, spec):
    qc.write_code("steane", tmp_path / "steane.txt")
    text = str(qc.circuit("steane", "erasure", 0.1).detector_error_model(approximate_disjoint_errors=True))
    model = stim.DetectorErrorModel(
        text.replace("code=steane", "code=" + spec.format(tmp_path / "steane.txt"))
    )
    with pytest.raises(qc.InputError, match="needs a file or a plug-in"):
        qc.erasure_decoder().compile_decoder_for_dem(dem=model)
    assert "this" not in sys.modules


def test_matrices_and_pauli_strings_are_codes():
    strings = [stim.PauliString(text) for text in ("XZZXI", "IXZZX", "XIXZZ", "ZXIXZ")]
    for given_, expected in (
        (FIVE, FIVE),
        (sparse.csc_matrix(FIVE.T), FIVE),
        (strings, FIVE),
        ((HX, sparse.csr_array(HZ)), SHOR),
    ):
        assert np.array_equal(qc.code(given_).stabilizers.toarray(), expected)
    assert qc.circuit(strings, p=0.1).num_detectors == 4
    with pytest.raises(qc.InputError, match=r"several ways .* StabilizerCode takes rows"):
        qc.code(np.array([[1, 1, 0, 0]]))
    with pytest.raises(qc.InputError, match="is not a code"):
        qc.code(types.SimpleNamespace())


def test_qldpc_codes_are_codes():
    codes = pytest.importorskip("qldpc").codes
    assert same(
        qc.code(codes.SteaneCode()), qc.CSSCode(codes.SteaneCode().matrix_x, codes.SteaneCode().matrix_z)
    )
    assert qc.code(codes.FiveQubitCode()).distance().lower == 3
    assert qc.hypergraph_product(codes.RingCode(3), codes.RingCode(3)).k == 2
    assert qc.code(codes.CSSCode([[1, 1, 0]], [[0, 1, 1]])).num_gauge_qubits == 1

"""Study files, statistics and saved shots that were retyped, damaged or made to do harm."""

import collections
import csv
import io
import json
import os
import sys
import threading

import pytest
from hypothesis import given

import qsim_codes as qc
from qsim_codes.formats._text import read_text
from tests.mutations import mutations, seeded
from tests.studies.rows import csv_text, foreign_row, row

STUDY = 'codes = ["toric(d=3)"]\np = [0.1, 0.2]\nbasis = "X"\nmax_shots = 100\ncircuits = "a.stim"\n'
HEADER = {
    "format": 1,
    "decoder": "lookup",
    "circuit": "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]",
}
SHOT = '{"detectors":[0],"observables":[0]}\n'


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def save(text, name="mine.txt"):
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    return save


def sheet(shots, seconds, delimiter=";"):
    output = io.StringIO()
    names = ["Shots", "Errors", "Discards", "Seconds", "Decoder", "Strong Id", "JSON metadata", "", ""]
    rows = [names, [shots, 1, 0, seconds, "bp", "a", '{"p":0.1}', "", "", ""]]
    csv.writer(output, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    return f"sep={delimiter}\n# one strong_id a task\n{output.getvalue()}"


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("shots", "seconds", "expected"),
    [
        ("1E+06", "2", (10**6, 2)),
        ("2,50E+05", "0,125", (250_000, 0.125)),
        ("1,000,000", "1,234.5", (10**6, 1234.5)),
        ("1.000.000", "1.234,5", (10**6, 1234.5)),
        ("1\N{NARROW NO-BREAK SPACE}000", "1.234", (1000, 1.234)),
        ("12,000", "1.5", (12_000, 1.5)),
        ("12.000", "1,5", (12_000, 1.5)),
        ("12,000.00", "1E-03", (12_000, 0.001)),
    ],
)
def test_a_spreadsheets_numbers_are_read(saved, shots, seconds, expected, delimiter):
    [stats] = qc.read_stats(saved(sheet(shots, seconds, delimiter)))
    assert (stats.shots, stats.seconds) == expected


@pytest.mark.parametrize(
    ("shots", "seconds"),
    [("12,000", "2"), ("12,000", "1,5"), ("1,5", "1.5"), ("1.25E+01", "2"), ("1E+99", "2")],
)
def test_a_count_that_is_ambiguous_or_not_whole_is_refused(saved, shots, seconds):
    with pytest.raises(qc.InputError, match="line 4: shots must be"):
        qc.read_stats(saved(sheet(shots, seconds)))


def test_a_rounded_count_is_pointed_out(saved):
    with pytest.warns(qc.StudyWarning, match="line 4: shots .* rounded"):
        assert qc.read_stats(saved(sheet("1.23457E+11", "2")))[0].shots == 123_457_000_000


def test_a_long_cell_is_read_and_the_csv_modules_limit_is_put_back(saved):
    counts = collections.Counter({f"obs_mistake_mask={mask:030b}": 1 for mask in range(4000)})
    text, limit = csv_text(row().with_edits(custom_counts=counts)), csv.field_size_limit()
    assert len(text) > 200_000
    assert qc.read_stats(saved(text))[0].custom_counts == counts
    assert csv.field_size_limit() == limit


def test_a_quote_in_a_comment_hides_no_rows(saved):
    text = csv_text(row(), row()).replace("\n", '\n# run,"two\n', 1)
    assert qc.read_stats(saved(text))[0].shots == 2000


def test_a_study_files_keys_may_have_capitals(saved):
    assert qc.Study.from_file(saved(STUDY.replace("codes", "Codes"))) == qc.Study.from_file(saved(STUDY))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("seed = -1", "line 6: seed must be"),
        ("P = 0.3", "line 6: p is given twice"),
        ('decoders = ["bp("]', "line 6: cannot read the spec"),
        ("[study]", "line 6: study is a table"),
        ("seed = 0x" + "f" * 5000, "100 digits"),
        ("seed = " + "9" * 5000, "100 digits"),
        ("seed = " + "[" * 5000, "nested"),
        ("a." * 5000 + "b = 1", "nested"),
        (f"rounds = {[1] * 400}\nnoise = {['a'] * 400}", "320,001 tasks"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_study_names_its_fault(saved, line, message):
    with pytest.raises(qc.InputError, match=rf"mine\.txt.*{message}"):
        qc.Study.from_file(saved(STUDY + line))


def test_brackets_and_dots_in_strings_and_comments_are_not_nesting(saved):
    name = "a" + "[." * 200
    assert qc.Study.from_file(saved(f"# {name}\nname = '{name}'\np = {[0.5] * 200}")).name == name


def test_tasks_are_counted_before_a_range_is_listed():
    with pytest.raises(qc.InputError, match="past the limit of 100,000"):
        qc.Study(codes="steane", rounds=range(1, 10**30))


@pytest.mark.parametrize(
    "spec",
    [
        'file("{0}a.mtx", "{0}b.mtx")',
        'f(x=[g(file(hz="{0}b", path="{0}a", layout="c"))], y="a.mtx")',
        'f("file(\\"{0}a\\")", file("/elsewhere/a"))',
    ],
)
def test_code_files_are_found_beside_the_study_file(saved, spec):
    path = saved(f"codes = ['{spec.format('')}', 'toric( 3 )']\noutput = '{spec.format('')}'")
    study, expected = qc.Study.from_file(path), spec.format(f"{path.parent.as_posix()}/")
    assert (study.codes, study.output) == ((expected, "toric( 3 )"), expected)


def test_a_study_file_passes_no_values_to_a_function_that_is_not_a_decoders(saved, tmp_path):
    path = saved(f"codes = 'steane'\np = 0.1\ndecoders = 'os:makedirs(\"{tmp_path.as_posix()}/made\")'")
    with pytest.raises(qc.InputError, match=r"must be a sinter\.Decoder"):
        qc.run(path, out=tmp_path / "out")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("decoder", ["planted:f", 'css(x="planted\\x3af", z=lookup)'])
def test_saved_shots_import_nothing(saved, monkeypatch, decoder):
    monkeypatch.syspath_prepend(saved("", "planted.py").parent)
    with pytest.raises(qc.InputError, match="only if you name it"):
        qc.replay(saved(json.dumps(HEADER | {"decoder": decoder}) + "\n" + SHOT))
    assert "planted" not in sys.modules


@pytest.mark.parametrize(
    ("circuit", "shots", "message"),
    [
        (HEADER["circuit"], "\n# mine\n" + SHOT.replace("[0]", "[1]"), "line 5: detectors"),
        (HEADER["circuit"], "[" * 5000 + "\n", "line 3: .*nested"),
        ("REPEAT 999999999999 {\nDETECTOR\n}", SHOT, "limit"),
        ("REPEAT 9999999 {\nDETECTOR\n}", SHOT * 500, "bits in all"),
    ],
    ids=["line", "nested", "repeat", "bits"],
)
def test_bad_saved_shots_are_refused(saved, circuit, shots, message):
    with pytest.raises(qc.InputError, match=message):
        qc.replay(saved("A title\n" + json.dumps(HEADER | {"circuit": circuit}) + "\n" + shots))


def test_deep_metadata_is_refused(saved):
    with pytest.raises(qc.InputError, match=r"line 2: .*nested"):
        qc.read_stats(saved(csv_text(row()).replace(":0.1", ":" + "[" * 5000)))


def test_a_file_past_the_limit_is_refused(saved):
    os.truncate(path := saved("", "large"), 2**22 + 1)
    with pytest.raises(qc.InputError, match="limit of 4,194,304 bytes"):
        qc.Study.from_file(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_up_to_the_limit(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[csv_text(row())], daemon=True).start()
    assert len(qc.read_stats(pipe)) == 1
    threading.Thread(target=pipe.write_text, args=["#" * 101], daemon=True).start()
    with pytest.raises(qc.InputError, match="limit of 100 bytes"):
        read_text(pipe, 100)


@seeded(200)
@given(text=mutations(STUDY, ["true", "2020-01-01", "{a=1}", "file(1)", "\\u0000", "inf"]))
def test_a_damaged_study_is_valid_or_refused(saved, text):
    try:
        study = qc.Study.from_file(saved(text))
    except qc.InputError as error:
        assert "mine.txt" in str(error)  # noqa: PT017
    else:
        assert all(0 <= p <= 1 for p in study.p)


@pytest.mark.filterwarnings("ignore::qsim_codes.errors.StudyWarning")
@seeded(200)
@given(text=mutations(sheet("12,000", "1.5", ","), ["E+", "strong_id", "null", "²"]))
def test_damaged_statistics_are_valid_or_refused(saved, text):
    try:
        found = qc.read_stats(saved(text))
    except qc.InputError as error:
        assert "mine.txt" in str(error)  # noqa: PT017
    else:
        assert all(0 <= stats.errors <= stats.shots and stats.seconds >= 0 for stats in found)


def test_a_row_without_p_leaves_the_reports_plot(tmp_path):
    (tmp_path / "stats.csv").write_text(csv_text(row(), foreign_row({"a": 1})))
    page = qc.report(tmp_path).read_text(encoding="utf-8")
    assert "<img" in page
    assert "table only: 1 of 2" in page

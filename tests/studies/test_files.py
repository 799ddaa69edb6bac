import collections
import csv
import io

import numpy as np
import pytest
import sinter

import qsim_codes as qc
from tests.studies.rows import ROOT, csv_text, row

TEXT = csv_text(row(), row(p=0.2, errors=70), row(shots=500, errors=3))


def with_semicolons(text):
    output = io.StringIO()
    csv.writer(output, delimiter=";", lineterminator="\n").writerows(csv.reader(io.StringIO(text)))
    return output.getvalue().replace("1.50", "1,50")


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        f"My results\n\n{TEXT}\n,,,\n".encode(),
        with_semicolons(TEXT).encode(),
        (csv_text(row(), row(p=0.2, errors=70)) + csv_text(row(shots=500, errors=3))).encode(),
    ],
    ids=["plain", "utf-16", "windows", "title", "semicolons", "joined"],
)
def test_statistics_add_up_however_they_were_saved(tmp_path, data):
    (tmp_path / "stats.csv").write_bytes(data)
    found = qc.read_stats(tmp_path / "stats.csv")
    assert [(s.json_metadata["p"], s.shots, s.errors) for s in found] == [(0.1, 1500, 13), (0.2, 1000, 70)]


def test_custom_counts_are_read_as_sinter_reads_them(tmp_path):
    counted = row().with_edits(custom_counts=collections.Counter(slow=4))
    (tmp_path / "stats.csv").write_text(csv_text(counted, counted))
    assert qc.read_stats(tmp_path / "stats.csv") == sinter.read_stats_from_csv_files(tmp_path / "stats.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  500,", "1.000,", "line 4: shots must be a whole number"),
        ("  500,", "2,", "line 4: it has more errors"),
        ("  500,", "-500,", "line 4: shots must be"),
        ("  500,", ",", "line 4: it has no shots"),
        (":0.2}", ":0.2", "line 3: its json_metadata"),
        (row(p=0.2).strong_id, row().strong_id, "line 3: its strong_id"),
        ("discards", "dropped", "no header with the columns discards"),
    ],
)
def test_a_bad_row_is_named(tmp_path, old, new, message):
    (tmp_path / "stats.csv").write_text(TEXT.replace(old, new))
    with pytest.raises(qc.InputError, match=message):
        qc.read_stats(tmp_path / "stats.csv")


def test_a_study_file_is_named_after_itself_and_takes_single_values(tmp_path):
    (tmp_path / "mine.toml").write_text('codes = "steane"\r\np = 0.1\r\n', encoding="utf-16")
    assert qc.Study.from_file(tmp_path / "mine.toml") == qc.Study(codes=["steane"], p=[0.1], name="mine")


def test_p_may_be_a_numpy_array():
    assert qc.Study(p=np.linspace(0, 1, 3)).p == (0, 0.5, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('code = "steane"', "Did you mean 'codes'"),
        ("codes = [steane]", "Specs need quotes"),
        ("p = [0.1, 10]", "p must be"),
        ("p = true", "p must be"),
        ("max_shots = 0", "max_shots must be"),
        ('name = "../up"', "folder's name"),
        ("format = 2", "format = 1"),
    ],
)
def test_a_bad_study_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(qc.InputError, match=rf"bad\.toml.*{message}"):
        qc.Study.from_file(tmp_path / "bad.toml")


@pytest.mark.parametrize("path", sorted((ROOT / "experiments").glob("*.toml")), ids=lambda path: path.name)
def test_the_experiments_load(path):
    assert qc.Study.from_file(path).codes

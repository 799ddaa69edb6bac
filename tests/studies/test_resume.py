import dataclasses

import pytest
import sinter

import qsim_codes as qc
from qsim_codes.results._store import open_store
from qsim_codes.studies._plan import plan
from tests.studies.rows import csv_text, foreign_row, row
from tests.studies.user_decoders import Constant, Discarding, Unpicklable

STUDY = qc.Study(codes="repetition(3)", noise="bit_flip", p=0.1, decoders=Constant(), max_shots=500)


def ids(**changes):
    return [task.strong_id() for task in plan(dataclasses.replace(STUDY, **changes)).tasks]


def test_running_again_adds_only_what_is_missing(tmp_path):
    path = tmp_path / "stats.csv"
    first = qc.run(STUDY, out=tmp_path, workers=1)
    before = path.read_bytes()
    assert [stats.shots for stats in qc.run(STUDY, out=tmp_path)] == [first[0].shots] == [500]
    assert path.read_bytes() == before

    more = dataclasses.replace(STUDY, p=[0.1, 0], decoders=[Constant(), Constant(1)], max_shots=800)
    returned = qc.run(more, out=tmp_path, workers=1)
    assert path.read_bytes().startswith(before)
    on_disk = sinter.read_stats_from_csv_files(path)
    assert [stats.shots for stats in on_disk] == [800] * 4
    assert {(s.strong_id, s.errors) for s in on_disk} == {(s.strong_id, s.errors) for s in returned}
    # The two settings of the user's decoder stay apart: one is always right, the other always wrong.
    assert sorted(stats.errors for stats in on_disk if stats.json_metadata["p"] == 0) == [0, 800]


@pytest.mark.parametrize(
    ("key", "one", "other"),
    [
        ("decoders", "bp_osd(order=0)", "bp_osd(order=1)"),
        ("decoders", "css(x=bp(iterations=2))", "css(x=bp(iterations=3))"),
        ("decoders", Constant(0), Constant(1)),
        ("decoders", "tests.studies.user_decoders:Constant(0)", "tests.studies.user_decoders:Constant(1)"),
        ("p", 0.1, 0.1000000001),
        ("gate_noise", 0, 0.01),
        ("noise", "biased(1)", "biased(2)"),
    ],
)
def test_changed_settings_are_another_task(key, one, other):
    assert ids(**{key: one}) == ids(**{key: one}) != ids(**{key: other})


def test_repeated_values_are_one_task():
    assert ids(p=[0.1, 0.1], codes=["repetition(3)", "repetition(d=3)"], basis=["Z", "Z"]) == ids()


def test_a_task_stops_at_max_errors_and_stays_stopped(tmp_path):
    study = dataclasses.replace(STUDY, max_shots=None, max_errors=50)
    [stats] = qc.run(study, out=tmp_path, workers=1)
    assert stats.errors >= 50
    assert stats.shots < 1_000_000
    assert qc.run(study, out=tmp_path)[0].shots == stats.shots


@pytest.mark.usefixtures("no_workers")
def test_statistics_are_returned_when_they_cannot_be_plotted(tmp_path):
    theirs = csv_text(foreign_row({"no_p": 1}))
    (tmp_path / "stats.csv").write_text(theirs)
    with pytest.warns(qc.StudyWarning, match="plot.png was not drawn"):
        [stats] = qc.run(dataclasses.replace(STUDY, decoders=Discarding()), out=tmp_path, workers=1)
    assert (stats.shots, stats.discards, stats.errors) == (500, 500, 0)
    assert (tmp_path / "stats.csv").read_text().startswith(theirs)


def test_a_decoder_that_cannot_reach_the_workers_is_refused():
    with pytest.raises(qc.InputError, match="pickle"):
        ids(decoders=Unpicklable())


def test_a_study_that_cannot_fail_says_so():
    with pytest.warns(qc.StudyWarning, match="cannot fail"):
        ids(noise="phase_flip")


def test_a_folder_in_use_is_refused(tmp_path):
    with open_store(tmp_path), pytest.raises(qc.InputError, match="another run is writing"):
        qc.run(STUDY, out=tmp_path)


@pytest.mark.parametrize(
    "content",
    [
        b"name,age\nAda,36\n",
        b"\x89PNG\0\xff",
        csv_text(row()).encode("utf-16"),
        csv_text(row()).replace(",", ";").encode(),
        (csv_text(row()) + "not a row\n").encode(),
    ],
    ids=["other table", "binary", "utf-16", "semicolons", "bad row"],
)
def test_a_file_that_rows_cannot_be_added_to_is_left_alone(tmp_path, content):
    (tmp_path / "stats.csv").write_bytes(content)
    with pytest.raises(qc.InputError, match=r"stats\.csv"):
        qc.run(STUDY, out=tmp_path)
    assert (tmp_path / "stats.csv").read_bytes() == content


@pytest.mark.parametrize("missing", [2, 3, 4, 5, 6, 60, 170, 230])
def test_a_torn_last_row_is_set_aside(tmp_path, missing):
    whole, torn, new = row(p=0.1), row(p=0.2), row(p=0.3)
    text = csv_text(whole, torn)[:-missing]
    (tmp_path / "stats.csv").write_text(text)
    with pytest.warns(qc.StudyWarning, match="cut short"), open_store(tmp_path) as store:
        store.add(new)
    assert (tmp_path / "stats.csv").read_text() == csv_text(whole, new)
    assert (tmp_path / "stats.csv.torn").read_text() == text.rpartition("\n")[2] + "\n"


@pytest.mark.parametrize("rows", [[], [row(p=0.1)]])
def test_a_last_line_that_lacks_only_its_newline_is_kept(tmp_path, rows):
    (tmp_path / "stats.csv").write_text(csv_text(*rows)[:-1])
    with open_store(tmp_path) as store:
        store.add(row(p=0.3))
    assert (tmp_path / "stats.csv").read_text() == csv_text(*rows, row(p=0.3))

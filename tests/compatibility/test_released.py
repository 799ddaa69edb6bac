"""What earlier releases stored, and what they offered, still works. These files are never regenerated."""

import dataclasses
import inspect
import json
import shutil
from pathlib import Path

import pytest

import qsim_codes as qc
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._stable_pickle import stable_pickle
from tests.compatibility import pins
from tests.decoders.support import PEER_MODULES

HERE = Path(__file__).parent
STORED = HERE / "format-1"


@pytest.mark.parametrize(
    ("name", "tasks", "shots"), [("channel", 12, 100), ("memory", 4, 128), ("exact", 2, 10**15)]
)
def test_a_stored_study_finds_all_its_rows(tmp_path, name, tasks, shots):
    shutil.copy(STORED / "stats.csv", tmp_path)
    stats = qc.run(STORED / f"{name}.toml", out=tmp_path, workers=1)
    assert [task.shots for task in stats] == [shots] * tasks
    assert (tmp_path / "stats.csv").read_bytes() == (STORED / "stats.csv").read_bytes()


def test_stored_statistics_open_whole():
    stats = qc.read_stats(STORED / "stats.csv")
    assert len(stats) == 18
    assert len(qc.compare(stats)) == 2


def test_released_names_keep_their_arguments_in_order():
    """Each line of the file is a name, and then its arguments."""
    for name, *arguments in map(str.split, (HERE / "released.txt").read_text().splitlines()):
        value = getattr(qc, name)
        assert not arguments or list(inspect.signature(value).parameters)[: len(arguments)] == arguments


def test_a_users_decoder_that_holds_a_built_in_one_finds_its_rows(tmp_path):
    shutil.copytree(
        STORED / "holders", tmp_path, ignore=shutil.ignore_patterns("failures"), dirs_exist_ok=True
    )
    stats = qc.run(dataclasses.replace(pins.holders(), save_failures=0), out=tmp_path, workers=1)
    assert [task.shots for task in stats] == [64] * 13
    assert (tmp_path / "stats.csv").read_bytes() == (STORED / "holders/stats.csv").read_bytes()


def test_stored_shots_and_runs_open(tmp_path):
    assert [len(qc.replay(path, "lookup").failed) for path in STORED.glob("holders/failures/*")] == [1, 1]
    qc.report(STORED / "holders", tmp_path / "report.html")
    assert "--decoder Holder" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("spec", "digest"), json.loads((HERE / "held_decoders.json").read_text()).items())
def test_every_released_decoder_keeps_its_digest_inside_a_users(spec, digest):
    pytest.importorskip({"sos": "cvxpy"}.get(spec) or PEER_MODULES.get(spec, "stim"))
    assert provenance_of(pins.Holder(qc.decoder(spec))).full.kwargs == {"digest": digest}


def test_a_held_code_or_function_is_digested_by_what_it_is_and_not_by_where_it_lives():
    def pickled(*held):
        return stable_pickle(held, lambda value: value.name)

    fresh, used = qc.steane(), qc.steane()
    _ = used.logical_x
    digests = [provenance_of(pins.Holder(code)).full for code in (fresh, used, qc.surface(3))]
    assert digests[0] == digests[1] != digests[2]
    assert b"qsim_codes." not in pickled(fresh, qc.noise("erasure"), qc.matching, qc.CSSCode, lambda: 0)


@pytest.mark.usefixtures("no_workers")
def test_released_rows_under_another_digest_are_named_and_kept(tmp_path):
    shutil.copytree(STORED / "holders", tmp_path, dirs_exist_ok=True)
    holder = pins.Holder(qc.matching())
    holder.code = qc.steane()
    with pytest.warns(qc.StudyWarning, match="rows of Holder with another digest, which are not pooled"):
        qc.run(dataclasses.replace(pins.holders(), decoders=holder, save_failures=0), out=tmp_path, workers=1)
    assert len(qc.read_stats(tmp_path / "stats.csv")) == 14

import collections
import dataclasses
import math
import random

import pytest
import sinter

import qsim_codes as qc
from qsim_codes.sampling._batch_job import BatchResult
from qsim_codes.studies._plan import plan
from tests.studies.in_process import counts, sampled, streams
from tests.studies.rows import ROOT, csv_text
from tests.studies.user_decoders import Constant, Failing, Noting

STUDY = qc.Study(codes="toric(3)", p=0.1, decoders="matching", seed=0, max_shots=40_001)


def test_a_seed_gives_the_same_counts_whatever_the_workers_and_the_steps(tmp_path):
    qc.run(dataclasses.replace(STUDY, max_shots=17_003), out=tmp_path, workers=1)
    resumed = qc.run(STUDY, out=tmp_path, workers=2)
    assert counts(resumed) == counts(sinter.read_stats_from_csv_files(tmp_path / "stats.csv"))
    assert counts(resumed) == counts(sampled(STUDY, workers=7))
    assert (resumed[0].shots, resumed[0].json_metadata["seed"]) == (40_001, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"noise": "weight(3)", "p": ()},
        {"noise": "weight(2)", "p": (), "gate_noise": 0.01},
        {"noise": "erasure", "p": 0.4, "decoders": "bp_osd"},
        {"experiment": "memory", "p": 0.01, "decoders": "relay(legs=3)", "max_shots": 1500},
    ],
    ids=["weight", "weight and gates", "erasure", "memory"],
)
def test_every_kind_of_noise_follows_its_seed(changes):
    study = dataclasses.replace(STUDY, **{"max_shots": 20_001} | changes)
    first = sampled(dataclasses.replace(study, max_shots=333))
    assert counts(sampled(study, first, workers=3)) == counts(sampled(study))
    assert counts(sampled(study)) != counts(sampled(dataclasses.replace(study, seed=1)))


def test_seeded_shots_fail_at_the_exact_rate():
    study = qc.Study(
        codes="repetition(3)", noise="bit_flip", p=0.1, decoders="lookup", seed=3, max_shots=10**6
    )
    exact = 3 * 0.1**2 * 0.9 + 0.1**3
    assert sampled(study, workers=2)[0].errors == pytest.approx(
        exact * 10**6, abs=5 * math.sqrt(exact * 10**6)
    )


def test_a_resumed_run_never_repeats_a_shot(tmp_path):
    # 99 fair detectors, so equal shots are repeats.
    study = qc.Study(codes="repetition(100)", noise="bit_flip", p=0.5, decoders=Noting(str(tmp_path)), seed=1)
    stats = []
    for limit in (7, 5000, 35_000):
        stats = sampled(dataclasses.replace(study, max_shots=limit), stats, workers=3)
    [notes] = tmp_path.glob("*.shots")
    seen = notes.read_text().split()
    assert len(seen) == len(set(seen)) == 35_000


@pytest.mark.parametrize("seed", range(5))
def test_rows_tell_which_shots_are_done_after_kills_among_stragglers(tmp_path, seed):
    """Each shot marks itself in a custom count, so the totals show any that is lost or doubled."""
    study = dataclasses.replace(STUDY, decoders=Constant(), max_shots=400)
    chance, rows, stats = random.Random(seed), [], []
    while not stats or stats[0].shots < 400:
        [stream], running, now = streams(study, stats), [], 0.0
        for _ in range(chance.randrange(5, 25)):  # Then the run is killed.
            while len(running) < 5 and stream.has_piece():
                running.append(stream.next_piece())
            if running:
                batch, now = running.pop(chance.randrange(len(running))), now + 1.3
                marks = collections.Counter(f"saw {number}" for number in batch.indices)
                outcome = sinter.AnonTaskStats(len(marks), seconds=0.4 * len(marks), custom_counts=marks)
                stream.finish(batch, BatchResult([outcome], [[]]), now)
            rows += update.rows if (update := stream.release(now)) else []
        (tmp_path / "stats.csv").write_text(csv_text(*rows))
        stats = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    seen = {key: count for key, count in stats[0].custom_counts.items() if key.startswith("saw")}
    assert seen == {f"saw {number}": 1 for number in range(400)}
    assert any(key.startswith("shots_") for key in stats[0].custom_counts)


def test_a_batch_waits_only_seconds_for_a_straggler_and_two_such_runs_cannot_be_joined():
    [stream] = streams(STUDY)
    _, *quick = (stream.next_piece() for _ in range(3))
    for batch in quick:
        stream.finish(batch, BatchResult([sinter.AnonTaskStats(shots=64)], [[]]), now=0)
    assert stream.release(now=1) is None
    [row] = stream.release(now=5).rows
    assert (row.shots, row.custom_counts) == (128, {"shots_64_to_192": 1})
    with pytest.raises(qc.InputError, match="shot 64 twice"):
        streams(STUDY, [row + row])


def test_a_seeded_task_stops_soon_after_max_errors():
    [stats] = sampled(dataclasses.replace(STUDY, max_shots=None, max_errors=5000), workers=4)
    assert 5000 <= stats.errors < 5500


def test_seeds_are_kept_apart_and_plain_tasks_keep_their_ids():
    studies = [dataclasses.replace(STUDY, seed=seed) for seed in (None, 0, 1)]
    assert len({plan(study).tasks[0].strong_id() for study in studies}) == 3
    shipped = qc.Study.from_file(ROOT / "experiments/toric-phenomenological.toml")
    task = plan(dataclasses.replace(shipped, codes=shipped.codes[0], p=shipped.p[0])).tasks[0]
    assert task.strong_id() in (ROOT / "results/toric-phenomenological/stats.csv").read_text()


@pytest.mark.slow
def test_a_dying_worker_stops_a_seeded_run_and_the_rows_are_kept(tmp_path):
    with pytest.raises(qc.RunError, match="signal 9"):
        qc.run(dataclasses.replace(STUDY, decoders=[Constant(), Failing("kill")]), out=tmp_path, workers=1)
    assert [(s.decoder, s.shots) for s in qc.read_stats(tmp_path / "stats.csv")] == [("Constant", 40_001)]

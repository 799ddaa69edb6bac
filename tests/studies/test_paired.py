import dataclasses
import math

import numpy as np
import pytest
from scipy.stats import binom

import qsim_codes as qc
from qsim_codes.analysis._comparisons import paired_interval
from qsim_codes.display.plots._figures import rendered
from qsim_codes.display.plots._speed import draw_accuracy_against_speed
from qsim_codes.results._store import open_store
from tests.studies.in_process import counts, sampled
from tests.studies.rows import csv_text, row
from tests.studies.user_decoders import Constant, Discarding, Scribbling

STUDY = qc.Study(
    codes="repetition(3)",
    noise="bit_flip",
    p=0.1,
    decoders=[Constant(), "lookup"],
    paired=True,
    max_shots=2000,
)


def changed(**changes):
    return dataclasses.replace(STUDY, **changes)


def test_discordant_shots_come_at_their_exact_rates():
    [pair] = qc.compare(sampled(changed(max_shots=200_000, seed=1), workers=2))
    # Doing nothing is wrong when one given qubit flips, and the majority when any two do.
    for count, exact in [(pair.only_first, 0.1 * 0.9**2), (pair.only_second, 0.9 * 0.1**2)]:
        assert count == pytest.approx(exact * 200_000, abs=5 * math.sqrt(exact * 200_000))
    assert pair.difference == pytest.approx((pair.first.errors - pair.second.errors) / 200_000)
    assert pair.low < pair.difference < pair.high
    assert 0 < pair.second_seconds <= pair.second.seconds / 200_000 + 1e-8


def test_decoders_that_agree_differ_on_no_shot_even_after_one_overwrites_its_input():
    _, _, pair = qc.compare(sampled(changed(decoders=[Scribbling(), "lookup", "matching"], p=0.2)))
    assert (pair.only_first, pair.only_second) == (0, 0)
    assert 0.05 < pair.first.errors / 2000 == pair.second.errors / 2000 < 0.15


def test_pairing_does_not_change_a_seeds_counts():
    assert counts(sampled(changed(seed=5))) == counts(sampled(changed(seed=5, paired=False)))


def test_a_discarded_shot_counts_as_lost():
    [pair] = qc.compare(sampled(changed(decoders=[Discarding(), "lookup"])))
    assert (pair.only_first, pair.only_second) == (2000 - pair.second.errors, 0)


def test_paired_decoders_go_on_until_each_has_its_errors():
    worse, better = sampled(changed(max_shots=None, max_errors=300))
    assert worse.shots == better.shots < 30_000
    assert worse.errors > better.errors >= 300


@pytest.mark.parametrize("shots", [30, 200, 100_000])
def test_the_paired_interval_covers_the_true_difference(shots):
    """Summed over every outcome, for discordant shots from none to common."""
    coverages = []
    for first, second in [(0, 0), (0.3, 0), (3, 0), (2, 2), (5, 1), (12, 0), (10, 8), (14, 14)]:
        p, q, covered = first / shots, second / shots, 0.0
        for one in range(min(shots, 60) + 1):
            others = np.arange(min(shots - one, 60) + 1)
            low, high = np.transpose([paired_interval(one, other, shots) for other in others])
            chances = binom.pmf(one, shots, p) * binom.pmf(others, shots - one, q / (1 - p))
            covered += chances[(low <= p - q) & (p - q <= high)].sum()
        coverages.append(covered)
    assert min(coverages) > 0.925
    assert coverages[-1] < 0.97


def test_another_set_of_decoders_starts_afresh_and_is_compared_apart():
    two = sampled(STUDY)
    three = sampled(changed(decoders=[*STUDY.decoders, "bp"], max_shots=100), two)
    assert [pair.shots for pair in qc.compare([row(), *two, *three])] == [2000, 100, 100, 100]
    assert {s.strong_id for s in sampled(changed(decoders=STUDY.decoders[::-1]))} == {
        s.strong_id for s in two
    }


def test_one_decoder_cannot_be_paired():
    with pytest.raises(qc.InputError, match="two or more different decoders"):
        qc.run(changed(decoders=["bp_osd", "bp_osd(order=0)"]))


def test_paired_rows_that_lost_a_partner_are_neither_compared_nor_resumed():
    rows = sampled(STUDY)[:1]
    assert qc.compare(rows) == []
    with pytest.raises(qc.InputError, match="no longer hold the same shots"):
        sampled(STUDY, rows)


def test_a_write_cut_anywhere_keeps_all_of_a_groups_rows_or_none(tmp_path):
    earlier, later = sampled(STUDY), sampled(STUDY)
    before, text, path = csv_text(*earlier), csv_text(*earlier, *later), tmp_path / "stats.csv"
    after_delimiters = [at + 1 for at in range(len(before), len(text) - 2) if text[at] in ",\n"]
    for cut in [*after_delimiters, len(csv_text(*earlier, later[0])) - 1, len(text) - 2]:
        path.write_text(text[:cut])
        with pytest.warns(qc.StudyWarning, match="cut short"), open_store(tmp_path) as store:
            assert [stats.shots for stats in store.totals.values()] == [2000, 2000]
        assert path.read_text() == before
        assert (tmp_path / "stats.csv.torn").read_text().endswith(text[len(before) : cut].rstrip("\n") + "\n")


def test_a_combined_file_whose_groups_are_interleaved_is_left_alone(tmp_path):
    text = csv_text(*sorted(sampled(changed(p=[0.1, 0.2])), key=lambda stats: stats.decoder))
    (tmp_path / "stats.csv").write_text(text)
    with open_store(tmp_path) as store:
        assert len(qc.compare(store.totals.values())) == 2
    assert (tmp_path / "stats.csv").read_text() == text


@pytest.mark.usefixtures("no_workers")
def test_the_figure_puts_each_decoder_at_its_time_and_rate():
    stats = sampled(changed(p=[0.1, 0]))
    figure, pair = draw_accuracy_against_speed(stats), qc.compare(stats)[1]
    assert [axes.get_title() for axes in figure.axes] == ["p = 0.0", "p = 0.1"]
    assert [tuple(line.get_xydata()[0]) for line in figure.axes[1].lines if line.get_marker() != "None"] == [
        (pair.first_seconds, pair.first.errors / 2000),
        (pair.second_seconds, pair.second.errors / 2000),
    ]
    assert rendered(lambda: figure, "png").startswith(b"\x89PNG")

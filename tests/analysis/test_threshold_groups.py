"""Which rows a threshold fits together, and which it leaves out."""

import json

import pytest

import qsim_codes as qc
from qsim_codes.cli._app import main
from qsim_codes.studies._threshold_search import search
from tests.analysis.sweeps import PS, rows, scaling_law
from tests.studies.rows import csv_text, row

OURS = row().json_metadata.keys() - {"p", "n"}


def exact(extra, at=0.1, **options):
    return rows(lambda d, p: scaling_law(d, p, at), shots=10**6, seed=None, extra=extra, **options)


def ours(**changes):
    return {key: row().json_metadata[key] for key in OURS} | changes


def thresholds(stats, **options):
    return [fit.threshold and round(fit.threshold, 3) for fit in qc.threshold(stats, **options)]


def test_q_counts_qubits_in_other_peoples_rows_and_is_the_field_in_ours():
    [fit] = qc.threshold(exact(lambda d: {"q": 2 * d * d}))
    assert (round(fit.threshold, 3), fit.size_followers) == (0.1, ["q"])
    assert [fit.split_by for fit in qc.threshold(exact(lambda d: ours(q=d + 1)))] == [["q"]] * 3


@pytest.mark.parametrize("styles", [("a", "b"), (1, 2)])
def test_a_count_may_serve_two_sizes_in_two_families(styles):
    first = exact(lambda d: {"style": styles[0], "area": d, "width": d})
    second = exact(lambda d: {"style": styles[1], "area": d + 4, "width": d - 4}, 0.095)
    assert thresholds(first + second) == [0.1, 0.095]


def test_a_key_that_other_families_hold_constant_is_a_setting():
    steady = exact(lambda d: {"style": "a", "bias": 1})
    assert thresholds(steady + exact(lambda d: {"style": "b", "bias": d})) == [0.1, None, None, None]


def test_numbers_may_be_text():
    stats = [
        task.with_edits(json_metadata={key: str(value) for key, value in task.json_metadata.items()})
        for task in exact(lambda d: {"r": d})
    ]
    assert thresholds(stats) == [0.1]


def test_the_command_names_the_key_that_prevents_a_fit_and_the_option_that_helps(tmp_path, capsys):
    (tmp_path / "stats.csv").write_text(csv_text(*exact(lambda d: {"fast": d > 8}, sizes=(8, 16))))

    def command(*flags):
        with pytest.raises(SystemExit) as stop:
            main(["threshold", str(tmp_path), *flags])
        return stop.value.code, *capsys.readouterr()

    status, _, error = command()
    assert (status, "--ignore-key fast" in error) == (2, True)
    status, out, _ = command("--ignore-key", "fast", "--json")
    assert (status, round(json.loads(out)[0]["threshold"], 3)) == (0, 0.1)
    assert "Did you mean 'fast'" in command("--ignore-key", "fats")[2]


def chosen(choice, sizes, at=0.1, ps=PS):
    return exact(lambda d: {"decoder_choice": choice}, at, sizes=sizes, ps=ps, decoder="auto")


def test_each_choice_of_auto_is_fitted_by_itself():
    lookup, matching = qc.threshold(chosen("lookup", [8], 0.11) + chosen("matching(x=1)", [12, 16]))
    assert (lookup.threshold, round(matching.threshold, 3), matching.sizes) == (None, 0.1, [12, 16])
    assert "the decoder changed" in lookup.reason
    assert "auto chose lookup at d = 8 and matching at d = 12, 16" in matching.caveats[0]
    assert "--decoder 'matching(x=1)'" in matching.caveats[0]


def test_the_choice_without_noise_is_no_change():
    [fit] = qc.threshold(chosen("lookup", [8, 16], ps=[0]) + chosen("matching", [8, 16]))
    assert fit.caveats == []


def test_a_search_stops_if_no_two_sizes_share_a_decoder():
    with pytest.warns(qc.StudyWarning, match="the decoder changed"):
        search(qc.Study(codes=["toric(8)", "toric(16)"]), lambda _: chosen("a", [8]) + chosen("b", [16]))


def test_saturated_rows_change_no_figure():
    def extra(d):
        return {"rounds": 100}

    sound = exact(extra, sizes=(8, 16))
    lost = rows(lambda d, p: 0.52 if d == 8 else 0.5, (8, 16), [0.2, 0.3], 2000, None, extra=extra)
    [alone], [fit] = qc.threshold(sound), qc.threshold(sound + lost)
    assert fit.saturated == [(8, 0.2), (8, 0.3), (16, 0.2), (16, 0.3)]
    assert (fit.threshold, fit.suppression, fit.pseudo_thresholds) == (alone.threshold, alone.suppression, [])
    assert "not saturated" in qc.threshold(lost)[0].reason


def test_rates_far_above_one_half_show_that_there_are_several_observables():
    stats = rows(lambda d, p: 1.3 * scaling_law(d, p, 0.1) ** 0.5 - 0.1, seed=None, extra=lambda d: {"r": d})
    [fit] = qc.threshold(stats)
    assert (round(fit.threshold, 3), fit.saturated) == (0.1, [])


def test_there_is_no_suppression_factor_above_the_crossing():
    # Both sizes fail alike per shot, so the one with more rounds seems better per round.
    above = rows(lambda d, p: 0.45, (8, 16), [0.4], 10**6, None, extra=lambda d: {"rounds": d})
    assert qc.threshold(above)[0].suppression == []
    [fit] = qc.threshold(above + exact(lambda d: {"rounds": d}, sizes=(8, 16), ps=[0.08, 0.09, 0.11, 0.12]))
    assert [step.p for step in fit.suppression] == [0.08, 0.09]


@pytest.mark.parametrize(("noise", "caveats"), [("depolarizing", 1), ("bit_flip", 0)])
def test_a_pseudo_threshold_from_one_basis_says_that_it_flatters(noise, caveats):
    [fit] = qc.threshold(row(10**6, round(1e7 * p * p), p=p, noise=noise) for p in (0.05, 0.2))
    assert (fit.pseudo_thresholds[0].p, len(fit.caveats)) == (pytest.approx(0.1), caveats)

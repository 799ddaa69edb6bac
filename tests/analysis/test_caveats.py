"""A caveat stands beside the number that it qualifies."""

import collections

import numpy as np
import pytest
from scipy.stats import binomtest

import qsim_codes as qc
from qsim_codes.analysis._basis import other_basis_caveat
from qsim_codes.analysis._curves import panels
from qsim_codes.analysis._saturation import is_saturated, least_per_round, to_per_round
from qsim_codes.analysis.thresholds._analysis import analyses
from qsim_codes.cli._shared import show
from qsim_codes.display.plots._collapse import draw_collapse
from qsim_codes.display.plots._figures import CAVEAT_COLOUR
from qsim_codes.display.plots._rates import draw
from qsim_codes.display.text._comparisons import comparison_table
from qsim_codes.display.text._exact import quantum_error_table
from qsim_codes.display.text._rare import described
from qsim_codes.display.text._rates import table
from tests.analysis import sweeps
from tests.studies.rows import csv_text, foreign_row, row

OTHER_BASIS = "other basis has most of the noise"


def memory(errors, shots=4000, observables=1, rounds=50, **changes):
    keys = {"experiment": "memory", "noise": "uniform", "rounds": rounds, "observables": observables}
    return row(shots, errors, **keys | changes)


@pytest.fixture
def shown(capsys):
    def lines(renderable):
        show(renderable)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip()]

    return lines


def per_round(rate, observables=1, rounds=50):
    each = 1 - (1 - rate) ** (1 / observables)
    return 1 - (1 - (1 - (1 - 2 * each) ** (1 / rounds)) / 2) ** observables


@pytest.mark.parametrize(
    ("errors", "observables", "counted"),
    [(1960, 1, 1960), (2080, 1, 2000), (2400, 1, 2000), (3010, 2, 3000), (4000, 12, 3999)],
)
def test_a_saturated_memory_has_only_a_lower_bound(shown, errors, observables, counted):
    bound = per_round(binomtest(counted, 4000).proportion_ci().low, observables)
    stats = memory(errors, observables=observables)
    assert shown(table([stats]))[-2].endswith(f" >{bound:.3g} - saturated")
    figure = draw(panels([stats]), per_round=True)
    [mark] = [line for line in figure.axes[0].lines if np.isfinite(line.get_ydata()).any()]
    assert (mark.get_marker(), mark.get_ydata()[0]) == ("^", pytest.approx(bound))
    assert "only a lower bound" in figure.legends[0].get_title().get_text()


@pytest.mark.parametrize(
    "stats", [memory(1800), memory(2080, observables=2), memory(2080, rounds=1), memory(0, 3), row(1000, 520)]
)
def test_rates_that_still_carry_information_are_not_saturated(stats):
    assert not is_saturated(stats)


def test_a_wide_interval_per_round_ends_at_a_guess():
    assert to_per_round(memory(0, 3), False)(0.71) == 0.5


@pytest.mark.parametrize(("share", "saturated"), [(0.3, False), (0.5, True)])
def test_each_logical_qubit_saturates_after_the_block(share, saturated):
    wrong = np.random.default_rng(0).binomial(40, share, 4000)
    counts = {"logical_qubits": 160_000, "wrong_logical_qubits": round(share * 160_000)}
    counts["wrong_logical_qubits_squared"] = round(4000 * (wrong.var() + (40 * share) ** 2))
    stats = memory(4000, observables=40).with_edits(custom_counts=collections.Counter(counts))
    assert (is_saturated(stats), is_saturated(stats, per_qubit=True)) == (True, saturated)
    low = share - 1.96 * (share * (1 - share) / 160_000) ** 0.5
    assert least_per_round(stats, True) == pytest.approx(per_round(low), rel=0.01)


@pytest.mark.parametrize(
    ("changes", "marked"),
    [
        ({"noise": "biased(eta=30)"}, True),
        ({"noise": "biased(eta=30)", "basis": "X"}, False),
        ({"noise": "biased(eta=30)", "basis": "XZ"}, False),
        ({"noise": "biased(eta=30)", "q": 256}, False),
        ({"noise": "biased(eta=0.6)"}, False),
        ({"noise": "phase_flip"}, True),
        ({"noise": "phase_flip", "p": 0}, False),
        ({"noise": "phase_flip", "key_bits": 8}, False),
        ({"noise": "bit_flip", "basis": "X"}, True),
        ({"noise": "pauli(x=1, y=0, z=3)"}, True),
        ({"noise": "pauli(x=1, y=0, z=1)"}, False),
        ({"noise": "weight(w=2, each=phase_flip, prior=0.01)", "p": None}, True),
        ({"noise": "depolarizing"}, False),
        ({"noise": "erasure"}, False),
        ({"noise": "someone else's"}, False),
    ],
)
def test_noise_that_the_basis_mostly_misses_is_recognised(changes, marked):
    assert (other_basis_caveat(row(**changes).json_metadata) is not None) == marked


def test_each_row_says_what_it_counts_and_what_it_misses(shown):
    stats = [row(noise="phase_flip", basis=basis) for basis in ("Z", "X", "XZ")]
    lines = shown(table(stats))
    assert "whole block" not in lines[0]
    counts = ["logical X errors only", "logical Z errors only", "all logical errors"]
    assert [text in line for text, line in zip(counts, lines[4:7], strict=True)] == [True] * 3
    assert [line.endswith(OTHER_BASIS) for line in lines[4:7]] == [True, False, False]
    assert {
        axes.get_title(): (axes.get_ylabel().split("\n")[1], [text.get_text() for text in axes.texts])
        for axes in draw(panels(stats)).axes
    } == {
        "phase_flip, basis Z": ("(logical X errors only)", [OTHER_BASIS]),
        "phase_flip, basis X": ("(logical Z errors only)", []),
        "phase_flip, basis XZ": ("(all logical errors)", []),
    }


@pytest.mark.parametrize(
    ("stats", "whole"), [(row(basis="XZ"), True), (row(), False), (foreign_row({"basis": "XZ"}), False)]
)
def test_only_basis_xz_is_said_to_cover_the_whole_block(shown, stats, whole):
    assert ("for the whole block" in shown(table([stats]))[0]) == whole


@pytest.mark.parametrize(
    ("key", "mark"),
    [
        ("gave_up", "the decoder gave up on some shots"),
        ("outdated_release", "outdated shots"),
        ("outdated_source", "the decoder's source changed"),
    ],
)
def test_a_caveat_of_the_shots_is_in_tables_plots_and_fits(shown, key, mark):
    def marked(stats):
        return stats.with_edits(custom_counts=collections.Counter({key: 3}))

    assert shown(table([marked(row())]))[-2].endswith(mark)
    assert qc.quantum_errors([marked(row(basis="X")), row()])[0].caveats[0].startswith(mark)
    first, *rest = sweeps.rows()
    stats = [marked(first), *rest]
    figure = draw(panels(stats))
    [ring] = (line for line in figure.axes[0].lines if line.get_color() == CAVEAT_COLOUR)
    assert ring.get_xydata().tolist() == [[0.085, first.errors / first.shots]]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [
        f"d=8, m\n({mark})",
        "d=12, m",
        "d=16, m",
    ]
    assert figure.axes[0].texts[0].get_text() == mark
    assert qc.threshold(stats)[0].caveats[0].startswith(f"{mark} in 1 of 21 rows: ")
    assert draw_collapse(analyses(stats)).axes[0].texts[0].get_text() == f"{mark} in 1 of 21 rows"


@pytest.mark.parametrize(
    ("decoder", "advice"), [("auto", "use --decoder 'auto(hold"), ("auto(hold=True)", "new folder")]
)
def test_holding_a_choice_is_advised_only_where_it_is_not_held(decoder, advice):
    stats = sweeps.rows(decoder=decoder, extra=lambda d: {"decoder_choice": "lookup" if d == 8 else "relay"})
    [caveat] = qc.threshold(stats)[0].caveats
    assert advice in caveat
    assert ("--decoder 'auto" in caveat) == (decoder == "auto")


@pytest.mark.parametrize(("errors", "factors"), [(68, []), (40, [2.5])])
def test_there_is_no_suppression_factor_where_no_size_is_clearly_better(errors, factors):
    stats = sweeps.rows(lambda d, p: (100 if d == 3 else errors) / 20_000, (3, 5), [0.01], seed=None)
    [found] = qc.threshold(stats)
    assert ("no size is clearly better" in found.reason) == (not factors)
    assert [step.factor for step in found.suppression] == pytest.approx(factors)


def test_a_rare_rate_has_its_caveats(shown):
    lines = shown(described(qc.RareRate(0.1, 1e-9, 0, 2e-9, 2e-9, (), row(noise="phase_flip").json_metadata)))
    assert lines[1].endswith("counting logical X errors only")
    assert lines[2].startswith(f"Caveat, {OTHER_BASIS}")
    lines = shown(described(qc.RareRate(0.1, 0.49, 0.45, 0.53, 0.53, (), memory(1).json_metadata)))
    assert lines[2].startswith("Caveat, saturated")


@pytest.mark.usefixtures("no_workers")
@pytest.mark.filterwarnings("ignore::qsim_codes.errors.StudyWarning")
def test_a_comparison_has_its_caveats(shown, tmp_path):
    study = qc.Study(
        codes="steane", noise="biased(30)", p=0.1, decoders=["lookup", "matching"], paired=True, max_shots=64
    )
    stats = qc.run(study, out=tmp_path, workers=1)
    assert shown(comparison_table(stats))[-2].endswith(OTHER_BASIS)
    assert [caveat.partition(":")[0] for caveat in qc.compare(stats)[0].caveats] == [OTHER_BASIS]


def test_a_low_distance_stands_beside_the_rate(shown):
    # Too large to build. One message qubit and its five checks make a logical operator.
    code = "error_reduction(k=400000, m=100000, d1=5, d2=9, seed=0)"
    stats = [row(code=code, basis=basis, noise="depolarizing", css=True) for basis in "XZ"]
    assert shown(table(stats[:1]))[-2].endswith("distance at most 6")
    assert shown(quantum_error_table(stats))[-2].endswith("distance at most 6")
    assert draw(panels(stats)).legends[0].get_texts()[0].get_text().endswith("(distance at most 6)")
    assert qc.threshold(stats)[0].caveats[0].startswith("distance at most 6 at n = 7")


def test_a_plot_tells_apart_what_auto_chose():
    choices = {3: "lookup", 5: "matching(correlated=False)"}
    figure = draw(panels(row(label="auto", code=f"c{d}", decoder_choice=choices[d]) for d in choices))
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == ["c3, auto chose lookup", "c5, auto chose matching"]
    assert figure.axes[0].texts[0].get_text().startswith("the decoder changed")


def test_the_report_has_the_caveats_in_its_table_and_its_fits(tmp_path):
    (tmp_path / "stats.csv").write_text(csv_text(memory(2080), row(noise="phase_flip")))
    (tmp_path / "runs.jsonl").write_text("cut short")
    page = qc.report(tmp_path).read_text(encoding="utf-8")
    for text in (
        "<td>saturated</td>",
        f"<td>{OTHER_BASIS}</td>",
        "1 of 1 rows saturated",
        "plot is per shot",
    ):
        assert text in page


def test_a_run_and_a_rare_rate_warn_of_the_other_basis():
    study = qc.Study(codes="surface(3)", noise="biased(100)", p=0.01)
    with pytest.warns(qc.StudyWarning, match="basis Z counts only logical X errors"):
        [found] = qc.rare(study, workers=1)
    assert found.counts == "logical X errors only"
    assert [caveat.partition(":")[0] for caveat in found.caveats] == ["other basis has most of the noise"]

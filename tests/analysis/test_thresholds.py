import json

import numpy as np
import pytest
import sinter

import qsim_codes as qc
from qsim_codes.cli._app import main
from qsim_codes.studies._threshold_search import search
from tests.analysis.sweeps import PS, rows, scaling_law


@pytest.mark.usefixtures("full_bootstrap")
@pytest.mark.parametrize(("seeds", "held"), [(1, 1), pytest.param(12, 10, marks=pytest.mark.slow)])
def test_the_interval_holds_a_known_threshold(seeds, held):
    fits = [qc.threshold(rows(seed=seed))[0] for seed in range(seeds)]
    assert sum(fit.low <= 0.1 <= fit.high for fit in fits) >= held
    assert all(fit.high - fit.low < 0.004 for fit in fits)
    assert np.median([fit.nu for fit in fits]) == pytest.approx(1.5, abs=0.1)


def test_points_far_from_the_crossing_are_left_out_of_the_fit():
    [fit] = qc.threshold(rows(ps=[0.01, 0.03, *PS, 0.3, 0.5]))
    assert fit.fitted_range[1] < 0.3
    assert fit.threshold == pytest.approx(0.1, abs=0.002)


def test_a_drifting_crossing_is_reported_as_a_poor_fit():
    [fit] = qc.threshold(
        rows(
            lambda d, p: scaling_law(d, p, 0.1 + 0.1 / d**2),
            sizes=(6, 10, 20),
            shots=10**7,
            ps=np.linspace(0.08, 0.12, 7).tolist(),
        )
    )
    assert fit.p_value < 1e-3
    assert [pair[:2] for pair in fit.crossings] == [(6, 10), (10, 20)]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"ps": [0.05, 0.06, 0.07]}, "larger codes are better up to p = 0.07"),
        ({"ps": [0.12, 0.13]}, "larger codes are worse from p = 0.12"),
        ({"law": lambda d, p: p}, "no size is clearly better"),
        ({"law": lambda d, p: 0}, "no size is clearly better"),
        ({"sizes": [8]}, "only one size"),
    ],
)
def test_curves_that_do_not_cross_get_no_number(options, reason):
    [fit] = qc.threshold(rows(**options))
    assert (fit.threshold, fit.low, fit.high) == (None, None, None)
    assert reason in fit.reason


def test_pseudo_thresholds_and_suppression_match_closed_forms():
    ps = np.geomspace(0.001, 0.02, 12).tolist()
    [fit] = qc.threshold(rows(lambda d, p: 0.1 * (p / 0.02) ** ((d + 1) / 2), (3, 5, 9), ps, 10**14, None))
    assert [pseudo.p for pseudo in fit.pseudo_thresholds] == pytest.approx(
        [0.02 * 0.2 ** (2 / (d - 1)) for d in (3, 5, 9)], rel=1e-3
    )
    assert len(fit.suppression) == 24
    for step in fit.suppression:
        assert step.low < step.factor < step.high
        assert step.factor == pytest.approx(0.02 / step.p, rel=1e-3)


def test_suppression_is_per_round():
    def memory(d, p):
        return (1 - (1 - 2 * 0.01 * 4 ** (-d / 2)) ** d) / 2

    [fit] = qc.threshold(rows(memory, (3, 5), [0.001], 10**12, None, extra=lambda d: {"rounds": d}))
    assert fit.suppression[0].factor == pytest.approx(4, rel=1e-4)


def test_settings_are_kept_apart_and_keys_that_follow_the_size_are_not():
    def lower(d, p):
        return scaling_law(d, p, 0.095)

    def described(basis):
        return lambda d: {"basis": basis, "qubits": 2 * d * d}

    stats = (
        rows(extra=described("X"))
        + rows(lower, extra=described("Z"))
        + rows(decoder="other", extra=described("X"))
    )
    found = {(fit.decoder, fit.setting["basis"]): fit.threshold for fit in qc.threshold(stats)}
    assert found == pytest.approx({("m", "X"): 0.1, ("m", "Z"): 0.095, ("other", "X"): 0.1}, abs=0.0015)


@pytest.mark.parametrize(
    "described",
    [
        lambda d, i: {"code": f"family(d={d}, seed={i})"},
        lambda d, i: {"rounds": d * i},
        lambda d, i: {"rounds": i},
        lambda d, i: {"k": i, "name": f"surface{d}"},
        lambda d, i: {"source": f"{'a' * i},d={d}.stim"},
        lambda d, i: {"kind": i, "qubits": 1000 * i + d, "code": f"surface_{d}"},
        lambda d, i: {"code": f"family{i}(d={d})"},
    ],
)
def test_experiments_that_share_a_size_are_kept_apart(described):
    stats = rows(extra=lambda d: described(d, 1)) + rows(extra=lambda d: described(d, 3))
    assert [fit.sizes for fit in qc.threshold(stats)] == [[8, 12, 16]] * 2


def test_the_command_reads_other_keys_and_draws_the_collapse(tmp_path, capsys):
    path = tmp_path / "theirs.csv"
    path.write_text(
        "\n".join([sinter.CSV_HEADER, *(row.to_csv_line() for row in rows(keys=("width", "eps")))])
    )

    def command(*flags):
        with pytest.raises(SystemExit) as stop:
            main(["threshold", str(path), *flags])
        return stop.value.code, *capsys.readouterr()

    status, _, error = command()
    assert (status, "--noise-key" in error, "eps, width" in error) == (2, True, True)
    keys = ["--size-key", "width", "--noise-key", "eps"]
    [fit] = json.loads(command(*keys, "--json", "--out", str(tmp_path / "collapse.svg"))[1])
    assert fit["decoder"] == "m"
    assert fit["low"] < fit["threshold"] < fit["high"]
    assert "width = 16" in (tmp_path / "collapse.svg").read_text()
    assert f"threshold {fit['threshold']:.4g}," in command(*keys)[1]


@pytest.mark.parametrize(
    ("true", "first"), [(0.1, []), (0.5, []), (0.0213, []), (0.1, [0.02]), (0.03, [0.04, 0.05])]
)
def test_the_search_spends_its_shots_near_the_crossing(true, first):
    spent = {}

    def sample(step):
        spent.update(dict.fromkeys(step.p, step.max_shots))
        return rows(
            lambda d, p: scaling_law(d, p * 0.1 / true), ps=step.p, shots=step.max_shots, seed=len(spent)
        )

    [fit] = qc.threshold(
        search(qc.Study(codes=["toric(8)", "toric(16)"], p=first, max_shots=200_000), sample)
    )
    assert fit.threshold == pytest.approx(true, rel=0.01)
    assert sum(shots for p, shots in spent.items() if abs(p / true - 1) < 0.15) > 0.9 * sum(spent.values())


def test_a_search_that_finds_no_crossing_says_so():
    with pytest.warns(qc.StudyWarning, match="no threshold was found"):
        search(qc.Study(codes=["toric(8)", "toric(16)"]), lambda step: rows(lambda d, p: p / d, ps=step.p))


@pytest.mark.usefixtures("no_workers")
@pytest.mark.parametrize(
    ("sizes", "shots", "seed", "workers"),
    [((3, 6), 4000, 0, 1), pytest.param((6, 12), 8000, None, None, marks=pytest.mark.slow)],
)
def test_a_run_finds_the_toric_codes_erasure_threshold_at_one_half(tmp_path, sizes, shots, seed, workers):
    study = qc.Study(
        codes=[f"toric({d})" for d in sizes],
        noise="erasure",
        p=[0.4, 0.45, 0.55],
        find_threshold=True,
        max_shots=shots,
        seed=seed,
    )
    [fit] = qc.threshold(qc.run(study, out=tmp_path, workers=workers))
    assert fit.threshold == pytest.approx(0.5, abs=0.025)


def test_the_shipped_study_puts_matching_on_the_toric_code_at_the_published_value():
    from tests.studies.rows import ROOT

    fits = {fit.decoder: fit.threshold for fit in qc.threshold(ROOT / "results/toric-threshold/stats.csv")}
    assert fits["matching"] == pytest.approx(0.103, abs=0.003)


def test_a_second_row_for_a_point_is_neither_counted_twice_nor_in_the_way():
    [alone] = qc.threshold(rows())
    for again in (rows(extra=lambda d: {"paired": "x"}), rows(shots=100, extra=lambda d: {"seed": 1})):
        assert qc.threshold(rows() + again) == [alone]


@pytest.mark.parametrize(
    "stats",
    [
        rows(lambda d, p: 10 * p * p, [3], [0.001, 0.01, 0.1], 10**8)
        + rows(lambda d, p: 8 * p * p, [5], [0.001, 0.01, 0.03, 0.1], 10**8),
        rows(lambda d, p: p / 10 / d**2, [3, 5], [0.001], 10**7)
        + rows(lambda d, p: 1e-4, [3], [0.002], 10**7)
        + rows(lambda d, p: 0, [5], [0.002], 10),
    ],
)
def test_unequal_grids_and_few_shots_make_no_false_crossing(stats):
    assert qc.threshold(stats)[0].threshold is None


def test_a_larger_code_that_is_only_begun_leaves_the_threshold():
    assert qc.threshold(rows() + rows(sizes=[20], ps=PS[:1]))[0].threshold == pytest.approx(0.1, abs=0.002)


def test_a_crossing_that_no_scaling_form_fits_gets_its_bracket():
    [fit] = qc.threshold(rows(lambda d, p: float((d == 8) == (p < 0.5)), [8, 16], [0.1, 0.9]))
    assert (fit.low, fit.high, fit.nu) == (0.1, 0.9, None)


@pytest.mark.parametrize(
    ("codes", "families"),
    [
        (['file("hx_8.mtx", digest="a1")', 'file("hx_12.mtx", digest="b")'], ["file"]),
        (['file("a.mtx", digest="a1")', 'file("b.mtx", digest="b")'], ['file("a.mtx")', 'file("b.mtx")']),
        (["fold(code=toric(d=8), m=2)", "fold(code=toric(d=12), m=2)"], ["fold"]),
        (["fold(code=toric(d=8), m=2)", "fold(code=color(d=12), m=2)"], ["fold(color)", "fold(toric)"]),
        (["compose(a=steane, b=steane)", "compose(a=compose(a=steane, b=steane), b=steane)"], ["compose"]),
    ],
)
def test_only_codes_from_like_files_or_ingredients_are_fitted_together(codes, families):
    found = qc.threshold(rows(sizes=(8, 12), extra=lambda d: {"code": codes[d == 12]}, ps=PS[::2]))
    assert [fit.setting["code"] for fit in found] == families

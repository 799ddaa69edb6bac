import pytest
from scipy.stats import binomtest

import qsim_codes as qc
from qsim_codes.analysis._curves import panels
from qsim_codes.cli._shared import show
from qsim_codes.display.plots._rates import draw
from qsim_codes.display.text._rates import table
from qsim_codes.results._rates import interval
from tests.studies.rows import foreign_row, row

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def figure_of(*rows):
    figure = draw(panels(rows))
    figure.draw_without_rendering()
    return figure


def labels(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_axes_are_logarithmic_and_say_what_the_rate_is():
    [axes] = figure_of(row(p=0.2, errors=100, discards=500), row(p=0.1)).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert axes.get_xlabel() == "physical error rate p (code-capacity noise)"
    assert axes.get_ylabel() == "logical error rate per kept shot\n(logical X errors only)"
    assert axes.figure.legends[0].get_texts()[0].get_text() == "steane, bp, discards 0% to 50%"
    assert axes.lines[-1].get_xydata().tolist() == [[0.1, 0.01], [0.2, 0.2]]


def test_each_noise_and_basis_has_a_panel_and_weights_share_one():
    weights = [row(noise=f"weight(w={w})", p=None, w=w) for w in (1, 2)]
    figure = figure_of(row(), row(basis="X"), row(gate_noise=0.01), *weights)
    assert {axes.get_title(): axes.get_xlabel() for axes in figure.axes} == {
        "bit_flip, basis X": "physical error rate p (code-capacity noise)",
        "bit_flip, basis Z": "physical error rate p (code-capacity noise)",
        "bit_flip, gate noise 0.01, basis Z": "physical error rate p (code-capacity noise and gate noise)",
        "weight(w), basis Z": "error weight w, in symbols (code-capacity noise)",
    }


def test_a_decoder_with_two_settings_has_two_curves():
    figure = figure_of(row(decoder="bp(iterations=10)"), row(decoder="bp(iterations=9)"))
    assert labels(figure) == ["steane, bp(iterations=9)", "steane, bp(iterations=10)"]


def test_no_failures_are_drawn_as_an_upper_bound():
    figure = figure_of(row(p=0, errors=0), row(p=0.1))
    [axes] = figure.axes
    assert axes.lines[0].get_ydata()[0] == pytest.approx(1 - 1000 ** (-1 / 1000), rel=0.02)
    assert axes.get_xlim()[0] <= 0
    assert "no failure seen" in figure.legends[0].get_title().get_text()


def test_p_zero_alone_shows_no_negative_probability():
    assert figure_of(row(p=0, errors=0)).axes[0].get_xticks().tolist() == [0]


def test_other_peoples_rows_are_labelled_by_what_varies_and_the_legend_fits():
    name = "rotated_surface_code_memory_with_a_long_name_"
    figure = figure_of(*(foreign_row({"c": name + basis, "d": 3, "p": 0.1}) for basis in "XZ"))
    assert labels(figure) == [f"c={name}X, theirs", f"c={name}Z, theirs"]
    box = figure.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_suffix_chooses_the_format(tmp_path, suffix, start):
    qc.plot([row(code=r"$\not math$")], tmp_path / "new" / f"plot.{suffix}")
    assert (tmp_path / "new" / f"plot.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "nothing to plot"),
        ([foreign_row(None)], "no number p"),
        ([foreign_row({"p": "a"})], "no number p"),
    ],
)
def test_rows_that_cannot_be_plotted_are_refused(tmp_path, rows, message):
    with pytest.raises(qc.InputError, match=message):
        qc.plot(rows, tmp_path / "plot.png")


@pytest.mark.parametrize("hits", [0, 1, 37, 100])
def test_intervals_are_clopper_pearson(hits):
    assert interval(hits, 100) == pytest.approx(tuple(binomtest(hits, 100).proportion_ci()))


def test_the_table_says_what_the_rate_is_and_leaves_out_discards(capsys):
    show(table([row(code="[bold]", errors=100, discards=500)]))
    lines = [line.strip() for line in capsys.readouterr().out.splitlines() if line.strip()]
    assert (
        lines[0]
        == "Logical error rate per kept shot, counting logical X errors only, under code-capacity noise"
    )
    assert lines[1] == "n = 7, k = 1, noise = bit_flip, basis = Z, decoder = bp"
    assert lines[-1].split()[:7] == ["[bold]", "0.1", "1,000", "500", "50%", "100", "0.2"]


def test_another_key_can_be_the_axis():
    stats = [foreign_row({"L": 3, "eps": eps}) for eps in ("0.2", 0.1)]
    with pytest.raises(qc.InputError, match=r"L, eps\. Name one with `plot --x KEY`"):
        panels(stats)
    [axes] = draw(panels(stats, "eps")).axes
    assert (axes.get_xlabel(), list(axes.lines[-1].get_xdata())) == ("eps", [0.1, 0.2])


def test_against_rounds_each_p_has_a_curve():
    [panel] = panels([row(rounds=rounds, p=p) for rounds in (2, 4) for p in (0.1, 0.2)], "rounds")
    assert {key[0]: [x for x, _ in points] for key, points in panel.curves.items()} == {
        "steane, p=0.1": [2, 4],
        "steane, p=0.2": [2, 4],
    }


def test_a_crowd_of_other_peoples_curves_gets_a_panel_for_each_family():
    stats = [foreign_row({"c": c, "d": d, "q": d * d + c, "p": 0.1}) for c in range(12) for d in range(3, 13)]
    found = {panel.title: [key[0] for key in panel.curves] for panel in panels(stats)}
    assert found == {f"c={c}": [f"d={d}" for d in range(3, 13)] for c in range(12)}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("lone", [1e-4, 1e-3, 0.003])
def test_a_first_curve_of_one_point_leaves_the_axis_its_width(lone):
    [axes] = figure_of(row(code="a", p=lone), row(code="b", p=lone), row(code="b", p=100 * lone)).axes
    assert axes.get_xlim() == pytest.approx((lone / 10**0.1, 100 * lone * 10**0.1))


@pytest.mark.parametrize(("experiment", "key"), [("memory", "schedule"), ("a_plug_in", "tilt")])
def test_a_schedule_or_a_plug_ins_key_tells_rows_apart(capsys, experiment, key):
    stats = [row(experiment=experiment, p=p, seed=0, **{key: value}) for value in "ab" for p in (0.1, 0.2)]
    assert labels(figure_of(*stats)) == [f"steane, {key}=a, bp", f"steane, {key}=b, bp"]
    show(table(stats))
    lines = [line.split()[:3] for line in capsys.readouterr().out.splitlines() if line.strip()]
    assert lines[-4:] == [[value, "steane", p] for value in "ab" for p in ("0.1", "0.2")]
    by_size = [row(experiment=experiment, code=f"toric(d={d})", d=d, **{key: f"for {d}"}) for d in (3, 5)]
    assert [fit.split_by for fit in qc.threshold(by_size)] == [[key]] * 2

import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.analysis._curves import panels
from qsim_codes.cli._shared import show
from qsim_codes.display.plots._rates import draw
from qsim_codes.display.text._rates import table
from qsim_codes.studies._plan import plan
from tests.studies.rows import foreign_row, row

COIN = "X_ERROR(0.25) 0\nM 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]\n"


def planned(**keys):
    return [task.json_metadata for task in plan(qc.Study(**{"decoders": "matching"} | keys)).tasks]


def written(path, text=COIN):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def test_rounds_default_to_the_distance_and_noise_to_uniform():
    codes = ["surface(3)", "surface(5)"]
    found = planned(codes=codes, experiment="memory", p=0.01)
    assert [(task["rounds"], task["noise"]) for task in found] == [(3, "uniform"), (5, "uniform")]
    found = planned(codes=codes, experiment="memory", p=0.01, rounds=["d", 3], basis="XZ")
    assert [(task["d"], task["rounds"], task["observables"]) for task in found] == [
        (3, 3, 2),
        (5, 5, 2),
        (5, 3, 2),
    ]


@pytest.mark.usefixtures("no_workers")
def test_memories_files_and_circuit_objects_run_together_and_resume(tmp_path, capsys):
    written(tmp_path / "in" / "my [[1,1]] coin.stim")
    written(tmp_path / "in" / "r=2,error_rate=0.25,basis=XZ,x=nan.stim")
    toml = """codes = "repetition(3)"\nexperiment = "memory"\nnoise = "phenomenological"\np = 0.1\nrounds = 1
        circuits = ["my [[1,1]] coin.stim", "r=2,error_rate=0.25,basis=XZ,x=nan.stim"]
        decoders = "matching"\nmax_shots = 4000"""
    study = qc.Study.from_file(written(tmp_path / "in" / "study.toml", toml))
    study = qc.Study(**vars(study) | {"circuits": [*study.circuits, stim.Circuit(COIN)]})
    stats = qc.run(study, out=tmp_path, workers=1)
    # After one round and a perfect readout, two of the three bits must flip.
    for task, rate in zip(stats, [3 * 0.1**2 * 0.9 + 0.1**3, 0.25, 0.25, 0.25], strict=True):
        assert task.errors == pytest.approx(4000 * rate, abs=5 * (4000 * rate) ** 0.5)
    assert (tmp_path / "plot.png").is_file()
    again = qc.run(study, out=tmp_path, workers=1)
    assert [(task.shots, task.errors) for task in again] == [(4000, task.errors) for task in stats]
    show(table(stats))
    assert "my [[1,1]] coin.stim" in capsys.readouterr().out


def test_a_files_name_gives_sinters_metadata(tmp_path):
    path = written(tmp_path / "circuit=bb,d=6,p=1e-3,A=x^3+y.stim")
    [found] = planned(circuits=[path, str(path)])
    assert found.items() > sinter.comma_separated_key_values(str(path)).items()


def test_files_of_one_name_are_told_apart(tmp_path):
    found = planned(circuits=[written(tmp_path / folder / "c.stim") for folder in "ab"])
    assert [task["source"][-8:] for task in found] == ["a/c.stim", "b/c.stim"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same_circuit(tmp_path, encoding):
    (tmp_path / "c.stim").write_bytes(f"# caf\xe9\n{COIN}".replace("\n", "\r\n").encode(encoding))
    [task] = plan(qc.Study(circuits=tmp_path / "c.stim", decoders="matching")).tasks
    assert task.circuit == stim.Circuit(COIN)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("M 0\nDETECTOR rec[-1]", {}, "has no observables"),
        ("H 1\n" + COIN, {}, r"non-deterministic detectors \(D0\)"),
        ("H 0\n" + COIN, {}, r"non-deterministic observables \(L0\)"),
        (COIN + "DETECTOR rec[-9]", {}, "cannot derive the error model"),
        ("M 0\n\nBOGUS 1", {}, "line 3, is not a stim circuit"),
        ("M 0\nDETECTOR[cut", {}, "line 2, is not a stim circuit"),
        (COIN, {"p": 0.1}, "c.stim: the circuit is already noisy"),
        (COIN, {"basis": "X"}, "basis applies to codes"),
        (COIN, {"per_round": True}, "no number of rounds"),
        (COIN, {"circuits": "absent.stim"}, "cannot read absent.stim"),
        (COIN, {"circuits": 3}, "circuits must be paths"),
    ],
)
def test_circuits_that_cannot_run_are_refused_before_anything_is_written(tmp_path, text, options, message):
    with pytest.raises(qc.InputError, match=message):
        qc.run(qc.Study(**{"circuits": written(tmp_path / "c.stim", text)} | options), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_noiseless_file_draws_a_caution(tmp_path):
    with pytest.warns(qc.StudyWarning, match="cannot fail"):
        planned(circuits=written(tmp_path / "c.stim", COIN.replace("0.25", "0")))


def test_a_decoders_choice_is_recorded_and_shown(capsys):
    [metadata] = planned(codes="repetition(5)", p=0.1, decoders="auto")
    show(table([foreign_row(metadata)]))
    assert "decoder_choice = lookup" in capsys.readouterr().out


@pytest.mark.parametrize("observables", [1, 12])
def test_the_rate_per_round_undoes_independent_flips_of_each_observable(capsys, observables):
    flip, rounds, shots = 0.01, 8, 10**9
    errors = round(shots * (1 - ((1 + (1 - 2 * flip) ** rounds) / 2) ** observables))
    stats = row(shots, errors, experiment="memory", noise="uniform", rounds=rounds, observables=observables)
    expected = 1 - (1 - flip) ** observables
    [axes] = draw(panels([stats]), per_round=True).axes
    assert axes.lines[-1].get_ydata()[0] == pytest.approx(expected, rel=1e-3)
    assert axes.get_ylabel() == "logical error rate per round\n(logical X errors only)"
    assert axes.get_xlabel().endswith("(circuit noise)")
    show(table([stats]))
    lines = capsys.readouterr().out.strip().splitlines()
    assert (
        lines[0]
        == "Logical error rate per shot and per round, counting logical X errors only, under circuit noise"
    )
    assert lines[-1].split()[-4::2] == [f"{errors / shots:.3g}", f"{expected:.3g}"]


def test_rows_without_rounds_have_no_plot_per_round(tmp_path):
    with pytest.raises(qc.InputError, match="no number of rounds"):
        qc.plot([row()], tmp_path / "plot.png", per_round=True)


def test_files_that_differ_only_in_p_share_a_curve_and_rounds_do_not():
    files = [
        foreign_row({"source": f"b=Z,d={d},error_rate={p}.stim", "d": d, "error_rate": p})
        for d in (3, 5)
        for p in (0.1, 0.2)
    ]
    memories = [row(experiment="memory", rounds=rounds) for rounds in (1, 2)]
    curves = {
        key[0]: len(points) for panel in panels(files + memories) for key, points in panel.curves.items()
    }
    assert curves == {"d=3": 2, "d=5": 2, "steane, 1 round": 1, "steane, 2 rounds": 1}

"""Studies that put noise on a user's circuit, or run a device."""

import dataclasses

import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.analysis._basis import noise_placement
from qsim_codes.analysis._curves import panels
from qsim_codes.cli._app import main
from qsim_codes.studies._plan import plan

REPETITION = """R 0 1 2
TICK
Z 0 1 2
TICK
M 0 1 2
DETECTOR rec[-1] rec[-2]
DETECTOR rec[-2] rec[-3]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
DEVICE = "device(two_qubit=0.005, measurement=0.01)"


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "d=3,p=0.stim").write_text(REPETITION)
    return path


def tasks(**keys):
    return plan(qc.Study(**{"decoders": "matching"} | keys)).tasks


def command(*words):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, words)))
    return stop.value.code or 0


def test_run_adds_each_noise_at_each_p_and_keeps_their_curves_apart(path, tmp_path, no_workers, capsys):
    noises = ["--noise", "device(measurement=1, reference=1)", "--noise", "device(reset=2, reference=1)"]
    rest = ["--p", 0.05, "--p", 0.1, "--max-shots", 20_000, "--seed", 1, "--out", tmp_path / "out"]
    assert command("run", "--circuit", path, "--decoder", "matching", *noises, *rest) == 0
    assert "under circuit noise" in capsys.readouterr().out
    found = panels(qc.read_stats(tmp_path / "out"))
    assert [panel.title for panel in found] == noises[1::2]
    for panel, factor in zip(found, (1, 2), strict=True):
        [curve] = panel.curves.values()
        assert [p for p, _ in curve] == [0.05, 0.1]
        for p, row in curve:
            flip = factor * p
            assert row.errors / row.shots == pytest.approx(3 * flip**2 - 2 * flip**3, rel=0.25)


def test_a_row_records_the_noise_in_place_of_the_names_terms(path):
    [task] = tasks(circuits=path, p=0.01)
    assert task.circuit == qc.add_noise(path, "uniform", 0.01)
    assert task.json_metadata == {
        **{"source": path.name, "d": 3, "observables": 1, "decoder": "matching(correlated=False)"},
        **{"noise": "uniform", "p": 0.01, "noise_added": True},
    }


def test_beside_codes_a_circuit_runs_as_it_is():
    noisy = qc.add_noise(stim.Circuit(REPETITION))
    *_, beside = tasks(codes="repetition(3)", circuits=noisy, noise="bit_flip", p=[0.1, 0.2])
    assert beside.circuit == noisy
    assert beside.strong_id() == tasks(circuits=noisy)[0].strong_id()
    with pytest.warns(qc.StudyWarning, match="circuits and no codes, --noise and --p add noise"):
        tasks(codes="repetition(3)", circuits=stim.Circuit(REPETITION), noise="bit_flip", p=0.1)


def test_a_device_as_written_is_a_point_of_its_own_sweep():
    memory = {"codes": "surface(d=3)", "experiment": "memory", "noise": DEVICE}
    [alone], swept = tasks(**memory), tasks(**memory, p=[0.001, 0.005])
    assert (alone.json_metadata["noise"], alone.json_metadata["p"]) == (DEVICE, 0.005)
    assert [task.strong_id() == alone.strong_id() for task in swept] == [False, True]


def test_a_device_that_p_cannot_scale_runs_once_and_is_plotted(tmp_path, no_workers):
    memory = {"codes": "repetition(3)", "experiment": "memory", "rounds": 2, "max_shots": 100}
    study = qc.Study(
        **memory, noise=["device(measurement=0.1)", "uniform"], p=[0.01, 0.02], decoders="matching"
    )
    assert [row.json_metadata["p"] for row in qc.run(study, out=tmp_path)] == [None, 0.01, 0.02]
    assert (tmp_path / "plot.png").exists()
    with pytest.raises(qc.InputError, match="no two-qubit rate"):
        plan(dataclasses.replace(study, noise="device(measurement=0.1)"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"noise": "si1000"}, "si1000 needs p"),
        ({"noise": "bit_flip", "p": 0.1}, "cannot be added to a circuit"),
        ({"noise": "si1000", "p": 0.3}, "cannot add noise to d=3,p=0.stim: p must be at most 0.2"),
        ({"circuits": ["a.stim"] * 400, "p": [0.1] * 400}, "160,000 tasks"),
    ],
)
def test_noise_that_cannot_be_added_is_refused(path, keys, cause):
    with pytest.raises(qc.InputError, match=cause):
        tasks(**{"circuits": path} | keys)


def test_overrides_are_found_beside_the_study_and_named_by_content(tmp_path):
    ids = []
    for folder, rate in (("a", 0.1), ("b", 0.1), ("c", 0.2)):
        (folder := tmp_path / folder).mkdir()
        (folder / "c.stim").write_text(REPETITION)
        (folder / "chip.csv").write_text(f"qubits,reset\n1,{rate}\n")
        text = """circuits = "c.stim"\nnoise = 'device(measurement=0.01, overrides="chip.csv")'"""
        (folder / "study.toml").write_text(text)
        [task] = plan(qc.Study.from_file(folder / "study.toml")).tasks
        assert f"X_ERROR({rate}) 1\n" in str(task.circuit)
        ids.append(task.strong_id())
    assert ids[0] == ids[1] != ids[2]


def test_a_stored_name_opens_no_file(monkeypatch):
    monkeypatch.setattr("qsim_codes.noise_models._device.read_overrides", lambda path: pytest.fail("opened"))
    metadata = {"experiment": "memory", "noise": 'device(overrides="chip.csv")'}
    row = sinter.TaskStats(strong_id="a", decoder="auto", json_metadata=metadata, shots=1)
    assert noise_placement([row]) == "circuit noise"


@pytest.mark.parametrize(
    ("noise", "p", "expected"),
    [
        ("device(erasure=0.1)", 1e-4, 1e-12 / 2),
        ("device(one_qubit=1, bias=9, reference=1)", 1e-4, 3e-10 - 2e-15),  # X and Y are a tenth of it.
    ],
)
def test_rare_matches_the_closed_form_under_a_device(path, noise, p, expected):
    [found] = qc.rare(qc.Study(circuits=path, noise=noise, p=p, decoders="matching"), seed=0, workers=1)
    assert (found.p, found.rate) == (p, pytest.approx(expected, rel=1e-3, abs=0))


def test_the_circuit_command_adds_noise_to_a_file_and_takes_a_device_as_written(path, capsys):
    assert command("circuit", path, "--noise", "device(measurement=0.25)") == 0
    assert capsys.readouterr().out == REPETITION.replace("M ", "M(0.25) ")
    assert command("circuit", "surface(d=3)", "--experiment", "memory", "--noise", DEVICE) == 0
    assert "DEPOLARIZE2(0.005)" in capsys.readouterr().out
    for flags, cause in (([], "uniform needs p"), (["--p", 0.1, "--rounds", 3], "only --noise and --p")):
        assert command("circuit", path, *flags) == 2
        assert cause in capsys.readouterr().err

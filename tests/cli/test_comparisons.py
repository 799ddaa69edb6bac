import json
import shlex
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.studies._record import command_of, study_text

NOTHING = "tests.studies.user_decoders:Constant"
RUN = (
    f"run --code 'repetition(3)' --noise bit_flip --p 0.2 --decoder lookup --decoder {NOTHING} --out 'my out'"
)


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def test_a_paired_run_compares_saves_failures_and_says_how_to_repeat_it(command):
    code, out, _ = command(f"{RUN} --paired --seed 0 --max-shots 1000 --save-failures 5 --workers 1")
    [pair] = qc.compare(qc.read_stats("my out/stats.csv"))
    assert code == 0
    assert f"{pair.low:+.3g}..{pair.high:+.3g}" in out
    assert Path("my out/comparison.png").read_bytes().startswith(b"\x89PNG")
    files = {lines(path)[0]["decoder"]: path for path in Path("my out/failures").iterdir()}
    assert [len(lines(path)) for path in files.values()] == [6, 6]

    [record] = lines("my out/runs.jsonl")
    assert record["versions"]["stim"] == version("stim")
    assert str(Path.cwd()) not in json.dumps(record)
    Path("again.toml").write_text(record["study"])
    assert qc.Study.from_file("again.toml").seed == 0
    Path("my out").rename("first")
    assert command(shlex.join(shlex.split(record["command"])[1:]))[0] == 0
    [again] = qc.compare(qc.read_stats("my out/stats.csv"))
    assert (again.only_first, again.only_second) == (pair.only_first, pair.only_second)
    assert lines(files["lookup"]) == lines(Path("first/failures", files["lookup"].name))

    with files["lookup"].open("a") as file:
        file.write('{"shot":99')
    Path("my out/runs.jsonl").write_text(json.dumps(record).replace(version("stim"), "0.9") + '\n{"time')
    code, _, err = command(f"{RUN} --paired --seed 0 --max-shots 3000 --save-failures 200 --workers 1")
    assert f"stim 0.9 (now {version('stim')})" in err
    assert "3000" in json.loads(Path("my out/runs.jsonl").read_text().splitlines()[2])["command"]
    assert (
        len({shot["shot"] for shot in lines(files["lookup"])[1:]}) == 200 == len(lines(files["lookup"])) - 1
    )

    # The majority fails on two or three flips. Of the pairs, only one spares the qubit that is read.
    same, other = qc.replay(files["lookup"]), qc.replay(files["lookup"], NOTHING)
    assert same.failed.all()
    assert np.array_equal(other.failed, same.observables[:, 0])
    assert len(np.unique(same.detectors[~other.failed], axis=0)) == 1
    _, out, _ = command(f"replay '{files['lookup']}' --decoder matching --decoder {NOTHING}")
    assert "matching: fails on 200 of 200" in out
    assert f"corrects {np.count_nonzero(~other.failed)};" in out
    code, _, err = command(f"replay '{files[NOTHING]}'")
    assert (code, "--decoder" in err) == (2, True)


HEADER = {"format": 1, "decoder": "lookup", "circuit": str(qc.circuit("steane", p=0.1))}


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([], "does not hold saved shots"),
        ([[1, 2]], "does not hold saved shots"),
        ([HEADER], "holds no shots"),
        ([HEADER | {"format": 2}], "format 2"),
        ([HEADER | {"circuit": "NOT A GATE"}], "not a stim circuit"),
        ([HEADER, {"detectors": [99], "observables": []}], "line 2: detectors"),
        ([HEADER, 7], "line 2: detectors"),
        ([HEADER | {"decoder": "gone"}, {"detectors": [], "observables": []}], "--decoder"),
    ],
)
def test_a_bad_file_of_shots_is_refused(command, entries, message):
    Path("shots.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in entries))
    code, _, err = command("replay shots.jsonl")
    assert (code, message in err) == (2, True), err


@pytest.mark.parametrize("flags", ["--seed -1", "--save-failures -1", "--scheduler ''"])
def test_bad_options_are_refused_before_anything_is_written(command, flags):
    assert command(f"{RUN} {flags}")[0] == 2
    assert not Path("my out").exists()


def test_a_study_of_python_objects_is_recorded_by_their_specs(tmp_path):
    study = qc.Study(codes=qc.toric(3), p=[1e-5, 0.1], decoders=qc.bp(iterations=3), name='a "b" \U0001f600')
    (tmp_path / "study.toml").write_text(study_text(study), encoding="utf-8")
    spelt = qc.Study(codes="toric(d=3)", p=study.p, decoders="bp(iterations=3)", name=study.name)
    assert qc.Study.from_file(tmp_path / "study.toml") == spelt
    assert command_of(study, "out") == (
        "qsim-codes run --code 'toric(d=3)' --p 1e-05 --p 0.1 --decoder 'bp(iterations=3)' --out out"
    )
    assert "# made in Python" in command_of(qc.Study(circuits=qc.circuit("steane", p=0.1)), "out")

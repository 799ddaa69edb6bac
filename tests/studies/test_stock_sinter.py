import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.results._store import open_store
from tests.decoders.support import for_any_model
from tests.studies.rows import ROOT, row

CIRCUITS = sorted((ROOT / "circuits").glob("*.stim"))


def sinter_command(*arguments):
    done = subprocess.run(
        [Path(sys.executable).with_name("sinter"), *arguments], capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_example_circuits_are_current():
    files = runpy.run_path(str(ROOT / "circuits/generate.py"))["files"]()
    assert {path.name: path.read_text() for path in CIRCUITS} == files, "run `make circuits`"


@pytest.mark.slow
def test_sinter_collect_runs_every_decoder_on_our_circuits_and_on_stims(tmp_path):
    theirs = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=3, before_round_data_depolarization=0.1
    )
    theirs.to_file(tmp_path / "code=theirs,p=0.1.stim")
    circuits = [*CIRCUITS, tmp_path / "code=theirs,p=0.1.stim"]
    names = [name for name in for_any_model() if name != "tensor_network"]  # It refuses the toric code.
    options = ["--custom_decoders_module_function", "qsim_codes:sinter_decoders", "--metadata_func", "auto"]
    options += ["--max_shots", "4000", "--processes", "1", "--quiet"]
    options += ["--save_resume_filepath", tmp_path / "stats.csv"]
    sinter_command("collect", "--circuits", *circuits, "--decoders", *names, *options)
    stats = qc.read_stats(tmp_path / "stats.csv")
    assert len(stats) == len(circuits) * len(names)
    for task in stats:
        [path] = [
            path for path in circuits if sinter.comma_separated_key_values(str(path)) == task.json_metadata
        ]
        sampler = stim.Circuit.from_file(path).compile_detector_sampler(seed=1)
        flipped = sampler.sample(100_000, separate_observables=True)[1].any(axis=1).mean()
        assert task.shots == 4000
        assert task.errors / task.shots < flipped, f"no better than not decoding: {task}"


def test_sinter_combine_reads_our_file(tmp_path):
    label = 'css(x=bp, z=mine:make("a,b"))'
    with open_store(tmp_path) as store:
        for _ in range(2):
            store.add(row(label=label))
            store.write()
    (tmp_path / "combined.csv").write_text(sinter_command("combine", tmp_path / "stats.csv"))
    [stats] = qc.read_stats(tmp_path / "combined.csv")
    assert (stats.shots, stats.errors, stats.decoder) == (2000, 20, label)

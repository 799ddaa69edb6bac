import json
import subprocess
import sys

import pytest

import qsim_codes as qc
from qsim_codes.sampling.workers import _dispatcher
from tests.cli.conftest import command  # noqa: F401
from tests.studies.user_decoders import Discarding, Failing

REPETITION = "rare --code 'repetition(3)' --noise bit_flip"


@pytest.fixture
def run(request):
    return request.getfixturevalue("command")


def test_json_has_a_rate_for_each_p(run):
    code, out, _ = run(f"{REPETITION} --p 1e-3 --p 1e-8 --basis Z --decoder matching --json")
    rows = json.loads(out)
    assert (code, [row["p"] for row in rows]) == (0, [1e-3, 1e-8])
    for row in rows:
        exact = 3 * row["p"] ** 2 - 2 * row["p"] ** 3
        assert row["low"] <= exact <= row["high"]
        assert row["rate"] == pytest.approx(exact, rel=1e-6, abs=0)


def test_the_table_says_what_is_exact_what_is_estimated_and_what_is_a_bound(run):
    _, out, _ = run("rare --code 'surface(5)' --noise bit_flip --p 0.02 --decoder matching --seed 1")
    rows = [line.split()[:3] for line in out.splitlines()]
    assert ["3", "exact", "enumeration"] in rows
    assert ["5", "estimate", "sampling"] in rows
    assert ["bound", "tail"] in [row[1:] for row in rows]


def test_a_circuit_file_takes_its_p_from_its_name(run, tmp_path):
    qc.circuit("repetition(3)", "bit_flip", 0.1).to_file(tmp_path / "p=0.1.stim")
    [row] = json.loads(run("rare --circuit p=0.1.stim --json")[1])
    assert (row["p"], row["rate"]) == (0.1, pytest.approx(0.028))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rare --p 0.1", "--code or --circuit"),
        (REPETITION, "needs p"),
        (f"{REPETITION} --p 2", "from 0 to 1"),
        (f"{REPETITION} --p 0.1 --seconds 0", "above 0"),
        (f"{REPETITION} --p 0.1 --seconds nan", "seconds must be"),
        (f"{REPETITION} --p 0.1 --seed -1", "seed must be"),
        (f"{REPETITION} --p 0.1 --workers 0", "workers must be"),
        (f"{REPETITION} --p 0.1 --decoder matchin", "matching"),
        ("rare --code steane --noise 'weight(2)'", "Use run"),
    ],
)
def test_bad_input_is_refused_with_the_reason(run, line, words):
    code, out, error = run(line)
    assert (code, out) == (2, "")
    assert words in error


def test_a_decoder_that_discards_shots_is_refused():
    with pytest.raises(qc.InputError, match="discards"):
        qc.rare(qc.Study(codes="steane", p=0.1, decoders=Discarding()))


@pytest.mark.parametrize(("how", "words"), [("raise", "the decoder's own words"), ("kill", "worker died")])
def test_a_decoder_that_breaks_in_a_worker_stops_the_run(monkeypatch, how, words):
    monkeypatch.setattr(_dispatcher, "_SECONDS_ALONE", 0)
    with pytest.raises(qc.RunError, match=words):
        qc.rare(qc.Study(codes="steane", p=0.1, decoders=Failing(how)), workers=2)


SCRIPT = """
import sinter, qsim_codes as qc
from qsim_codes.sampling.workers import _dispatcher
_dispatcher._SECONDS_ALONE = 0

class Own(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        return qc.lookup().compile_decoder_for_dem(dem=dem)

study = qc.Study(codes="surface(5)", noise="bit_flip", p=[0.1, 0.2], decoders=Own())
for seed, workers in (1, 1), (1, 2), (2, 1):
    print([result.rate for result in qc.rare(study, seed=seed, workers=workers)])
"""


@pytest.mark.slow
def test_a_script_with_no_guard_gets_the_same_rates_from_any_number_of_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    alone, together, reseeded = done.stdout.splitlines()
    assert alone == together != reseeded

import json

import pytest

import qsim_codes as qc
from qsim_codes.min_weight import _threads as _progress


def test_json_holds_the_bounds_a_witness_and_the_enumerators(command):
    status, out, _ = command("code five_qubit --distance --enumerators --json")
    facts = json.loads(out)
    witness = facts["distance"].pop("witness")
    assert (status, facts["n"], facts["distance"]) == (0, 5, {"lower": 3, "upper": 3})
    assert not qc.five_qubit().syndrome(witness).any()
    assert facts["enumerators"] == {"stabilizer": [1, 0, 0, 0, 15, 0], "normalizer": [1, 0, 0, 30, 15, 18]}


def test_text_shows_both_distances_of_a_css_code(command):
    _, out, _ = command("code 'css([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]])' --distance --enumerators")
    assert "stabilizer  1 + 2 y^2 + 5 y^4\n" in out
    _, out, _ = command("code 'css([], [[1, 1, 0], [0, 1, 1]])' --distance")
    assert "distance    1 (exact)\nd_x         3\nd_z         1\nwitness     Z" in out


def test_a_bound_is_not_called_exact_and_progress_goes_to_stderr(command, monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    status, out, err = command("code 'random_css(200, 2)' --distance --seconds 0.3")
    assert status == 0
    assert "distance    at least" in out
    assert "exact" not in out
    assert "d_x at least 1, at most" in err


def test_ctrl_c_prints_what_is_known(command, monkeypatch):
    def interrupt(_, bounds, method):
        if "at least 4" in bounds:
            raise KeyboardInterrupt

    monkeypatch.setattr(_progress.Progress, "update", interrupt)
    status, out, _ = command("code 'random_css(200, 2)' --distance --json")
    found = json.loads(out)["distance"]
    assert json.loads(command("distance 'random_css(200, 2)' --json")[1]).items() >= {"lower": 4}.items()
    assert (status, found["lower"]) == (130, 4)
    assert found["upper"] >= 9


@pytest.mark.parametrize(
    ("options", "message"),
    [("--seconds 5", "Add --distance"), ("--distance --seconds -1", "seconds must be")],
)
def test_a_useless_time_limit_is_refused(command, options, message):
    status, out, err = command(f"code steane {options}")
    assert (status, out) == (2, "")
    assert message in err


CHAIN = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1\n"


def test_the_distance_command_takes_a_spec_or_two_files(command, tmp_path):
    qc.write_code(qc.toric(4), tmp_path / "hx.mtx", tmp_path / "hz.mtx")
    for given in ("'toric(d=4)'", f"{tmp_path}/hx.mtx {tmp_path}/hz.mtx --workers 2"):
        status, out, _ = command(f"distance {given} --json")
        found = json.loads(out)
        assert not qc.toric(4).syndrome(witness := found.pop("witness")).any()
        assert (status, found, sum(witness)) == (0, {"lower": 4, "upper": 4}, 4)


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ("'repetition(d=5)' --pauli X", "d_x         5 (exact)"),
        ("steane --count", "count       14 logical operators of that weight made of X alone or of Z alone"),
        ("'hamming(3)' --count", "count       7 words of that weight"),
        ("'quantum_bch(63, 7)'", "distance    7 (exact)"),
        (
            "'quantum_bch(127, 15)'",
            "theorem     the lower bound is from the BCH bound, and not from a search",
        ),
        ("'random_css(200, 2)' --seconds 0 --count", "count       not known: the distance is at least 1"),
    ],
)
def test_what_the_distance_command_says_of_a_code(command, options, line):
    status, out, _ = command(f"distance {options}")
    assert status == 0
    assert line in out


def test_a_circuits_witness_names_its_places(command, tmp_path):
    circuit = qc.circuit("surface(d=3)", experiment="memory", p=0.001)
    circuit.to_file(path := tmp_path / "memory.txt")
    found = json.loads(command(f"distance {path} --json")[1])
    assert (found["lower"], found["upper"], len(found["witness"])) == (3, 3, 3)
    assert all(fault["instruction"] and fault["tick"] <= circuit.num_ticks for fault in found["witness"])
    assert command(f"distance {path}")[1].count(" ticks) flips ") == 3


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        (CHAIN, {"lower": 3, "upper": 3, "count": 1}),
        ("error(0.1) D0", {"lower": None, "upper": None, "witness": [], "note": "there is no observable"}),
    ],
)
def test_an_error_models_json(command, tmp_path, text, facts):
    (path := tmp_path / "model.dem").write_text(text)
    status, out, _ = command(f"distance {path} --json --count")
    assert status == 0
    assert json.loads(out).items() >= facts.items()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("{dem} --pauli X", "--pauli goes with a code"),
        ("{dem} {dem}", "a second file goes with a code"),
        ("{dem} --workers 0", "workers must be"),
        ("{broken}", "at line 4, is not a stim detector error model"),
        ("absent.stim", "absent.stim"),
        ("steane --pauli Y", "--pauli must be X or Z"),
        ("cws_5_6_2", "is no stabilizer code"),
    ],
)
def test_what_the_distance_command_refuses(command, tmp_path, options, message):
    (dem := tmp_path / "model.dem").write_text(CHAIN)
    (broken := tmp_path / "broken.dem").write_text(CHAIN + "error(2) D0\n")
    status, out, err = command("distance " + options.format(dem=dem, broken=broken))
    assert (status, out) == (2, "")
    assert message in err

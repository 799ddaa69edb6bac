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
    status, out, err = command("code 'toric(d=24)' --distance --seconds 0.3")
    assert status == 0
    assert "distance    at least" in out
    assert "exact" not in out
    assert "d_x at least 1, at most" in err


def test_ctrl_c_prints_what_is_known(command, monkeypatch):
    def interrupt(_, bounds, method):
        if "at least 4" in bounds:
            raise KeyboardInterrupt

    monkeypatch.setattr(_progress.Progress, "update", interrupt)
    status, out, _ = command("code 'surface(d=9)' --distance --json")
    found = json.loads(out)["distance"]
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

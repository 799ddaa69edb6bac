import json
import shlex

import pytest


@pytest.fixture
def code(command, tmp_path):
    """Runs the command, and gives its exit code, output and messages."""
    (tmp_path / "odd.txt").write_text("1 1 1 0 1 0 0\n0 1 1 1 0 1 0\n0 0 1 1 1 0 1\n")
    (tmp_path / "even.txt").write_text("110000\n011000\n001100\n000110\n000011\n")
    return lambda *arguments: command(shlex.join(["code", *arguments]))


@pytest.mark.parametrize(
    ("arguments", "parameters"),
    [
        (["odd.txt"], "[7, 4, 3] over GF(2)"),
        (['file("odd.txt")'], "[7, 4, 3] over GF(2)"),
        (["even.txt", "--classical"], "[6, 1, 6] over GF(2)"),
        (["hamming(4)"], "[15, 11, 3] over GF(2)"),
        (["golay(3)", "--classical", "--distance"], "[11, 6, 5] over GF(3)"),
        (["bch(63, 7)"], "[63, 45] over GF(2)"),
    ],
)
def test_a_classical_code_is_described(code, arguments, parameters):
    status, out, err = code(*arguments)
    assert status == 0
    assert f"{parameters}, classical" in out
    assert ("give both hx and hz" in err) == ("odd" in arguments[0])


def test_its_json_has_the_distance_and_the_enumerators(code):
    found = json.loads(code("odd.txt", "--json", "--distance", "--enumerators")[1])
    assert (found["n"], found["k"], found["classical"]) == (7, 4, True)
    assert found["distance"]["lower"] == sum(found["distance"]["witness"]) == 3
    assert found["enumerators"] == {"code": [1, 0, 0, 7, 7, 0, 0, 1], "dual": [1, 0, 0, 0, 7, 0, 0, 0]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["even.txt"], "use --classical"),
        (['concatenate(file("odd.txt"), steane)'], "hz's file"),
        (["odd.txt", "odd.txt", "--classical"], "one check matrix"),
        (["hamming(3)", "--export", "h.mtx"], "writes quantum codes"),
    ],
)
def test_what_may_be_quantum_is_not_taken_for_classical(code, arguments, message):
    status, _, err = code(*arguments)
    assert status == 2
    assert message in err


def test_the_modulus_is_a_flag(code, tmp_path):
    (tmp_path / "h.txt").write_text("1 3\n")  # 1 + x^2 is 0.
    assert code("h.txt", "h.txt", "--q", "9")[0] == 2
    assert json.loads(code("h.txt", "h.txt", "--q", "9", "--modulus", "x^2+1", "--json")[1])["k"] == 0

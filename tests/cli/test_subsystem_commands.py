"""The commands on subsystem codes."""

import json


def test_code_describes_the_gauge_group_and_its_centre(command):
    status, out, _ = command("code 'bacon_shor(3)' --enumerators")
    assert status == 0
    assert "[[9, 1, 3]] over GF(2), CSS, subsystem with 4 gauge qubits" in out
    assert "gauge       12, of which 12 are independent; weight up to 2, up to 4 on a qubit" in out
    assert "stabilizers 4, of which 4 are independent; weight up to 6" in out
    assert "gauge       1 + 18 y^2" in out  # Any two qubits of a row, or of a column.
    assert json.loads(command("code 'bacon_shor(3)' --json")[1])["gauge_qubits"] == 4


def test_an_exported_code_is_suggested_as_a_subsystem_code_and_has_the_dressed_distance(command):
    command("code 'subsystem_surface(3)' --export gauge.txt")
    status, _, error = command("code gauge.txt")
    assert status != 0
    assert "subsystem(...)" in " ".join(error.split())
    _, out, _ = command("""distance 'subsystem("gauge.txt")' --workers 1""")
    assert "distance    3 (exact)" in out
    assert "dressed distance" in out


def test_schedule_shows_the_gauge_round_and_saves_none(command, tmp_path):
    _, out, _ = command("schedule 'bacon_shor(3)'")
    assert "gauge(effort=1, seed=0), over 3 rounds" in out
    assert "in basis Z: 4 steps per round, circuit distance 3" in out
    _, _, error = command("schedule 'bacon_shor(3)' --save round.json")
    assert "no matrix of layers" in " ".join(error.split())
    assert not (tmp_path / "round.json").exists()

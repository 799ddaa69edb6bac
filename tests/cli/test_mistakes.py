"""Ordinary slips get a message about the slip, and long names leave a table's numbers whole."""

import pytest
import sinter
from rich.console import Console

import qsim_codes as qc
from qsim_codes.display.text._rates import table
from qsim_codes.studies._record import command_line
from tests.studies.rows import csv_text


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("run --code steane --p 0.1 0.2", "repeat the flag: --p 0.2"),
        ("run --code steane --p 0.1 --decoder mine.OneFlip", "write mine:OneFlip"),
        ("run --code steane --p 0.1 --decoder sinter:Decodr", "Did you mean 'Decoder'"),
        ("run --code steane --p 0.1 --decoder qsim_codes:CodeDecoder", "corrector"),
        ("code 'file(\"hx.txt\")' --q 3", "file(..., q=3)"),
    ],
)
def test_a_slip_is_named(command, line, advice):
    status, _, message = command(line)
    assert status == 2
    assert advice in message


def test_a_runs_folder_stands_for_its_statistics(tmp_path):
    row = sinter.TaskStats("id", "bp", {"p": 0.1}, shots=10, errors=3)
    (tmp_path / "stats.csv").write_text(csv_text(row))
    assert qc.read_stats(tmp_path) == [row]


def test_a_recorded_command_says_when_a_decoders_name_was_registered_in_python(monkeypatch):
    monkeypatch.setattr("qsim_codes.studies._record.registered_names", {"mine"})
    assert "made in Python" in command_line(None, {"decoders": ["css(x=mine)"]}, None)
    assert "made in Python" not in command_line(None, {"decoders": ["bp"]}, None)


def test_a_narrow_table_keeps_numbers_whole_and_tells_versions_of_a_decoder_apart():
    rows = [
        sinter.TaskStats(
            digest,
            "mine",
            {"experiment": "channel", "code": f"ael({digest * 60})", "decoder": f'mine(digest="{digest}")'},
            shots=10,
            errors=0,
        )
        for digest in "ab"
    ]
    console = Console(width=70)
    with console.capture() as shown:
        console.print(table(rows))
    for whole in ("0..0.308", 'mine(digest="b")', "ael [2]", f"[2] ael({'b' * 60})"):
        assert whole in shown.get()


def test_a_code_of_the_wrong_kind_is_named_as_such():
    with pytest.raises(qc.InputError, match=r"hamming is a classical code.*hypergraph_product\(hamming"):
        qc.run(qc.Study(codes="hamming(3)", p=0.1))
    with pytest.raises(qc.InputError, match="steane is a quantum code, but a classical one is needed"):
        qc.code("hypergraph_product(steane, hamming(3))")
    with pytest.raises(qc.InputError, match=r"use qc\.CSSCode\(hx, hz\)"):
        qc.css(hx=[[1, 1]], hz=[[1, 1]])


@pytest.mark.parametrize("inside", ["", "1, 1"])
@pytest.mark.parametrize("closing", [0, 5000])
def test_bare_nested_brackets_name_the_limit(tmp_path, inside, closing):
    (tmp_path / "deep.json").write_text("[" * 5000 + inside + "]" * closing)
    with pytest.raises(qc.InputError, match="nested past the limit of 100 levels"):
        qc.file(tmp_path / "deep.json")

import pytest

from tests.studies.rows import csv_text, row

RUN = "run --code steane --p 0.1"
MINE = "tests.studies.user_decoders"


@pytest.fixture(autouse=True)
def _no_workers(monkeypatch):
    monkeypatch.setattr("qsim_codes.studies._run.collect", lambda *_: pytest.fail("sampling started"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run", "--code"),
        ("run missing.toml", "cannot read missing.toml"),
        ("run --code steane", "needs p"),
        ("run --code stean --p 0.1", "Did you mean 'steane'"),
        ("run --code 'toric(d=' --p 0.1", "toric(d="),
        ("run --code 'toric(d=0)' --p 0.1", "d must be"),
        ("run --code '' --p 0.1", "error:"),
        ("""run --code 'stabilizers("XI", "ZI")' --p 0.1""", "commute"),
        ("""run --code 'stabilizers("XX", "ZZ")' --p 0.1""", "k = 0"),
        ("run --code steane --noise 'weight(8)'", "at most the 7"),
        ("run --code 'toric(d=9)' --p 0.1 --decoder lookup", "bp_osd"),
        (f"{RUN} --p 1.5", "p must be"),
        (f"{RUN} --p -0.1", "p must be"),
        (f"{RUN} --p nan", "p must be"),
        (f"{RUN} --p 10%", "--p"),
        (f"{RUN} --basis Y", "XZ"),
        (f"{RUN} --noise depolarising", "Did you mean 'depolarizing'"),
        (f"{RUN} --noise 'weight(1)'", "takes no p"),
        (f"{RUN} --decoder bposd", "Did you mean 'bp_osd'"),
        (f"{RUN} --decoder 'bp_osd(oder=1)'", "iterations"),
        ("run --code 'color(d=5)' --p 0.1 --noise bit_flip --decoder matching", "bp_osd"),
        (f"{RUN} --decoder absent_module:make", "cannot load"),
        (f"{RUN} --decoder {MINE}:Unpicklable", "pickle"),
        (f"{RUN} --decoder {MINE}:Unfinished", "compile_decoder_for_dem"),
        (f"{RUN} --gate-noise 0.9", "gate_noise must be"),
        (f"{RUN} --max-shots 0", "max_shots must be"),
        (f"{RUN} --max-errors -1", "max_errors must be"),
        (f"{RUN} --workers 0", "workers must be"),
        ("code tori --json", "Did you mean 'toric'"),
        ("circuit steane --p 2", "p must be"),
        ("circuit steane --noise 'weight(1)'", "stim cannot draw"),
        ("plot missing.csv --out plot.png", "cannot read missing.csv"),
    ],
)
def test_bad_input_exits_with_2_and_makes_nothing(command, tmp_path, line, message):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{RUN} --out stats.csv", "Choose another --out"),
        ("plot stats.csv --out stats.csv", "must end in .png"),
        ("plot stats.csv --out stats.csv/plot.png", "cannot write"),
    ],
)
def test_a_file_in_the_way_is_not_overwritten(command, tmp_path, line, message):
    (tmp_path / "stats.csv").write_text(csv_text(row()))
    status, _, err = command(line)
    assert status == 2
    assert message in err
    assert (tmp_path / "stats.csv").read_text() == csv_text(row())

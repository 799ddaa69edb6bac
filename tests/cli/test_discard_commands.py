from pathlib import Path

MODEL = "error(0.1) D0\nerror(0.1) D0 D1\nerror(0.1) D1 L0\ndetector[flag] D0"


def test_a_study_files_keys_give_tables_figures_and_a_report(command):
    Path("p=0.1.dem").write_text(MODEL)
    Path("s.toml").write_text('circuits = "p=0.1.dem"\npostselect = "tag=flag"\nconfidence = true\nseed = 1')
    code, out, _ = command("run s.toml --max-shots 50000 --out .")
    assert code == 0
    assert "rate per kept shot" in out
    assert "postselect = tag=flag" in out
    lines = [line.split() for line in out.splitlines()]
    [discarded] = [line[4] for line in lines if line[:1] == ["p=0.1.dem"]]
    assert abs(float(discarded.removesuffix("%")) - 18) < 0.6
    # A lone second detector is 11% of the kept shots, so three of the fractions must split its bin.
    assert [line[1] for line in lines if line[:1] == ["0*"]] == ["0.1%", "1%", "10%"]
    assert "stats.csv, plot.png, confidence.png" in out
    assert command("plot stats.csv --confidence --out curve.svg")[0] == command("report .")[0] == 0
    assert "least confident first" in Path("curve.svg").read_text()
    assert "Discarding by confidence" in Path("report.html").read_text()
    assert "Leave out per_qubit" in command("plot stats.csv --confidence --per-qubit --out curve.svg")[2]


def test_rare_takes_a_model_and_refuses_to_post_select(command):
    Path("a.dem").write_text(MODEL)
    assert "Failures per shot: 0.028 " in command("rare --circuit a.dem")[1]
    code, _, error = command("rare --circuit a.dem --postselect all")
    assert (code, "Use run for postselect" in error) == (2, True)

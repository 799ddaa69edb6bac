import base64
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
import sinter

import qsim_codes as qc
from qsim_codes.analysis._curves import panels
from tests.analysis.sweeps import rows

AWKWARD = '<script>alert("x")</script> $\\frac & [b]'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def write(folder, stats):
    (folder / "stats.csv").write_text("\n".join([sinter.CSV_HEADER, *(row.to_csv_line() for row in stats)]))


def test_a_report_is_self_contained_and_keeps_names_as_text(tmp_path):
    write(tmp_path, rows(decoder=AWKWARD, extra=lambda d: {AWKWARD: AWKWARD}))
    run = {"time": AWKWARD, "command": AWKWARD, "study": AWKWARD, "versions": {AWKWARD: AWKWARD}}
    (tmp_path / "runs.jsonl").write_text(json.dumps(run) + '\n{"time": "<b>cut')
    page = Page(qc.report(tmp_path))
    assert not page.tags & {"script", "b", "link"}
    assert page.text.count(AWKWARD) >= 7
    assert "threshold 0.1" in page.text or "threshold 0.09" in page.text
    assert len(page.sources) == 2
    for source in page.sources:
        svg = ElementTree.fromstring(base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")))
        assert not [node for node in svg.iter() if "script" in node.tag]


@pytest.mark.usefixtures("no_workers")
def test_a_runs_report_has_its_counts_comparison_study_and_versions(tmp_path):
    study = qc.Study(codes="color(5)", p=0.1, decoders=["bp", "bp_osd"], paired=True, max_shots=3000)
    stats = qc.run(study, out=tmp_path, workers=1)
    page = Page(qc.report(tmp_path))
    for expected in [
        f"{stats[0].errors:,}",
        "qsim-codes run",
        "max_shots = 3000",
        f"sinter {sinter.__version__}",
        "Paired",
        "only one size",
    ]:
        assert expected in page.text


def test_a_report_never_overwrites_the_statistics(tmp_path):
    write(tmp_path, rows())
    with pytest.raises(qc.InputError, match=r"must end in \.html"):
        qc.report(tmp_path, tmp_path / "stats.csv")


def test_rows_from_before_an_upgrade_are_neither_dropped_nor_pooled():
    [old] = rows(sizes=[8], ps=[0.1])
    [panel] = panels([old, old.with_edits(strong_id="another circuit text", errors=5)])
    assert [task.errors for points in panel.curves.values() for _, task in points] == [old.errors, 5]


def test_other_peoples_rows_show_the_keys_that_tell_them_apart(tmp_path):
    write(tmp_path, rows(sizes=[77, 99], ps=[0.1], extra=lambda d: {"noise": [1, d], "layout": {"a": d}}))
    assert all(text in Page(qc.report(tmp_path)).text for text in ("layout", "{'a': 77}", "[1, 99]"))

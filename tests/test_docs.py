"""The manual's examples run, its links lead somewhere, and its reference is complete."""

import dataclasses
import re
import shlex

import pytest

import qsim_codes as qc
from qsim_codes.cli._app import main
from tests.manual import COMMANDS, ROOT, blocks, pages_with, run_python_blocks, run_shell_blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs" / "reference.md").read_text()


@pages_with(PAGES, "sh", slow={"thresholds", "extending", "codeword-stabilized", "your-code"})
def test_a_pages_commands_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_shell_blocks(page, monkeypatch)


@pages_with(PAGES, "console")
def test_a_command_prints_the_lines_shown_under_it(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "console"):
        command, *shown = block.splitlines()
        with pytest.raises(SystemExit):
            main(shlex.split(command.removeprefix("$ qsim-codes ")))
        printed = " ".join("".join(capsys.readouterr()).split())
        assert shown
        for line in shown:
            assert " ".join(line.split()) in printed


@pytest.mark.slow
@pages_with(PAGES, "python")
def test_a_pages_examples_run_as_one_script(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run_python_blocks(page, monkeypatch)
    assert done.returncode == 0, done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_between_pages_lead_to_files_and_headings():
    links = [
        (page, page.parent / (file or page.name), anchor)
        for page in PAGES
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text())
    ]
    assert links
    broken = [
        (page.name, target.name, anchor)
        for page, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken, broken


def section(heading):
    return re.search(rf"(?ms)^#+ {re.escape(heading)}$(.*?)(?=^## |\Z)", REFERENCE)[1]


def first_cells(text):
    """The names in code font in the first column of tables."""
    return set(re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (.*?) \|", text))))


def test_the_reference_lists_exactly_the_public_names():
    assert first_cells(section("Python")) == set(qc.__all__)


def test_the_reference_lists_exactly_the_keys_of_a_study_file():
    keys = {field.name for field in dataclasses.fields(qc.Study)} | {"format"}
    assert first_cells(section("Study files")) == keys


def test_the_reference_lists_exactly_the_commands_and_their_flags():
    parts = re.findall(r"(?ms)^### ([\w-]+)$(.*?)(?=^#|\Z)", section("Commands"))
    listed = {
        name: set(re.findall(r"--[a-z][a-z-]*", re.sub(r"\]\(.*?\)", "", text))) for name, text in parts
    }
    assert listed == {
        name: {flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-"}
        for name, command in COMMANDS.items()
    }

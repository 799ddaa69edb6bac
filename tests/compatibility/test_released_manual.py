"""The examples of the released manual still run. The pages in manual/ are never edited."""

import re
import shlex
from pathlib import Path

import pytest

from qsim_codes.cli._app import main
from tests.manual import blocks, pages_with, run_python_blocks, run_shell_blocks

PAGES = sorted(Path(__file__).with_name("manual").glob("*.md"))
NUMBER = re.compile(r"\d+(?:\.\d+)?")

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pages_with(PAGES, "sh")
def test_released_commands_run_in_order(page, monkeypatch):
    run_shell_blocks(page, monkeypatch)


@pages_with(PAGES, "console")
def test_released_commands_print_their_numbers(page, capsys):
    """The words around them may change."""
    for block in blocks(page, "console"):
        command, *shown = block.splitlines()
        with pytest.raises(SystemExit):
            main(shlex.split(command.removeprefix("$ qsim-codes ")))
        printed = "".join(capsys.readouterr())
        assert printed
        remaining = iter(NUMBER.findall(printed))
        assert all(number in remaining for number in NUMBER.findall("\n".join(shown))), printed


@pages_with(PAGES, "python")
def test_released_scripts_run(page, monkeypatch):
    done = run_python_blocks(page, monkeypatch)
    assert done.returncode == 0, done.stderr

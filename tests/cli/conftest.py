import shlex

import pytest

from qsim_codes.cli._app import main


@pytest.fixture
def command(capsys, monkeypatch, tmp_path, no_workers):
    """Runs a command line in an empty folder, and gives its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return stop.value.code, *capsys.readouterr()

    return run

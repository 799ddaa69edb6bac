"""Each test edits a small package of kernels that uses a copy of the real cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qsim_codes.kernels

KERNEL = """
from qsim_codes.kernels._compile import kernel
from qsim_codes.kernels.part import part

@kernel
def whole(x):
    return part(x)

print(whole(1), sum(whole.stats.cache_hits.values()))
"""
HELPER = "from qsim_codes.kernels._compile import helper\n@helper\ndef part(x):\n    return x + {}\n"


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "qsim_codes/kernels"
    folder.mkdir(parents=True)
    for name in ("_cache.py", "_compile.py"):
        shutil.copy(Path(qsim_codes.kernels.__file__).with_name(name), folder)
    (folder.parent / "__init__.py").touch()
    (folder / "whole.py").write_text(KERNEL)
    (folder / "part.py").write_text(HELPER.format(1))
    return folder


def result_and_hits(kernels, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")} | variables
    command = [sys.executable, "-B", "-c", "import qsim_codes.kernels.whole"]
    done = subprocess.run(command, cwd=kernels.parents[1], env=environment, capture_output=True, text=True)
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def test_a_changed_helper_or_processor_compiles_afresh(kernels):
    assert result_and_hits(kernels) == (2, 0)
    assert result_and_hits(kernels) == (2, 1)
    (kernels / "part.py").write_text(HELPER.format(2))
    assert result_and_hits(kernels) == (3, 0)
    assert len(list(kernels.glob("__pycache__/*"))) == 1
    assert result_and_hits(kernels, NUMBA_CPU_NAME="generic") == (3, 0)


@pytest.mark.slow
def test_a_damaged_or_unwritable_entry_compiles_afresh(kernels):
    result_and_hits(kernels)
    [entry] = kernels.glob("__pycache__/*")
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-9] + b"\0" * 9):
        entry.write_bytes(damaged)
        assert result_and_hits(kernels) == (2, 0)
    entry.unlink()
    entry.mkdir()  # Unlike a permission, this stops root too.
    assert result_and_hits(kernels) == (2, 0)
    assert list(kernels.glob("__pycache__/*")) == [entry]

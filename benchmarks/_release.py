"""The released source beside today's, and running Python against either."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

COMMIT = "e8f7d7a"
CURRENT = Path(__file__).resolve().parents[1]


def release_tree() -> Path:
    """The release's files. They stay in .release/, and so do the kernels that are compiled from them."""
    tree = CURRENT / ".release" / COMMIT
    if not tree.exists():
        archive = subprocess.run(["git", "archive", "--format=zip", COMMIT], cwd=CURRENT, capture_output=True)
        if archive.returncode:
            sys.exit(f"this needs a git clone that has commit {COMMIT}: {archive.stderr.decode().strip()}")
        tree.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=tree.parent) as folder:  # So that a tree is whole, or absent.
            zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(Path(folder, COMMIT))
            Path(folder, COMMIT).rename(tree)
    return tree


def python(tree: Path, *arguments: object) -> str:
    """What ``python *arguments`` prints, in a new process that imports qsim_codes from ``tree``."""
    # -P keeps the current folder, which may be the other tree, off the path.
    command = [sys.executable, "-P", *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tree)}, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"Python failed on {tree}:\n{done.stderr}")
    return done.stdout


def run_code(tree: Path, code: str, *arguments: object) -> str:
    """What this source text prints, with the arguments in ``sys.argv[1:]``."""
    return python(tree, "-c", code, *arguments)

"""Starting a fresh interpreter that never imports the user's ``__main__``."""

import os
import subprocess
import sys
from pathlib import Path


def start_main(module: str) -> subprocess.Popen[bytes]:
    """Run the ``main`` of one of this package's modules, with pipes to its stdin and stdout."""
    package_root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.append({package_root!r}); from {module} import main; main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C reaches the parent alone, which then stops the rest in order.
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"} | dict(os.environ),
    )

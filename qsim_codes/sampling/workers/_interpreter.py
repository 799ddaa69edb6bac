"""Starting a fresh interpreter that never imports the user's ``__main__``."""

import functools
import multiprocessing
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import BinaryIO


def start_main(module: str) -> subprocess.Popen[bytes]:
    """Run the ``main`` of one of this package's modules, with pipes to its stdin and stdout."""
    package_root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.append({package_root!r}); from {module} import main; main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C reaches the parent alone, which then stops the rest in order.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # The same, on Windows.
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"} | dict(os.environ),
    )


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In such an interpreter, take the pipes away from the standard streams, which its children inherit.

    On Windows a child cannot start while a read of its stdin is pending (python/cpython#78961). And what a
    decoder prints must not land among the messages.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


@functools.cache
def end_with_parent() -> None:
    """In a worker process, leave when the process that started it is gone."""
    if parent := multiprocessing.parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()

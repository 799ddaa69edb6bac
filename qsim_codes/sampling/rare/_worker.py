"""A worker process. Pickled problems and jobs come in on stdin, and pickled results go out on stdout."""

import os
import pickle
import queue
import sys
import threading
from typing import BinaryIO

from qsim_codes.errors import QsimCodesError, RunError
from qsim_codes.sampling.workers._interpreter import private_pipes


def _listen(orders: BinaryIO, inbox: "queue.SimpleQueue[bytes]") -> None:
    """The parent closes stdin to stop us, or by dying, and that must end even a long job."""
    try:
        while True:
            inbox.put(pickle.load(orders))
    finally:
        os._exit(0)


def main() -> None:
    orders, output = private_pipes()
    sys.path[:] = pickle.load(orders)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    while True:
        try:
            new, job, deadline = pickle.loads(inbox.get())
            if new is not None:
                problem = new
            result = problem.do(job, deadline)
        except QsimCodesError as error:
            result = error
        except Exception as error:
            result = RunError(f"a worker raised {type(error).__name__}: {error}")
        output.write(pickle.dumps(result))
        output.flush()

"""How threads share a search: through a ``control`` array with a stop flag and a ticket counter.

Every thread walks the top of the same tree and numbers its branches alike. It enters only those
whose ticket it has drawn.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from qsim_codes.kernels._compile import helper

STOP = 0
TICKETS = 16  # On a cache line of its own, since every thread keeps reading the flag.
CONTROL_SIZE = 17


def _slot(context: Any, builder: Any, signature: Any, args: Any, index: int) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [ir.Constant(ir.IntType(64), index)])


@intrinsic
def stopped(_: Any, control: Any) -> Any:
    """The stop flag. The load is atomic, so that the compiler cannot lift it out of a loop."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_slot(context, builder, signature, args, STOP), "monotonic", 8)

    return numba.int64(control), emit


@intrinsic
def draw_ticket(_: Any, control: Any) -> Any:
    """The next of 0, 1, 2 and so on, which no other thread gets."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counter = _slot(context, builder, signature, args, TICKETS)
        return builder.atomic_rmw("add", counter, ir.Constant(ir.IntType(64), 1), "monotonic")

    return numba.int64(control), emit


@helper
def next_branch(seen: int, ticket: int, control: np.ndarray) -> tuple[int, int]:
    """The number of the branch after ``seen``, and this thread's ticket. It enters if they are equal."""
    return seen + 1, ticket if ticket > seen else draw_ticket(control)

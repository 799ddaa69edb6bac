"""How kernels are compiled, and the bit instructions that numba lacks."""

import contextlib
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic

from qsim_codes.kernels._cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


class _CompilingClock(event.Listener):
    """How long some thread has been compiling, so that a time limit can leave that out."""

    def __init__(self) -> None:
        self._state = 0, 0.0, 0.0  # The depth, the start of the outermost, and the finished seconds.

    def on_start(self, _: Any) -> None:
        depth, start, total = self._state
        self._state = depth + 1, start if depth else time.monotonic(), total

    def on_end(self, _: Any) -> None:
        depth, start, total = self._state
        self._state = max(0, depth - 1), start, self.seconds() if depth == 1 else total

    def seconds(self) -> float:
        depth, start, total = self._state
        return total + (time.monotonic() - start if depth else 0)


_CLOCK = _CompilingClock()
event.register("numba:compile", _CLOCK)


def running_time() -> float:
    """A monotonic clock that stands still while a kernel is compiled."""
    return time.monotonic() - _CLOCK.seconds()


def kernel(function: F) -> F:
    """Compile on first call and cache on disk, since every sinter worker is a new process."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # No folder can be written, so each process compiles.
        compiled._cache = KernelCache(function)  # noqa: SLF001 - numba offers no other way.
    return compiled


def helper(function: F) -> F:
    """A piece of a kernel that allocates nothing, so it can skip counting references to arrays."""
    return numba.njit(error_model="numpy", _nrt=False, forceinline=True)(function)


def routine(function: F) -> F:
    """A helper that is too large to copy into each of its callers."""
    return numba.njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(
        function
    )


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a nonzero word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        count = builder.cttz(args[0], ir.Constant(ir.IntType(1), 1))
        return context.cast(builder, count, word, numba.int64)

    return numba.int64(word), emit


@intrinsic
def without_lowest_bit(_: Any, word: Any) -> Any:
    """``word & (word - 1)`` in the word's own type, where numba would promote it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.and_(args[0], builder.sub(args[0], ir.Constant(args[0].type, 1)))

    return word(word), emit


@helper
def bit(position: int) -> np.uint64:
    """The word with only bit ``position mod 64`` set."""
    return np.uint64(1) << np.uint64(position & 63)


@helper
def xor_row(matrix: np.ndarray, target: int, source: int) -> None:
    for word in range(matrix.shape[1]):
        matrix[target, word] ^= matrix[source, word]

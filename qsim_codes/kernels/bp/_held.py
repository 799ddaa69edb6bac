"""Arrays that stay on the compiled side between calls.

numba takes a tenth of a microsecond to pass each array, and a decoder's state has thirty of them. That is
more than it takes to decode one syndrome of a small code.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.experimental import structref

from qsim_codes.kernels._compile import kernel


@structref.register
class _HeldType(numba.types.StructRef):
    pass


class Held(structref.StructRefProxy):
    """A reference to a tuple of arrays and numbers, which a kernel reads as ``held.parts``."""

    parts: Any


structref.define_proxy(Held, _HeldType, ["parts"])


@kernel
def _hold(parts: Any) -> Held:
    return Held(parts)


def exclusive(function: Callable[..., int]) -> Any:
    """A kernel that keeps the interpreter's lock, so that threads cannot meet in the arrays that it holds."""
    compiled: Any = kernel(function)
    compiled.targetoptions["nogil"] = False
    return compiled


def bound(function: Any, parts: Any, *examples: Any) -> Callable[..., Any]:
    """A kernel with ``parts`` held as its first argument.

    Its other arguments are not checked: they must have exactly the types and layouts of the ``examples``.
    """
    held = _hold(parts)
    return functools.partial(function.compile(tuple(map(numba.typeof, (held, *examples)))), held)

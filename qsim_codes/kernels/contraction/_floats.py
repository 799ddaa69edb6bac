"""An explicit vector of 8 floats for numba, in the precision of the array that it is loaded from.

No operation mixes lanes, so a lane's result does not depend on what the others hold.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 8

_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


class _Floats(numba.types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"{dtype}x{WIDTH}")


@register_model(_Floats)
class _FloatsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, floats: Any) -> None:
        lane = manager.lookup(floats.dtype).get_value_type()
        super().__init__(manager, floats, ir.VectorType(lane, WIDTH))


def workspace(count: int, dtype: type) -> np.ndarray:
    """``count`` vectors, none of which straddles a cache line."""
    raw = np.zeros(count * WIDTH * np.dtype(dtype).itemsize + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][: len(raw) - 64].view(dtype).reshape(count, WIDTH)


def _pointer(context: Any, builder: Any, array: Any, args: Any) -> Any:
    rows = context.get_value_type(_Floats(array.dtype)).as_pointer()
    data = context.make_array(array)(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, rows), [args[1]])


@intrinsic
def get(_: Any, array: Any, row: Any) -> Any:
    """A row of a C-contiguous array of shape (rows, WIDTH)."""
    return _Floats(array.dtype)(array, numba.int64), lambda context, builder, signature, args: builder.load(
        _pointer(context, builder, array, args), align=4, typ=context.get_value_type(signature.return_type)
    )


@intrinsic
def put(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, array, args), align=4)

    return numba.void(array, numba.int64, _Floats(array.dtype)), emit


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """``value`` in every lane, in the precision of the array ``like``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        empty = context.get_value_type(signature.return_type)(None)
        one = builder.insert_element(empty, args[1], _INDICES.element(0))
        return builder.shuffle_vector(one, empty, _INDICES(None))

    return _Floats(like.dtype)(like, like.dtype), emit


def _call(name: str, builder: Any, *args: Any) -> Any:
    kind = args[0].type
    full = f"llvm.{name}.v{WIDTH}{kind.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * len(args)), full)
    return builder.call(function, args)


def _lanewise(build: Callable[..., Any], *types: Any) -> Any:
    return types[0](*types), lambda context, builder, signature, args: build(builder, *args)


def _choice(operator: str) -> Callable[..., Any]:
    return lambda builder, a, b, yes, no: builder.select(builder.fcmp_ordered(operator, a, b), yes, no)


plus = intrinsic(lambda _, a, b: _lanewise(ir.IRBuilder.fadd, a, b))
times = intrinsic(lambda _, a, b: _lanewise(ir.IRBuilder.fmul, a, b))
over = intrinsic(lambda _, a, b: _lanewise(ir.IRBuilder.fdiv, a, b))
negated = intrinsic(lambda _, a: _lanewise(ir.IRBuilder.fneg, a))
root = intrinsic(lambda _, a: _lanewise(lambda *args: _call("sqrt", *args), a))
times_plus = intrinsic(lambda _, a, b, c: _lanewise(lambda *args: _call("fmuladd", *args), a, b, c))
if_greater = intrinsic(lambda _, a, b, yes, no: _lanewise(_choice(">"), a, b, yes, no))
if_equal = intrinsic(lambda _, a, b, yes, no: _lanewise(_choice("=="), a, b, yes, no))

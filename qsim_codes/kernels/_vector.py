"""An explicit vector of 32 signed 16-bit lanes for numba.

numba does not vectorise the decoders' loops by itself. These intrinsics emit LLVM's portable vector
instructions, which LLVM lowers to whatever the processor has (AVX-512, AVX2, NEON). The arithmetic
is integer, so results are the same everywhere. A mask is a uint32 with one bit a lane.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32

_LANE = ir.IntType(16)
_VECTOR = ir.VectorType(_LANE, LANES)
_WIDE = ir.VectorType(ir.IntType(32), LANES)
_EIGHT_WORDS = ir.VectorType(ir.IntType(32), 8)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_MASK = ir.IntType(LANES)


class _VectorType(numba.types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"int16x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_vector = _VectorType()


def vectors(count: int) -> np.ndarray:
    """``count`` zeroed vectors, each on a cache line of its own."""
    spare = np.zeros((count + 1) * LANES, np.int16)
    start = -spare.ctypes.data % (2 * LANES) // 2
    return spare[start : start + count * LANES].reshape(count, LANES)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    offset = builder.mul(args[1], ir.Constant(args[1].type, LANES))
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row ``row`` of a C-contiguous int16 array of shape (rows, LANES)."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=2, typ=_VECTOR)

    return _vector(array, numba.int64), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=2)

    return numba.void(array, numba.int64, _vector), emit


@intrinsic
def prefetch(_: Any, array: Any, row: Any) -> Any:
    """Start fetching a row that will soon be read and written."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        function_type = ir.FunctionType(ir.VoidType(), [address.type] + [cgutils.int32_t] * 3)
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # Read, all cache levels, data.

    return numba.void(array, numba.int64), emit


@intrinsic
def xor_eight_words(_: Any, array: Any, target: Any, source: Any) -> Any:
    """``array[target : target + 8] ^= array[source : source + 8]`` in a contiguous uint32 array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data, words = context.make_array(signature.args[0])(context, builder, args[0]).data, _EIGHT_WORDS
        places = [builder.bitcast(builder.gep(data, [index]), words.as_pointer()) for index in args[1:]]
        builder.store(
            builder.xor(*(builder.load(at, align=4, typ=words) for at in places)), places[0], align=4
        )

    return numba.void(array, numba.int64, numba.int64), emit


def _lowering(result: Any, parameters: tuple[Any, ...], build: Callable[..., Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return build(builder, *args)

    return result(*parameters), emit


def _unary(result: Any, parameter: Any, build: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a: _lowering(result, (parameter,), build))


def _binary(result: Any, build: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: _lowering(result, (_vector, _vector), build))


def _llvm(name: str, result: Any = _VECTOR) -> Callable[..., Any]:
    def call(builder: Any, *args: Any) -> Any:
        function_type = ir.FunctionType(result, [arg.type for arg in args])
        function = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.{name}.v{LANES}i16")
        return builder.call(function, args)

    return call


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _WIDE(None))


def _compare(operator: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.bitcast(builder.icmp_signed(operator, a, b), _MASK)


def _high_product(extend: str) -> Callable[..., Any]:
    def build(builder: Any, a: Any, b: Any) -> Any:
        product = builder.mul(*(getattr(builder, extend)(factor, _WIDE) for factor in (a, b)))
        return builder.trunc(builder.lshr(product, _WIDE([16] * LANES)), _VECTOR)

    return build


splat = _unary(_vector, numba.int16, _splat)
# The magnitude of -32768 wraps to itself, which the unsigned minimum and maximum read as 32768.
magnitude = _unary(_vector, _vector, lambda builder, a: _llvm("abs")(builder, a, ir.IntType(1)(0)))
negative_lanes = _unary(numba.uint32, _vector, lambda builder, a: _compare("<")(builder, a, _VECTOR(None)))
saturating_add = _binary(_vector, _llvm("sadd.sat"))
saturating_subtract = _binary(_vector, _llvm("ssub.sat"))
floored_subtract = _binary(_vector, _llvm("usub.sat"))  # Unsigned: max(a - b, 0)
quarter = _unary(_vector, _vector, lambda builder, a: builder.lshr(a, _VECTOR([2] * LANES)))
minimum = _binary(_vector, _llvm("smin"))
maximum = _binary(_vector, _llvm("smax"))
unsigned_minimum = _binary(_vector, _llvm("umin"))
unsigned_maximum = _binary(_vector, _llvm("umax"))
xor = _binary(_vector, lambda builder, a, b: builder.xor(a, b))
unsigned_high_product = _binary(_vector, _high_product("zext"))  # a * b // 65536
signed_high_product = _binary(_vector, _high_product("sext"))
wrapping_add = _binary(_vector, lambda builder, a, b: builder.add(a, b))
wrapping_product = _binary(_vector, lambda builder, a, b: builder.mul(a, b))
equal_lanes = _binary(numba.uint32, _compare("=="))
lesser_lanes = _binary(numba.uint32, _compare("<"))
least_lane = _unary(numba.int16, _vector, _llvm("vector.reduce.smin", _LANE))


@intrinsic
def select(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """``chosen`` in the lanes of ``mask``, ``otherwise`` in the rest."""
    return _lowering(
        _vector,
        (numba.uint32, _vector, _vector),
        lambda builder, flags, a, b: builder.select(builder.bitcast(flags, _FLAGS), a, b),
    )

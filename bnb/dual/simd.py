"""SIMD for the kernels: a row of 64 bytes, held as one vector of unsigned integers or floats.

Shortest paths run from one source a lane, strong branching tries one child a lane, and annealing moves one
machine a lane.
LLVM maps the row to whatever vectors the CPU has.
"""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model
from numpy.typing import NDArray

from ..._support.compilation import intrinsic, trailing_zeros

ROW_BYTES = 64


def new_table(rows: int, dtype: type[np.generic]) -> NDArray[Any]:
    """Rows of zeros, each in one line of the processor's cache."""
    room = np.zeros((rows + 1) * ROW_BYTES, np.uint8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(room.data)) % ROW_BYTES
    return np.ndarray((rows, ROW_BYTES // np.dtype(dtype).itemsize), dtype, room, start)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, ROW_BYTES * 8 // dtype.bitwidth
        self.real = isinstance(dtype, types.Float)
        super().__init__(name=f"Vector_{dtype}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    vector = context.get_value_type(Vector(signature.args[0].dtype))
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(table.data, [builder.mul(row, row.type(vector.count))])
    return builder.bitcast(first, vector.as_pointer()), vector


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """Both operands as vectors. The second may be one number, for all lanes."""
    (vector, kind), (left, right) = signature.args, arguments
    if isinstance(kind, Vector):
        return left, right
    number = context.cast(builder, right, kind, vector.dtype)
    one = builder.insert_element(left.type(ir.Undefined), number, ir.IntType(32)(0))
    return left, builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), vector.count)(None))


def _llvm(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    """Call one of LLVM's own functions on vectors of integers."""
    kind = vectors[0].type
    signature = ir.FunctionType(result, [kind] * len(vectors))
    name = f"llvm.{name}.v{kind.count}i{kind.element.width}"
    return builder.call(builder.module.declare_intrinsic(name, fnty=signature), vectors)


def _saturated(operation: Callable[..., Any], a: NDArray[Any], b: Any) -> NDArray[Any]:
    if a.dtype.kind == "f":
        return operation(a, np.asarray(b, a.dtype))
    return operation(a.astype(np.int64), b).clip(0, np.iinfo(a.dtype).max).astype(a.dtype)


def _lanewise(whole: str, real: str, in_numpy: Callable[..., Any]) -> Any:
    """An operation on each lane: an LLVM function on integers, and an instruction or comparison on floats."""

    def operation(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            left, right = _operands(context, builder, signature, arguments)
            if not a.real:
                return _llvm(builder, whole, left.type, left, right)
            if real in "<>":
                return builder.select(builder.fcmp_ordered(real, left, right), left, right)
            return getattr(builder, real)(left, right, flags=("contract",))

        return a(a, b), generate

    return intrinsic(partial(_saturated, in_numpy))(operation)


#: In integers, a sum sticks at the largest value and a difference at 0. Only floats are multiplied.
plus, minus = _lanewise("uadd.sat", "fadd", np.add), _lanewise("usub.sat", "fsub", np.subtract)
least, most = _lanewise("umin", "<", np.minimum), _lanewise("umax", ">", np.maximum)
times = _lanewise("", "fmul", np.multiply)


@intrinsic(lambda a, b: a + np.asarray(b).astype(a.dtype))
def wrapping_plus(_: Any, a: Any, b: Any) -> Any:
    """A sum of integers that wraps round, so that adding a two's complement subtracts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.add(*_operands(context, builder, signature, arguments))

    return a(a, b), generate


def _rows(table: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(table).reshape(-1, ROW_BYTES // table.itemsize)


@intrinsic(lambda table, row: _rows(table)[row].copy())
def load(_: Any, table: Any, row: Any) -> Any:
    """`table[row]`, for a C-ordered table with rows of 64 bytes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, vector = _address(context, builder, signature, arguments)
        return builder.load(address, align=1, typ=vector)

    return Vector(table.dtype)(table, row), generate


@intrinsic(lambda table, row, value: np.copyto(_rows(table)[row], value))
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """`table[row] = value`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments)[0], align=1)
        return context.get_dummy_value()

    return types.none(table, row, value), generate


@intrinsic(lambda table: np.zeros(ROW_BYTES // table.itemsize, table.dtype))
def zeros(_: Any, table: Any) -> Any:
    """A row of zeros, of the table's kind."""
    vector = Vector(table.dtype)
    return vector(table), lambda context, *_: context.get_value_type(vector)(None)


@intrinsic(lambda a: int(a.max()))
def largest(_: Any, a: Any) -> Any:
    """The largest of the lanes, which hold integers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = _llvm(builder, "vector.reduce.umax", arguments[0].type.element, arguments[0])
        return builder.zext(found, ir.IntType(64))

    return types.int64(a), generate


@intrinsic(lambda a, b: int.from_bytes(np.packbits(a < b, bitorder="little").tobytes(), "little"))
def below(_: Any, a: Any, b: Any) -> Any:
    """A bit for each lane in which `a` is less than `b`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        less = builder.icmp_unsigned("<", *_operands(context, builder, signature, arguments))
        mask = builder.bitcast(less, ir.IntType(a.count))
        return builder.zext(mask, ir.IntType(64)) if a.count < 64 else mask

    return types.int64(a, b), generate


#: The lowest lane whose bit is set.
first_lane = trailing_zeros


@intrinsic(lambda mask: int(mask).bit_count())
def count_lanes(_: Any, mask: Any) -> Any:
    """The number of lanes whose bit is set."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


@intrinsic(lambda: None)
def short_loop(_: Any) -> Any:
    """Keep the loop round this call as it is written: on a few items, unrolling and vectors only cost."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "nounwind"))
        return context.get_dummy_value()

    return types.none(), generate

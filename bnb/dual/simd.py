"""SIMD for the kernels: a row of 64 bytes, held as one value of unsigned lanes.

Shortest paths run from one source a lane. LLVM maps the row to whatever vectors the CPU has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

#: numba's own annotations count the typing context among an intrinsic's arguments, which calls leave out.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic
ROW_BYTES = 64


class Vector(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits, self.count = bits, ROW_BYTES * 8 // bits
        super().__init__(name=f"Vector{bits}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Vector) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(lanes.bits), lanes.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    lanes = Vector(signature.args[0].dtype.bitwidth)
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(table.data, [builder.mul(row, row.type(lanes.count))])
    vector = context.get_value_type(lanes)
    return builder.bitcast(first, vector.as_pointer()), vector


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """Both operands as vectors. The second may be one number, for all lanes."""
    (lanes, kind), (left, right) = signature.args, arguments
    if isinstance(kind, Vector):
        return left, right
    number = context.cast(builder, right, kind, types.Integer.from_bitwidth(lanes.bits, signed=False))
    one = builder.insert_element(left.type(ir.Undefined), number, ir.IntType(32)(0))
    return left, builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), lanes.count)(None))


def _saturating_sum(builder: Any, a: Any, b: Any) -> Any:
    name = f"llvm.uadd.sat.v{a.type.count}i{a.type.element.width}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type] * 2), name)
    return builder.call(function, [a, b])


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """`table[row]`, for a C-ordered table with rows of 64 bytes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, vector = _address(context, builder, signature, arguments)
        return builder.load(address, align=1, typ=vector)

    return Vector(table.dtype.bitwidth)(table, row), generate


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """`table[row] = value`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments)[0], align=1)
        return context.get_dummy_value()

    return types.none(table, row, value), generate


@intrinsic
def plus(_: Any, a: Any, b: Any) -> Any:
    """The sum in each lane, which sticks at the largest value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _saturating_sum(builder, *_operands(context, builder, signature, arguments))

    return a(a, b), generate


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """The smaller value in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_unsigned("<", *arguments), *arguments)

    return a(a, b), generate


@intrinsic
def below(_: Any, a: Any, b: Any) -> Any:
    """A bit for each lane in which `a` is less than `b`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        less = builder.icmp_unsigned("<", *_operands(context, builder, signature, arguments))
        mask = builder.bitcast(less, ir.IntType(a.count))
        return builder.zext(mask, ir.IntType(64)) if a.count < 64 else mask

    return types.int64(a, b), generate


@intrinsic
def first_lane(_: Any, mask: Any) -> Any:
    """The lowest lane whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def short_loop(_: Any) -> Any:
    """Keep the loop round this call as it is written: on a few items, unrolling and vectors only cost."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "nounwind"))
        return context.get_dummy_value()

    return types.none(), generate

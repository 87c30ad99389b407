"""A weighted sum of short runs in one masked vector.

The loops that LLVM vectorises start at 32 doubles, and most runs in a small patch are shorter.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from bsgo_kernels.runtime.intrinsics import lowered_by
from bsgo_kernels.runtime.spans import Floats, address_of

LANES = 8
INDEX, SMALL = ir.IntType(64), ir.IntType(32)
VECTOR, MASK = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(1), LANES)


def call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def broadcast(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(ir.Undefined)
    first = builder.insert_element(empty, value, SMALL(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(SMALL, LANES)([0] * LANES))


def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    out, weights, source, run = args
    length = builder.extract_value(out, 1)
    lanes = ir.VectorType(INDEX, LANES)(list(range(LANES)))
    mask = builder.icmp_signed("<", lanes, broadcast(builder, length))
    zero = VECTOR([0.0] * LANES)
    total = cgutils.alloca_once(builder, VECTOR)
    builder.store(zero, total)
    with cgutils.for_range(builder, builder.extract_value(weights, 1)) as loop:
        start = builder.mul(loop.index, run)
        address_of(context, builder, source, builder.add(start, builder.sub(length, INDEX(1))))
        place = builder.bitcast(address_of(context, builder, source, start), VECTOR.as_pointer())
        part = call(builder, "llvm.masked.load.v8f64.p0", VECTOR, place, SMALL(8), mask, zero)
        weight = broadcast(builder, builder.load(address_of(context, builder, weights, loop.index)))
        fused = call(builder, "llvm.fmuladd.v8f64", VECTOR, weight, part, builder.load(total))
        builder.store(fused, total)
    place = builder.bitcast(address_of(context, builder, out, INDEX(0)), VECTOR.as_pointer())
    stored = builder.load(total), place, SMALL(8), mask
    call(builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), *stored)
    return context.get_dummy_value()


@lowered_by(emit)
def combine_lanes(out: Floats, weights: Floats, source: Floats, run: int) -> None:
    """out = sum of weights[k] * source[k * run :], for an `out` of 1 to LANES numbers."""
    for i in range(len(out)):
        out[i] = sum(weights[k] * source[k * run + i] for k in range(len(weights)))

"""A matrix times a few short runs, each held in one masked vector.

The loops that LLVM vectorises by itself start at 32 doubles, and most runs in a small patch are
shorter. LLVM maps these vectors onto whatever width the processor has.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from bsgo_kernels.runtime.intrinsics import lowered_by
from bsgo_kernels.runtime.spans import Floats, address_of

LANES = 8
UNROLLED_ORDERS = range(2, 7)  # these keep the runs in registers for all rows of the matrix
INDEX, SMALL = ir.IntType(64), ir.IntType(32)
VECTOR = ir.VectorType(ir.DoubleType(), LANES)
ZERO = VECTOR([0.0] * LANES)


def call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def broadcast(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(ir.Undefined)
    first = builder.insert_element(empty, value, SMALL(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(SMALL, LANES)([0] * LANES))


class Emitter:
    def __init__(self, context: Any, builder: Any, args: Any) -> None:
        self.context, self.builder = context, builder
        self.out, self.matrix, self.source, self.order, self.points, self.run, self.length = args
        lanes = ir.VectorType(INDEX, LANES)(list(range(LANES)))
        self.mask = builder.icmp_signed("<", lanes, broadcast(builder, self.length))

    def run_address(self, span: Any, index: Any) -> Any:
        builder = self.builder
        start = builder.mul(index, self.run)
        last = builder.add(start, builder.sub(self.length, INDEX(1)))
        address_of(self.context, builder, span, last)  # for its bounds check
        return builder.bitcast(address_of(self.context, builder, span, start), VECTOR.as_pointer())

    def load_run(self, index: Any) -> Any:
        args = self.run_address(self.source, index), SMALL(8), self.mask, ZERO
        return call(self.builder, "llvm.masked.load.v8f64.p0", VECTOR, *args)

    def store_run(self, index: Any, total: Any) -> None:
        args = total, self.run_address(self.out, index), SMALL(8), self.mask
        call(self.builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), *args)

    def add_part(self, total: Any, point: Any, k: Any, run: Any) -> Any:
        builder = self.builder
        place = builder.add(builder.mul(point, self.order), k)
        weight = builder.load(address_of(self.context, builder, self.matrix, place))
        return call(builder, "llvm.fmuladd.v8f64", VECTOR, broadcast(builder, weight), run, total)

    def unrolled(self, order: int) -> None:
        runs = [self.load_run(INDEX(k)) for k in range(order)]
        with cgutils.for_range(self.builder, self.points) as point:
            total = ZERO
            for k, run in enumerate(runs):
                total = self.add_part(total, point.index, INDEX(k), run)
            self.store_run(point.index, total)

    def any_order(self) -> None:
        builder = self.builder
        total = cgutils.alloca_once(builder, VECTOR)
        with cgutils.for_range(builder, self.points) as point:
            builder.store(ZERO, total)
            with cgutils.for_range(builder, self.order) as k:
                run = self.load_run(k.index)
                builder.store(self.add_part(builder.load(total), point.index, k.index, run), total)
            self.store_run(point.index, builder.load(total))


def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    emitter = Emitter(context, builder, args)
    other, end = builder.append_basic_block(), builder.append_basic_block()
    switch = builder.switch(emitter.order, other)
    for order in UNROLLED_ORDERS:
        builder.position_at_end(case := builder.append_basic_block())
        switch.add_case(INDEX(order), case)
        emitter.unrolled(order)
        builder.branch(end)
    builder.position_at_end(other)
    emitter.any_order()
    builder.branch(end)
    builder.position_at_end(end)
    return context.get_dummy_value()


@lowered_by(emit)
def combine_lanes(
    out: Floats, matrix: Floats, source: Floats, order: int, points: int, run: int, length: int
) -> None:
    """Run p of `out` = sum of matrix[p, k] * (run k of `source`), in the first `length` places.

    Runs start `run` apart, and `length` is 1 to LANES.
    """
    for point in range(points):
        for i in range(length):
            parts = (matrix[point * order + k] * source[k * run + i] for k in range(order))
            out[point * run + i] = sum(parts)

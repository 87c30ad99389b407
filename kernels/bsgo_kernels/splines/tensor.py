"""Contracting a coefficient tensor with one basis matrix per axis (equation 2.13).

Tensors are flat, with the last axis fastest. Axes are contracted from last to first, so the
steps with the most to do have the longest inner loops.
"""

from bsgo_kernels.arithmetic.vectors import copy
from bsgo_kernels.runtime.compiler import kernel, reordering_kernel
from bsgo_kernels.runtime.lanes import LANES, combine_lanes
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.splines.basis import matrix_entry
from bsgo_kernels.state import Axes

LONG_RUN = 256  # from here on the compiler's unrolled loops beat one vector at a time


@reordering_kernel
def combine_runs(out: Floats, weights: Floats, source: Floats) -> None:
    """out = sum of weights[k] * (run k of source), two runs at a time."""
    run = len(out)
    start = 2 - (len(weights) & 1)
    if start == 2:
        weight, second = weights[1], source[run:]
        for i in range(run):
            out[i] = source[i] + weight * second[i]  # the weight of t^0 is 1
    else:
        weight, other, second, third = weights[1], weights[2], source[run:], source[2 * run :]
        for i in range(run):
            out[i] = source[i] + weight * second[i] + other * third[i]
        start = 3
    for k in range(start, len(weights), 2):
        weight, other = weights[k], weights[k + 1]
        second, third = source[k * run :], source[(k + 1) * run :]
        for i in range(run):
            out[i] += weight * second[i] + other * third[i]


@kernel
def combine_short_runs(out: Floats, weights: Floats, source: Floats) -> None:
    start = 0
    while start < len(out):
        combine_lanes(out[start : start + LANES], weights, source[start:], len(out))
        start += LANES


@kernel
def contract_axis(
    source: Floats, matrix: Floats, order: int, points: int, run: int, out: Floats
) -> None:
    """Change the middle axis of a tensor (any, order, run) from powers to `points` B-splines.

    `order` is at least 2.
    """
    start = written = 0
    while start < len(source):
        for point in range(points):
            target, weights = (
                out[written : written + run],
                matrix[point * order : (point + 1) * order],
            )
            if run < LONG_RUN:
                combine_short_runs(target, weights, source[start:])
            else:
                combine_runs(target, weights, source[start:])
            written += run
        start += order * run


@kernel
def contract_last_axis(source: Floats, axes: Axes, axis: int, out: Floats) -> None:
    """Here the runs have length 1, so the lanes go along the transposed matrix instead."""
    order, points = axes.degree[axis] + 1, axes.points[axis]
    for point in range(points):
        for power in range(order):
            axes.transposed[power * points + point] = matrix_entry(axes, axis, point, power)
    start = written = 0
    while start < len(source):
        weights = source[start : start + order]
        combine_short_runs(out[written : written + points], weights, axes.transposed)
        start, written = start + order, written + points


@kernel
def tensor_size(axes: Axes, block: int) -> int:
    size = 1
    for axis in range(axes.start[block], axes.start[block + 1]):
        size *= axes.degree[axis] + 1
    return size


@kernel
def contract_block(axes: Axes, block: int, out: Floats) -> None:
    """Turn the block's coefficients in `axes.tensor` into its patch. The tensor is used up."""
    source, spare = axes.tensor, axes.spare
    size, run = tensor_size(axes, block), 1
    first, last = axes.start[block], axes.start[block + 1]
    if first == last:
        copy(source[:1], out)
    for axis in range(last - 1, first - 1, -1):
        order, points = axes.degree[axis] + 1, axes.points[axis]
        matrix, target = axes.matrices[axes.matrix[axis] :], out if axis == first else spare
        if run == 1 and size > order:
            contract_last_axis(source[:size], axes, axis, target)
        else:
            contract_axis(source[:size], matrix, order, points, run, target)
        size, run = size // order * points, run * points
        source, spare = spare, source

"""Contracting a coefficient tensor with one basis matrix per axis (equation 2.13).

Tensors are flat, with the last axis fastest. Axes are contracted from last to first, so the
steps with the most to do have the longest inner loops.
"""

from bsgo_kernels.arithmetic.vectors import copy
from bsgo_kernels.runtime.compiler import kernel, reordering_kernel
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.state import Axes

SHORT_RUN = 8  # below this a vector loop costs more to enter than it saves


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
    run = len(out)
    for i in range(run):
        total = source[i]
        k = 1
        while k < len(weights):
            total += weights[k] * source[k * run + i]
            k += 1
        out[i] = total


@kernel
def contract_axis(source: Floats, matrix: Floats, order: int, run: int, out: Floats) -> int:
    """Change the middle axis of a tensor (any, order, run) from powers to B-splines.

    `order` is at least 2. Returns the number of coefficients written.
    """
    written = 0
    for start in range(0, len(source), order * run):
        for row in range(0, len(matrix), order):
            target, weights = out[written : written + run], matrix[row : row + order]
            if run < SHORT_RUN:
                combine_short_runs(target, weights, source[start:])
            else:
                combine_runs(target, weights, source[start:])
            written += run
    return written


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
        order, start = axes.degree[axis] + 1, axes.matrix[axis]
        matrix = axes.matrices[start : start + order * axes.points[axis]]
        size = contract_axis(source[:size], matrix, order, run, out if axis == first else spare)
        run *= axes.points[axis]
        source, spare = spare, source

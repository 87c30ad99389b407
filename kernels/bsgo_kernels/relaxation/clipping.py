"""Clipping a box to where the last certificate's prices stay within its allowance.

A point worth keeping pays at most the allowance above the least price in each block. Along one
axis, that excess is at least the lower hull of (Greville abscissa, least price of the slab).

Safe under rounding: the certificate's pad covers the prices at every point at once, and each
crossing, a few operations on numbers in [-1, 1], is moved outward by far more than they lose.
"""

from bsgo_kernels.arithmetic.rounding import EPS, INF, down, over_up, up
from bsgo_kernels.contractors.box import tighten_unit
from bsgo_kernels.relaxation.blocks import value_count
from bsgo_kernels.relaxation.certificate import allowance
from bsgo_kernels.relaxation.program import columns_of
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger, smaller
from bsgo_kernels.splines.basis import matrix_entry
from bsgo_kernels.splines.patch import run_of, slab_extremes
from bsgo_kernels.state import State


@kernel
def clip_axis(state: State, block: int, axis: int, limit: float) -> bool:
    axes, profile = state.axes, state.certificate.profile
    prices, points = columns_of(state, block, state.certificate.prices), axes.points[axis]
    run = run_of(state, block, axis)
    for point in range(points):
        profile[point] = slab_extremes(prices, run, points, point)[0]
    discrete = value_count(state, axes.variable[axis]) <= points
    lowest, highest = INF, -INF
    for inside in range(points):
        if profile[inside] > limit:
            continue
        t = matrix_entry(axes, axis, inside, 1)
        lowest, highest = smaller(lowest, t), larger(highest, t)
        for outside in range(0 if discrete else points):
            if profile[outside] > limit:
                share = (limit - profile[inside]) / (profile[outside] - profile[inside])
                crossing = t + share * (matrix_entry(axes, axis, outside, 1) - t)
                lowest, highest = smaller(lowest, crossing), larger(highest, crossing)
    pad = (16 + 4 * axes.degree[axis]) * EPS
    state.effort.work += 30 + len(prices) + points * points
    return tighten_unit(state, axes.variable[axis], (lowest - pad, highest + pad))


@kernel
def clip_column(state: State, column: int, allowed: float) -> bool:
    variable, value = state.program.column_variable[column], state.certificate.prices[column]
    if value == 0.0:
        return True
    distance = over_up(allowed, abs(value))
    if value > 0.0:
        return tighten_unit(state, variable, (-INF, up(state.frame.lower[variable] + distance)))
    return tighten_unit(state, variable, (down(state.frame.upper[variable] - distance), INF))


@kernel
def clip(state: State) -> bool:
    allowed = allowance(state)
    if state.certificate.leak > 0.0 or not allowed < INF:
        return True
    if allowed < 0.0:
        return False
    for column in range(state.blocks.column_start[1]):
        if not clip_column(state, column, allowed):
            return False
    for block in range(1, state.blocks.count):
        limit = up(state.certificate.block_least[block] + allowed)
        for axis in range(state.axes.start[block], state.axes.start[block + 1]):
            if not clip_axis(state, block, axis, limit):
                return False
    return True

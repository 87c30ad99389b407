"""Laying out one dense patch per row, with only the variables and degrees that the row has."""

from bsgo_kernels.model.memory import exhausted, floats, ints
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import more
from bsgo_kernels.runtime.spans import Ints
from bsgo_kernels.splines.basis import basis_matrix, reserve_matrix
from bsgo_kernels.state import State


@kernel
def allocate_axes(state: State, blocks: int, count: int) -> None:
    axes = state.axes
    axes.start = ints(state, blocks + 1)
    axes.variable, axes.degree = ints(state, count), ints(state, count)
    axes.points, axes.matrix = ints(state, count), ints(state, count)


@kernel
def list_axes(state: State, row: int, segments: int) -> None:
    """A row's links are sorted by variable, and each variable's first has its highest power."""
    axes, slots = state.axes, state.slots
    axis, size = axes.start[row], 1
    for link in range(state.rows.link_start[row], state.rows.link_start[row + 1]):
        if axis == axes.start[row] or axes.variable[axis - 1] != slots.link_variable[link]:
            degree = slots.link_power[link]
            axes.variable[axis], axes.degree[axis] = slots.link_variable[link], degree
            axes.points[axis] = degree + (segments if segments > 0 else degree + 2)
            if state.variables.segments[axes.variable[axis]] > 0:
                axes.points[axis] = degree + state.variables.segments[axes.variable[axis]]
            elif degree == 1:
                axes.points[axis] = 2  # more segments would enclose a line no better
            size *= axes.points[axis]
            axis += 1
    axes.start[row + 1] = axis
    state.patches.size[row] = size


@kernel
def place_slots(state: State, row: int, stride: Ints, axis_of: Ints) -> None:
    """Find each slot's place in the row's tensor, and each axis's highest pure power."""
    axes, monomials, patches, rows = state.axes, state.monomials, state.patches, state.rows
    step = 1
    for axis in range(axes.start[row + 1] - 1, axes.start[row] - 1, -1):
        stride[axes.variable[axis]], axis_of[axes.variable[axis]] = step, axis
        step *= axes.degree[axis] + 1
        patches.pure_term[axis] = -1
    for slot in range(rows.slot_start[row], rows.slot_start[row + 1]):
        monomial = state.slots.monomial[slot]
        patches.place[slot] = 0
        for factor in range(monomials.factor_start[monomial], monomials.factor_start[monomial + 1]):
            patches.place[slot] += monomials.power[factor] * stride[monomials.variable[factor]]
    for term in range(rows.term_start[row], rows.term_start[row + 1]):
        monomial = state.terms.monomial[term]
        factor = monomials.factor_start[monomial]
        if monomials.factor_start[monomial + 1] == factor + 1:
            axis = axis_of[monomials.variable[factor]]
            best = patches.pure_term[axis]
            if best < 0 or monomials.degree[state.terms.monomial[best]] < monomials.power[factor]:
                patches.pure_term[axis] = term


@kernel
def allocate_patch_values(state: State) -> None:
    axes, patches = state.axes, state.patches
    largest = entries = 0
    for row in range(state.rows.count):
        largest = more(largest, patches.size[row])
    for axis in range(axes.start[state.rows.count]):
        entries += axes.points[axis] * (axes.degree[axis] + 1)
    axes.matrices, axes.transposed = floats(state, entries), floats(state, entries)
    axes.tensor, axes.spare = floats(state, largest), floats(state, largest)
    patches.values = floats(state, largest)
    patches.powers = floats(state, state.variables.top_degree + 1)


@kernel
def lay_out_patches(state: State, segments: int) -> None:
    """`segments` = 0 means degree + 2. The caller has checked that the patches are not huge."""
    axes, patches, rows = state.axes, state.patches, state.rows
    slot_count, n = rows.slot_start[rows.count], state.variables.count
    allocate_axes(state, rows.count, slot_count)
    patches.size, patches.place = ints(state, rows.count), ints(state, slot_count)
    patches.pure_term = ints(state, slot_count)
    stride, axis_of = ints(state, n), ints(state, n)
    if exhausted(state):
        return
    axes.start[0] = 0
    for row in range(rows.count):
        list_axes(state, row, segments)
        place_slots(state, row, stride, axis_of)
    allocate_patch_values(state)
    if exhausted(state):
        return
    for axis in range(axes.start[rows.count]):
        points, degree = axes.points[axis], axes.degree[axis]
        basis_matrix(degree, points - degree, reserve_matrix(axes, axis, points))

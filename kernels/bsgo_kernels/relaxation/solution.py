"""Reading the relaxation's solution: its point, and where it departs from the polynomials."""

from bsgo_kernels.arithmetic.vectors import fill
from bsgo_kernels.relaxation.blocks import axis_power
from bsgo_kernels.relaxation.simplex import block_of, value_of
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.splines.basis import matrix_entry
from bsgo_kernels.state import State


@kernel
def add_control_point(state: State, column: int, weight: float) -> None:
    axes, blocks, monomials = state.axes, state.blocks, state.monomials
    block = block_of(state, column)
    place = column - blocks.column_start[block]
    for axis in range(axes.start[block + 1] - 1, axes.start[block] - 1, -1):
        variable, point = axes.variable[axis], place % axes.points[axis]
        place //= axes.points[axis]
        blocks.stride[variable] = axes.matrix[axis] + point * (axes.degree[axis] + 1)
        if blocks.home_axis[variable] == axis:
            state.program.coordinate[variable] += weight * matrix_entry(axes, axis, point, 1)
    state.effort.work += 20 + 6 * (axes.start[block + 1] - axes.start[block])
    monomial = blocks.first_owned[block]
    while monomial > 0:
        value = weight
        for factor in range(monomials.factor_start[monomial], monomials.factor_start[monomial + 1]):
            row_start = blocks.stride[monomials.variable[factor]]
            value *= axes.matrices[row_start + axis_power(state, factor)]
        blocks.relaxed[monomial] += value
        monomial = blocks.next_owned[monomial]
        state.effort.work += 6


@kernel
def read_solution(state: State) -> None:
    """Fill `program.coordinate` and `blocks.relaxed`."""
    program, simplex = state.program, state.simplex
    linear = state.blocks.column_start[1]
    fill(program.coordinate, 0.0)
    fill(state.blocks.relaxed, 0.0)
    for column in range(linear):
        program.coordinate[program.column_variable[column]] = value_of(state, column)
    for row in range(program.rows):
        column, value = simplex.basic[row], simplex.basic_value[row]
        if column < linear:
            program.coordinate[program.column_variable[column]] = value
        elif column < program.columns and value > 1e-12:
            add_control_point(state, column, value)

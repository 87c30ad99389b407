"""The rows at one point. The slots then hold each row's value, gradient and half its Hessian."""

from bsgo_kernels.arithmetic.vectors import copy
from bsgo_kernels.model.shift import (
    PLAIN,
    PRECISE,
    complete_reach,
    evaluate_monomials,
    shift_error,
    shift_row,
    term_error,
)
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.state import OBJECTIVE, State


@kernel
def center_on(state: State, point: Floats) -> None:
    for v in range(state.variables.count):
        state.frame.center[v] = point[v]
        state.monomials.reach[1 + v] = abs(point[v])
    complete_reach(state)


@kernel
def value_error(state: State, row: int, mode: int) -> float:
    monomials = state.monomials
    share = shift_error(state, row, mode)
    error = 0.0
    for term in range(state.rows.term_start[row], state.rows.term_start[row + 1]):
        monomial = state.terms.monomial[term]
        reach, ceiling = monomials.reach[monomial], monomials.ceiling[monomial]
        error += term_error(state, term, share, reach, ceiling)
    return error


@kernel
def row_value(state: State, row: int) -> float:
    return state.slots.value[state.rows.slot_start[row]]


@kernel
def violation(state: State, row: int) -> float:
    """NaN where the value is."""
    value = row_value(state, row)
    return abs(value) if state.rows.equality[row] else larger(value, 0.0)


@kernel
def expand_row_at_center(state: State, row: int, precise: bool) -> int:
    """Expand one row, in double-doubles if asked or if its value drowns in rounding."""
    error = value_error(state, row, PLAIN)
    if not precise:
        shift_row(state, row, PLAIN)
        if row == OBJECTIVE:
            precise = error > 1e-3 * state.incumbent.tolerance
        else:
            precise = abs(row_value(state, row)) < 8.0 * error
    if precise:
        shift_row(state, row, PRECISE)
        error = value_error(state, row, PRECISE)
    state.rows.error[row] = error
    return PRECISE if precise else PLAIN


@kernel
def expand_at(state: State, point: Floats) -> None:
    center_on(state, point)
    for row in range(state.rows.count):
        expand_row_at_center(state, row, False)


@kernel
def glance_at(state: State, point: Floats) -> None:
    """Prepare `estimate` for this point. The slots and the frame stay as they are."""
    copy(point, state.monomials.value[1:])
    evaluate_monomials(state.monomials, state.variables.count, state.monomials.value)
    state.effort.work += 20 + 2 * state.monomials.count


@kernel
def estimate(state: State, row: int) -> tuple[float, float]:
    """The row's value in plain doubles, and roughly how far off that may be."""
    terms = state.terms
    total = size = 0.0
    for term in range(state.rows.term_start[row], state.rows.term_start[row + 1]):
        part = terms.head[term] * state.monomials.value[terms.monomial[term]]
        total += part
        size += abs(part)
    return total, size * 1e-15

"""Accepting points. A candidate is first polished onto its constraints.

A point that merely stays within feas_tol could buy objective with its violation, so one is
taken only if it is as feasible as doubles allow, or the search has turned lenient.
"""

from bsgo_kernels.arithmetic.rounding import EPS, INF
from bsgo_kernels.arithmetic.vectors import add_scaled, copy, fill, largest_magnitude
from bsgo_kernels.local.quadratic import choose_free, solve_quadratic
from bsgo_kernels.local.steps import make_candidate, set_step_limits, take_step
from bsgo_kernels.model.points import (
    estimate,
    expand_at,
    expand_row_at_center,
    glance_at,
    row_value,
    violation,
)
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import greatest, larger, more, smaller
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.state import OBJECTIVE, State

RELATIVE_FEAS_TOL = 1e-14
FINEST_GAP = 2e-13  # of the objective: closer than this, rounding keeps boxes open for ever
NEGLIGIBLE_ERROR = 1e-25
KEPT_MARGIN = 1e-4  # of the tolerance: the incumbent may lie slightly below the true optimum
VANISHED = 1e-12  # of feas_tol
MOST_WORK = 1e7


@kernel
def set_incumbent(state: State, value: float) -> None:
    incumbent, settings = state.incumbent, state.settings
    size = abs(value) if value < INF else 0.0
    tolerance = larger(settings.atol, smaller(settings.rtol, 1.0) * size)
    incumbent.value = value
    incumbent.tolerance = larger(0.99 * tolerance, FINEST_GAP * size)
    incumbent.close = value - incumbent.tolerance
    incumbent.keep = value + larger(KEPT_MARGIN * tolerance, FINEST_GAP * size) + NEGLIGIBLE_ERROR


@kernel
def sensitivity_of(state: State, row: int, point: Floats) -> float:
    """How much rounding the point can move the row: at most degree times its terms' summed size.

    Variables that lack a bound count only up to the size of the row's constant. Otherwise any
    violation would pass far enough out.
    """
    rows, slots, variables = state.rows, state.slots, state.variables
    bounded = unbounded = 0.0
    for slot in range(rows.slot_start[row] + 1, rows.quadratic_start[row]):
        v = slots.monomial[slot] - 1
        part = abs(slots.value[slot] * (point[v] + variables.origin[v]))
        if variables.upper[v] - variables.lower[v] < INF:
            bounded += part
        else:
            unbounded += part
    constant = 1.0
    for term in range(rows.term_start[row], rows.term_start[row + 1] if unbounded > 1e10 else 0):
        constant += abs(state.terms.head[term]) * (state.terms.monomial[term] == 0)
    return bounded + smaller(unbounded, 1e10 * constant)


@kernel
def judge_row(state: State, row: int, point: Floats) -> tuple[float, float]:
    """The row's violation as a multiple of what polishing should reach, and of what is allowed."""
    rows = state.rows
    if not rows.equality[row] and row_value(state, row) + rows.error[row] <= 0.0:
        return 0.0, 0.0
    sensitivity = sensitivity_of(state, row, point)
    feas_tol, excess = state.settings.feas_tol, violation(state, row)
    allowed = larger(feas_tol, RELATIVE_FEAS_TOL * sensitivity / more(1, rows.degree[row]))
    if excess == 0.0 and rows.error[row] < NEGLIGIBLE_ERROR:
        return 0.0, 0.0
    polished = 2.0 * EPS * sensitivity + rows.error[row]
    return excess / smaller(polished, allowed), (excess * (1.0 + EPS) + rows.error[row]) / allowed


@kernel
def project_row_by_row(state: State, point: Floats) -> None:
    """For problems too large for a dense step: correct each broken row on its own."""
    rows, slots, local = state.rows, state.slots, state.local
    for row in range(1, rows.count):
        value, norm = row_value(state, row), 0.0
        first, last = rows.slot_start[row] + 1, rows.quadratic_start[row]
        for slot in range(first, last):
            v = slots.monomial[slot] - 1
            value += slots.value[slot] * (point[v] - state.frame.center[v])
            end = (
                state.variables.point_lower
                if slots.value[slot] * row_value(state, row) > 0.0
                else state.variables.point_upper
            )
            if local.position[v] < 0 or point[v] == end[v]:
                slots.value[slot] = 0.0
            norm += slots.value[slot] ** 2
        if norm > 0.0 and (value > 0.0 or rows.equality[row]):
            for slot in range(first, last):
                point[slots.monomial[slot] - 1] -= value * slots.value[slot] / norm


@kernel
def project_once(state: State, point: Floats) -> None:
    """One Gauss-Newton step towards the nearest feasible point."""
    local, variables = state.local, state.variables
    if local.count > local.capacity:
        project_row_by_row(state, point)
    else:
        set_step_limits(state, point, variables.point_lower, variables.point_upper)
        fill(local.factor[: local.count * local.count], 0.0)
        for place in range(local.count):
            local.factor[place * local.count + place], local.gradient[place] = 1.0, 0.0
        solve_quadratic(state)
        take_step(state, 1.0, point, variables.point_lower, variables.point_upper)
    make_candidate(state, point, point)


@kernel
def polish(state: State, point: Floats) -> bool:
    """Move the point onto its constraints. The rows are left expanded at it."""
    choose_free(state, state.variables.point_lower, state.variables.point_upper, False, 0.0)
    state.working.count = 0
    least_seen, stalls, stride, deadline = INF, 0, INF, state.effort.work + MOST_WORK
    while True:
        expand_at(state, point)
        rough = broken = total = 0.0
        for row in range(1, state.rows.count):
            unpolished, excess = judge_row(state, row, point)
            rough, broken = greatest(rough, unpolished), greatest(broken, excess)
            total += violation(state, row) if unpolished > 1.0 else 0.0
        # Where the terms vanish at the solution, only the steps can show that it is reached.
        if broken <= 1.0 and (rough <= 1.0 or (stride < 1e-12 and broken <= VANISHED)):
            return True
        stalls += not total < 0.6 * least_seen
        least_seen = smaller(least_seen, total)
        if stalls > 3 or state.local.count == 0 or state.effort.work > deadline:
            return broken <= (1.0 if state.incumbent.lenient else VANISHED)
        copy(point, state.local.before)
        project_once(state, point)
        add_scaled(state.local.before, -1.0, point)
        stride = largest_magnitude(state.local.before)


@kernel
def offer(state: State, source: Floats) -> float:
    """Polish a point into `local.trial`, and keep it if it is the best. Its value, or INF."""
    point = state.local.trial
    make_candidate(state, source, point)
    if not polish(state, point):
        return INF
    expand_row_at_center(state, OBJECTIVE, True)
    value, error = row_value(state, OBJECTIVE), state.rows.error[OBJECTIVE]
    blurred = (
        not error < EPS * abs(value) + 0.1 * KEPT_MARGIN * state.settings.atol + NEGLIGIBLE_ERROR
    )
    if blurred:
        value += error  # even double-doubles drown here, and the search must not chase the noise
    if not abs(value) < INF:
        return INF
    if value < state.incumbent.value:
        copy(point, state.incumbent.point)
        set_incumbent(state, value)
        state.incumbent.blurred = blurred
    return value


@kernel
def looks_better(state: State, point: Floats) -> bool:
    """A cheap test that the point beats the incumbent and is feasible to within feas_tol."""
    make_candidate(state, point, state.local.trial)
    glance_at(state, state.local.trial)
    value, doubt = estimate(state, OBJECTIVE)
    if not value - doubt < state.incumbent.value - 1e-3 * state.incumbent.tolerance:
        return False
    for row in range(1, state.rows.count):
        if state.node.open[row]:
            value, doubt = estimate(state, row)
            excess = abs(value) if state.rows.equality[row] else value
            if not excess <= state.settings.feas_tol + doubt:
                return False
    return True

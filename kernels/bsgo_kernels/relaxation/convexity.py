"""A bound from the Lagrangian's curvature about a local minimizer.

With d = x - point and any multipliers of the right signs, a feasible x in the box has

    f(x) >= L + g.d + d'Ad >= L + sum of (g_j d_j + s_j d_j^2)

if A - diag(s) is positive semidefinite. A is the Lagrangian's quadratic part, less a diagonal
that outweighs its higher terms on the box. Squares of the active constraints may be added to
it, because they vanish, or nearly, on the feasible set. On a convex problem the bound is exact.

Safe under rounding: every slot comes with an error bound, which is charged to L, g or the
diagonal. A Cholesky factorisation that completes in doubles proves definiteness once the
diagonal is lowered by its backward error, (size + 2)^2 EPS of itself.
"""

import math

from bsgo_kernels.arithmetic.interval import Interval
from bsgo_kernels.arithmetic.rounding import (
    EPS,
    INF,
    TINY,
    down,
    over_down,
    over_up,
    times_down,
    times_up,
    up,
)
from bsgo_kernels.arithmetic.vectors import cholesky, copy, fill
from bsgo_kernels.contractors.box import tighten
from bsgo_kernels.local.quadratic import add_gradient_square, choose_free
from bsgo_kernels.model.points import center_on, expand_row_at_center, row_value
from bsgo_kernels.model.shift import bound_slot_errors
from bsgo_kernels.relaxation.quartic import list_products, spread, variable_at
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger, smaller
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.search.budget import PRODUCTS, enabled
from bsgo_kernels.state import OBJECTIVE, State

SAFETY = 1.0 + 1e-9  # on sums of up to a million positive products
NO_PROOF, PROVED, EMPTY = 0, 1, 2


@kernel
def backward_error(size: int) -> float:
    return (size + 4) ** 2 * EPS


@kernel
def distances(state: State, variable: int) -> Interval:
    """How far the box reaches below and above the point."""
    x = state.local.point[variable]
    return up(x - state.node.lower[variable]), up(state.node.upper[variable] - x)


@kernel
def gather_lagrangian(state: State) -> None:
    """Its coefficients about the point, in `monomials.value`, and their errors."""
    rows, slots, monomials, local = state.rows, state.slots, state.monomials, state.local
    fill(monomials.value, 0.0)
    fill(monomials.error, 0.0)
    center_on(state, local.point)
    local.multipliers[OBJECTIVE] = 1.0
    for row in range(rows.count):
        y = local.multipliers[row]
        if not (y > 0.0 or rows.equality[row]):
            local.multipliers[row] = 0.0
            continue
        bound_slot_errors(state, row, expand_row_at_center(state, row, False))
        for slot in range(rows.slot_start[row], rows.slot_start[row + 1] if y != 0.0 else 0):
            monomial, value = slots.monomial[slot], slots.value[slot]
            monomials.value[monomial] += y * value
            error = slots.error[slot] + (rows.count + 2) * EPS * abs(value)
            monomials.error[monomial] += SAFETY * abs(y) * error + TINY


@kernel
def charge(state: State, monomial: int, size: float, diagonal: Floats) -> float:
    """Add to `diagonal` so that its form outweighs size * |monomial(d)| on the box.

    By the inequality of means. Returns that term's largest value.
    """
    monomials, local = state.monomials, state.local
    first, last = monomials.factor_start[monomial], monomials.factor_start[monomial + 1]
    degree, largest = monomials.degree[monomial], size
    for factor in range(first, last):
        v = monomials.variable[factor]
        if local.position[v] < 0:
            return 0.0
        unit = local.scale[v] if degree == 2 else state.frame.radius[v]  # any unit suits degree 2
        for _ in range(monomials.power[factor]):
            size = times_up(size, unit)
            largest = times_up(largest, state.frame.radius[v])
    for factor in range(first, last):
        v = monomials.variable[factor]
        share = times_up(size, monomials.power[factor] / degree)
        diagonal[local.position[v]] += over_up(over_up(share, local.scale[v]), local.scale[v])
    state.effort.work += 10 + 8 * degree
    return largest


@kernel
def gather_form(state: State, with_products: bool) -> None:
    """The quadratic part in `local.hessian`, and what its diagonal must give up in `.gradient`."""
    monomials, local = state.monomials, state.local
    size = local.count
    fill(local.hessian[: size * size], 0.0)
    fill(local.gradient[:size], 0.0)
    for monomial in range(state.variables.count + 1, monomials.count):
        value, error = monomials.value[monomial], monomials.error[monomial]
        if error == 0.0:
            continue
        if monomials.degree[monomial] > 2:
            worst = error - value if monomials.even[monomial] else error + abs(value)
            if not (with_products and spread(state, monomial)) and not worst <= 0.0:
                charge(state, monomial, worst, local.gradient)
            continue
        i = local.position[monomials.variable[monomials.factor_start[monomial]]]
        j = local.position[monomials.variable[monomials.factor_start[monomial + 1] - 1]]
        if i >= 0 and j >= 0:
            local.hessian[i * size + j] += 0.5 * value
            local.hessian[j * size + i] += 0.5 * value
            # This also covers the rounding of what is added to these entries later.
            charge(
                state, monomial, error + (state.rows.count + 4) * EPS * abs(value), local.gradient
            )


@kernel
def firm_up_products(state: State) -> None:
    """The products' part is often singular. On a finite box the variables can pay to lift it."""
    local, form = state.local, state.quartic
    for place in range(local.count):
        local.gradient[place] += form.lost[place]
    for place in range(local.count, form.size):
        entry, square = place * form.size + place, form.square[place]
        lost = SAFETY * form.lost[place] + backward_error(form.size) * form.matrix[entry] + 1e-280
        u, v = variable_at(state.monomials, square, 0), variable_at(state.monomials, square, 3)
        if state.frame.radius[u] + state.frame.radius[v] < INF:
            charge(state, square, 4.0 * lost, local.gradient)
            lost *= -2.0
        form.matrix[entry] -= lost


@kernel
def add_active_square(state: State, row: int, stiffness: float) -> float:
    """Add weight * (a.d)^2 for a row with gradient a. Returns what that takes from the bound.

    The row is c + a.d + e.d + R(d) = -slack, with e the gradient's error and 0 <= slack <= S, so
    (a.d)^2 <= 4 (c^2 + (e.d)^2 + R^2 + S slack). The multiplier pays for the last part.
    """
    rows, slots, local = state.rows, state.slots, state.local
    curvature = local.step[: local.count]
    fill(curvature, 0.0)
    remainder = norm = slack = 0.0
    for slot in range(rows.quadratic_start[row], rows.slot_start[row + 1]):
        remainder += charge(
            state, slots.monomial[slot], abs(slots.value[slot]) + slots.error[slot], curvature
        )
    for slot in range(rows.slot_start[row] + 1, rows.quadratic_start[row]):
        v = slots.monomial[slot] - 1
        if local.position[v] >= 0:
            norm += (slots.value[slot] * local.scale[v]) ** 2
            slack += times_up(abs(slots.value[slot]) + slots.error[slot], state.frame.radius[v])
    constant = abs(row_value(state, row)) + slots.error[rows.slot_start[row]]
    weight = stiffness / norm
    if not rows.equality[row]:
        weight = smaller(weight, 0.24 * local.multipliers[row] / (constant + slack + remainder))
    if not (1e-100 < weight < 1e100 and remainder < INF):
        return 0.0
    add_gradient_square(state, row, weight, False)
    for slot in range(rows.slot_start[row] + 1, rows.quadratic_start[row]):
        place = local.position[slots.monomial[slot] - 1]
        if place >= 0:
            noise = 4.0 * slots.error[slot] ** 2 + (rows.count + 4) * EPS * slots.value[slot] ** 2
            lost = 4.0 * times_up(remainder, curvature[place]) + local.count * (noise + TINY)
            local.gradient[place] += weight * lost + TINY
    return SAFETY * 4.0 * weight * (constant * constant + TINY) + TINY


@kernel
def slopes_of(state: State, variable: int) -> Interval:
    """The least slopes of the Lagrangian going down and going up from the point."""
    value, error = state.monomials.value[1 + variable], state.monomials.error[1 + variable]
    return down(-value - error), down(value - error)


@kernel
def choose_shifts(state: State, positive_share: float) -> None:
    """Pick s in `local.step_lower`: a share of the diagonal, or as negative as is nearly free."""
    local = state.local
    spare = 0.05 * smaller(state.incumbent.tolerance, 1e-6) / local.count
    for place in range(local.count):
        v = local.free[place]
        diagonal, radius = local.hessian[place * local.count + place], state.frame.radius[v]
        below, above = distances(state, v)
        slope_down, slope_up = slopes_of(state, v)
        slope = (
            slope_up if below <= 1e-12 * above else (slope_down if above <= 1e-12 * below else 0.0)
        )
        if positive_share > 0.0 or (radius == INF and not slope > 0.0):
            local.step_lower[place] = larger(positive_share, 1e-8) * larger(diagonal, 0.0)
        else:
            local.step_lower[place] = -(0.9 * larger(slope, 0.0) + spare / radius) / radius


@kernel
def is_semidefinite(state: State, with_products: bool) -> bool:
    local, form = state.local, state.quartic
    count, size = local.count, form.size if with_products else local.count
    if with_products:
        copy(form.matrix[: size * size], form.factor)
    for place in range(count):
        copy(local.hessian[place * count : (place + 1) * count], form.factor[place * size :])
        diagonal, lost = local.hessian[place * count + place], local.gradient[place]
        shift = local.step_lower[place]
        if diagonal == 0.0 and lost == 0.0 and shift <= 0.0:
            # The whole row is zero: any entry off the diagonal would have been charged for.
            local.step_lower[place], form.factor[place * size + place] = 0.0, 1.0
            continue
        rounding = backward_error(size) * (abs(diagonal) + lost + abs(shift)) + 1e-280
        form.factor[place * size + place] = diagonal - SAFETY * lost - shift - rounding
    state.effort.work += 50 + size * size * (4 + 0.03 * size)
    return cholesky(form.factor, size, 1e-280)


@kernel
def least_along(slope: float, shift: float, reach: float) -> float:
    """A lower bound on slope * d + shift * d^2 for 0 <= d <= reach."""
    if shift <= 0.0:
        return smaller(0.0, times_down(down(slope + times_down(shift, reach)), reach))
    if slope >= 0.0:
        return 0.0
    return larger(times_down(slope, reach), over_down(times_down(slope, -slope), 4.0 * shift))


@kernel
def farthest_along(slope: float, shift: float, reach: float, room: float) -> float:
    """An upper bound on the d in [0, reach] with slope * d + shift * d^2 <= room."""
    chord = slope if shift >= 0.0 else down(slope + times_down(shift, reach))
    limit = over_up(room, chord) if chord > 0.0 else INF
    if shift > 0.0:
        root = up(math.sqrt(over_up(room, shift)))
        limit = smaller(limit, up(root + over_up(larger(-slope, 0.0), shift)))
    return limit


@kernel
def apply_form(state: State, constant: float) -> int:
    """Raise the node's bound and clip its box, given a proved choice of shifts."""
    local, node = state.local, state.node
    bound = constant
    for place in range(local.count):
        below, above = distances(state, local.free[place])
        slope_down, slope_up = slopes_of(state, local.free[place])
        shift = local.step_lower[place]
        lowest = smaller(least_along(slope_down, shift, below), least_along(slope_up, shift, above))
        bound = down(bound + lowest)
    if not bound > -INF:
        return NO_PROOF
    node.bound = larger(node.bound, bound)
    room = up(state.incumbent.keep - bound)
    if room < 0.0:
        return EMPTY
    for place in range(local.count):
        v, shift = local.free[place], local.step_lower[place]
        below, above = distances(state, v)
        slope_down, slope_up = slopes_of(state, v)
        lower = down(local.point[v] - farthest_along(slope_down, shift, below, room))
        upper = up(local.point[v] + farthest_along(slope_up, shift, above, room))
        tighten(state, v, (lower, upper))
    return PROVED


@kernel
def measure_box(state: State) -> bool:
    """The box's reach from the point goes in `frame.radius`. False if the point is outside."""
    local = state.local
    choose_free(state, state.node.lower, state.node.upper, True, 0.0)
    for v in range(state.variables.count):
        below, above = distances(state, v)
        if not (below >= 0.0 and above >= 0.0):
            return False
        state.frame.radius[v] = radius = larger(below, above)
        local.scale[v] = radius if radius < INF else 1.0 + abs(local.point[v])
    return local.count <= local.capacity


@kernel
def try_form(state: State, with_products: bool) -> int:
    """Try ever more help for the form: shifts at the bounds, then the active constraints."""
    local, monomials = state.local, state.monomials
    gather_form(state, with_products)
    if with_products:
        firm_up_products(state)
    constant = down(monomials.value[0] - monomials.error[0])
    stiffness = total = 0.0
    for place in range(local.count):
        v = local.free[place]
        total += local.gradient[place] + abs(monomials.value[1 + v]) + monomials.error[1 + v]
        diagonal = abs(local.hessian[place * local.count + place]) + local.gradient[place]
        stiffness = larger(stiffness, diagonal * local.scale[v] ** 2)
    if not total + abs(constant) < INF:
        return NO_PROOF
    for attempt in range(0 if state.variables.any_integer or state.settings.isolate else 1, 4):
        added = False
        for row in range(1, state.rows.count if attempt >= 2 else 0):
            if state.rows.equality[row] or (attempt == 2 and local.multipliers[row] > 0.0):
                more = stiffness * (1.0 if attempt == 2 else 100.0)
                constant, added = down(constant - add_active_square(state, row, more)), True
        if attempt >= 2 and not added:
            break
        choose_shifts(state, 0.02 if attempt == 0 else 0.0)
        proof = apply_form(state, constant) if is_semidefinite(state, with_products) else NO_PROOF
        if proof != NO_PROOF:
            return proof
    return NO_PROOF


@kernel
def bound_by_curvature(state: State) -> int:
    """Uses `local.point` and `local.multipliers`. The rows' expansions on the box are lost."""
    if not measure_box(state):
        return NO_PROOF
    gather_lagrangian(state)
    proof = try_form(state, False)
    if proof == NO_PROOF and enabled(state, PRODUCTS) and list_products(state) > 0:
        return try_form(state, True)
    return proof

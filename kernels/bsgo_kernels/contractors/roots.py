"""Bounding one unbounded variable by the roots of its row, with intervals for coefficients.

On one side, p >= sum of a_k |x|^k, where a_k is the lower end of all that multiplies x^k. If
the leading a_d is positive, it outweighs the m negative ones, and so breaks p <= c, wherever
|x|^(d - k) > m |a_k| / a_d for each of them.

Safe under rounding: each a_k is rounded down, and the quotients and roots up.
"""

from bsgo_kernels.arithmetic.interval import negate
from bsgo_kernels.arithmetic.rounding import INF, down, over_up, root_up, times_up
from bsgo_kernels.arithmetic.vectors import fill
from bsgo_kernels.contractors.box import allowed_values, loose_side, tighten
from bsgo_kernels.model.expansion import term_range
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.state import State


@kernel
def gather_powers(
    state: State, row: int, variable: int, sign: float, flip: bool, out: Floats
) -> None:
    """The a_k of sign * row - c, on the negative side if `flip`."""
    monomials = state.monomials
    fill(out, 0.0)
    out[0] = -allowed_values(state, row)[1]
    for term in range(state.rows.term_start[row], state.rows.term_start[row + 1]):
        monomial, own, power = state.terms.monomial[term], -1, 0
        for factor in range(monomials.factor_start[monomial], monomials.factor_start[monomial + 1]):
            if monomials.variable[factor] == variable:
                own, power = factor, monomials.power[factor]
        rest = term_range(state, term, own)
        reverse = (sign < 0.0) != (flip and power & 1 == 1)
        out[power] = down(out[power] + (negate(rest) if reverse else rest)[0])
        state.effort.work += 25


@kernel
def root_bound(lowest: Floats) -> float:
    degree, negatives = len(lowest) - 1, 0
    while degree > 0 and lowest[degree] == 0.0:
        degree -= 1
    if degree == 0 or not lowest[degree] > 0.0:
        return INF
    for k in range(degree):
        negatives += lowest[k] < 0.0
    bound = 0.0
    for k in range(degree):
        if lowest[k] < 0.0:
            ratio = over_up(times_up(negatives, -lowest[k]), lowest[degree])
            bound = larger(bound, ratio if degree - k == 1 else root_up(ratio, degree - k))
    return bound


@kernel
def narrow_by_roots(state: State, row: int, sign: float) -> bool:
    """Use sign * row <= its allowed upper value. A negative sign is for equalities."""
    for slot in range(state.rows.slot_start[row] + 1, state.rows.quadratic_start[row]):
        v = state.slots.monomial[slot] - 1
        lowest = state.slopes.powers[: state.variables.degree[v] + 1]
        for end in range(2):
            lower, upper = loose_side(state.node, v)
            if state.variables.nonlinear[v] and (upper == INF if end else lower == -INF):
                gather_powers(state, row, v, sign, end == 0, lowest)
                reach = root_bound(lowest)
                if not tighten(state, v, (lower, reach) if end else (-reach, upper)):
                    return False
    return True

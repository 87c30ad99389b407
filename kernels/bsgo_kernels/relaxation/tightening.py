"""Tightening bounds by minimising and maximising each variable over the relaxation.

Safe under rounding: each bound comes from a certificate. With unbounded variables a certificate
leaks: it says only that a side is at most c + leak * M, where M is the largest |t| on a leaking
side. If every leaking side has such a bound with a leak below 1/2, then M <= 2 max c.
"""

from bsgo_kernels.arithmetic.rounding import INF, down, times_up, up
from bsgo_kernels.arithmetic.vectors import copy, copy_ints, fill, fill_ints
from bsgo_kernels.contractors.box import tighten_unit
from bsgo_kernels.relaxation.certificate import allowance, certify
from bsgo_kernels.relaxation.program import columns_of, monomial_patch
from bsgo_kernels.relaxation.simplex import FAR, primal_simplex
from bsgo_kernels.relaxation.solution import read_solution
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger
from bsgo_kernels.state import State

WORTH_A_SOLVE = 0.9  # a side that some solution has come this close to is left alone
MOST_WORK = 2.5e7


@kernel
def note_solution(state: State) -> None:
    reached = state.certificate.reached
    read_solution(state, True)
    for v in range(state.variables.count):
        reached[2 * v] = larger(reached[2 * v], -state.program.coordinate[v])
        reached[2 * v + 1] = larger(reached[2 * v + 1], state.program.coordinate[v])


@kernel
def farthest(state: State, variable: int, sign: float) -> float:
    """An upper bound on sign * t, up to the certificate's leak."""
    program, blocks, cost = state.program, state.blocks, state.simplex.cost
    block, place = blocks.owner[1 + variable], blocks.place[1 + variable]
    fill(cost[: program.columns], 0.0)
    if block == 0:
        cost[place] = -sign
    else:
        monomial_patch(state, block, place, -sign, columns_of(state, block, cost))
    primal_simplex(state)
    note_solution(state)
    copy(cost[: program.columns], state.certificate.prices)
    certify(state)
    return allowance(state)


@kernel
def limit_side(state: State, index: int, reach: float) -> bool:
    return tighten_unit(state, index >> 1, (-INF, reach) if index & 1 else (-reach, INF))


@kernel
def apply_proposals(state: State, leak: float) -> bool:
    certificate = state.certificate
    largest = 0.0
    for index in range(len(certificate.leaks)):
        if certificate.leaks[index]:
            largest = larger(largest, certificate.proposed[index])
    if not (leak < 0.5 and largest < INF):
        return True
    for index in range(len(certificate.proposed)):
        reach = up(certificate.proposed[index] + times_up(leak, 2.0 * largest))
        if reach < INF and not limit_side(state, index, reach):
            return False
    return True


@kernel
def worth_tightening(state: State, index: int, finite_too: bool) -> bool:
    variable = index >> 1
    if state.frame.radius[variable] == 0.0 or state.variables.degree[variable] == 0:
        return False
    end = state.frame.upper[variable] if index & 1 else -state.frame.lower[variable]
    if end == INF:
        return state.certificate.reached[index] < 0.5 * FAR
    matters = state.variables.nonlinear[variable] == 1 and end == 1.0
    return finite_too and matters and state.certificate.reached[index] < WORTH_A_SOLVE


@kernel
def tighten_by_program(state: State, finite_too: bool) -> bool:
    """Needs a solved relaxation, and uses up its costs and multipliers."""
    program, certificate = state.program, state.certificate
    cutoff = program.offset_lower[0] - state.incumbent.keep * program.scale[0]
    state.simplex.lower[program.columns] = down(cutoff) if cutoff > -INF else -INF
    fill(certificate.reached, -INF)
    fill(certificate.proposed, INF)
    fill_ints(certificate.leaks, 0)
    note_solution(state)
    leak, deadline = 0.0, state.effort.work + MOST_WORK
    for index in range(len(certificate.proposed)):
        if state.effort.work > deadline or not worth_tightening(state, index, finite_too):
            continue
        copy_ints(certificate.leaks, certificate.leaks_before)
        reach = farthest(state, index >> 1, 1.0 if index & 1 else -1.0)
        if certificate.leak == 0.0:
            if not limit_side(state, index, reach):
                return False
        elif certificate.leak > 1e-6:
            copy_ints(certificate.leaks_before, certificate.leaks)
            continue
        certificate.proposed[index], leak = reach, larger(leak, certificate.leak)
    return leak == 0.0 or apply_proposals(state, leak)

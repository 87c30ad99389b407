"""Finding missing bounds by minimising and maximising each variable over the relaxation.

Safe under rounding: each bound comes from a certificate. With unbounded variables a certificate
leaks: it says only that a side is at most c + leak * M, where M is the largest |t| on a leaking
side. If every leaking side has such a bound with a leak below 1/2, then M <= 2 max c.
"""

from bsgo_kernels.arithmetic.rounding import INF, down, times_up, up
from bsgo_kernels.arithmetic.vectors import copy, copy_ints, fill, fill_ints
from bsgo_kernels.contractors.box import tighten_unit
from bsgo_kernels.relaxation.certificate import allowance, certify
from bsgo_kernels.relaxation.simplex import primal_simplex
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger
from bsgo_kernels.state import State

MOST_WORK = 2.5e7


@kernel
def farthest(state: State, column: int, sign: float) -> float:
    """An upper bound on sign * t for a linear column, up to the certificate's leak."""
    cost = state.simplex.cost[: state.program.columns]
    fill(cost, 0.0)
    cost[column] = -sign
    primal_simplex(state)
    copy(cost, state.certificate.prices)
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
def bound_by_program(state: State) -> bool:
    """Needs a solved relaxation, and uses up its costs and multipliers."""
    program, certificate, frame = state.program, state.certificate, state.frame
    cutoff = program.offset_lower[0] - state.incumbent.keep * program.scale[0]
    state.simplex.lower[program.columns] = down(cutoff) if cutoff > -INF else -INF
    fill(certificate.proposed, INF)
    fill_ints(certificate.leaks, 0)
    leak, deadline = 0.0, state.effort.work + MOST_WORK
    for both in range(2 * state.blocks.column_start[1]):
        column, upward = both >> 1, both & 1
        variable = program.column_variable[column]
        end = frame.upper[variable] if upward else -frame.lower[variable]
        if end < INF or state.effort.work > deadline:
            continue
        copy_ints(certificate.leaks, certificate.leaks_before)
        reach = farthest(state, column, 1.0 if upward else -1.0)
        if certificate.leak > 1e-6:  # not rounding: the side is unbounded in the relaxation
            copy_ints(certificate.leaks_before, certificate.leaks)
            continue
        if certificate.leak == 0.0 and not limit_side(state, 2 * variable + upward, reach):
            return False
        certificate.proposed[2 * variable + upward], leak = reach, larger(leak, certificate.leak)
    return leak == 0.0 or apply_proposals(state, leak)

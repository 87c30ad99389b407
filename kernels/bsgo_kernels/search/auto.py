"""The default method's steps on one box."""

from bsgo_kernels.arithmetic.rounding import INF
from bsgo_kernels.arithmetic.vectors import copy, fill, fill_ints
from bsgo_kernels.contractors.box import allowed_values, is_wide, narrowest_share, remember_widths, summed_width
from bsgo_kernels.contractors.first_order import narrow_by_monotonicity, narrow_by_slopes
from bsgo_kernels.contractors.growth import narrow_by_growth
from bsgo_kernels.contractors.roots import narrow_by_roots
from bsgo_kernels.contractors.terms import narrow_by_terms
from bsgo_kernels.local.descent import descend
from bsgo_kernels.local.incumbent import looks_better, offer
from bsgo_kernels.local.steps import make_candidate
from bsgo_kernels.model.expansion import expand, set_frame
from bsgo_kernels.relaxation import convexity, simplex
from bsgo_kernels.relaxation.blocks import points_for, value_count
from bsgo_kernels.relaxation.certificate import certify, objective_bound
from bsgo_kernels.relaxation.clipping import clip
from bsgo_kernels.relaxation.program import build_program
from bsgo_kernels.relaxation.solution import read_solution
from bsgo_kernels.relaxation.tightening import tighten_by_program
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger, smaller
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.search.branching import (
    choose_split,
    is_unbounded,
    learn_gain,
    most_promising_integer,
    score_by_errors,
    score_by_sizes,
)
from bsgo_kernels.search.budget import (
    CLIPPING,
    CURVATURE,
    DESCENT,
    GROWTH,
    MONOTONICITY,
    RELAXATION,
    ROOTS,
    SLOPES,
    TERMS,
    TIGHTENING,
    account,
    affordable,
    enabled,
)
from bsgo_kernels.search.splitting import AGAIN, EMPTY, OPEN, WORSE, is_closed, middle
from bsgo_kernels.state import OBJECTIVE, State

SHORT_ROW = 24  # terms; a longer nonlinear row is swept only while that helps


@kernel
def sweep_terms(state: State, row: int) -> bool:
    rows, idle = state.rows, state.effort.idle_sweeps
    if rows.term_start[row + 1] - rows.term_start[row] <= SHORT_ROW or rows.degree[row] < 2:
        return narrow_by_terms(state, row)
    idle[row] += 1
    if idle[row] > 4 and idle[row] & 15 != 0:
        return True
    before = summed_width(state)
    survives = narrow_by_terms(state, row)
    if not survives or summed_width(state) < 0.98 * before:
        idle[row] = 0
    return survives


@kernel
def narrow_unbounded(state: State, row: int) -> bool:
    rows = state.rows
    if not narrow_by_terms(state, row):
        return False
    if rows.degree[row] < 2 or state.variables.count * rows.term_start[rows.count] > 1e6:
        return True
    for side in range(1 + rows.equality[row] if allowed_values(state, row)[1] < INF else 0):
        if enabled(state, ROOTS) and not narrow_by_roots(state, row, 1.0 - 2.0 * side):
            return False
        if enabled(state, GROWTH) and not narrow_by_growth(state, row, 1.0 - 2.0 * side):
            return False
    return True


@kernel
def narrow_row(state: State, row: int, unbounded: bool) -> bool:
    if unbounded:
        return narrow_unbounded(state, row)
    return not enabled(state, TERMS) or sweep_terms(state, row)


@kernel
def narrow(state: State) -> int:
    """Sweep the open rows while the box keeps shrinking."""
    deadline = state.effort.work + 1e7
    for _ in range(int(state.settings.tune[9])):
        remember_widths(state)
        unbounded = is_wide(state)
        for row in range(state.rows.count - 1, -1, -1):
            if state.node.open[row] and not narrow_row(state, row, unbounded):
                return WORSE if row == OBJECTIVE else EMPTY
        if narrowest_share(state) > 0.7 or state.effort.work > deadline:
            break
    return OPEN


@kernel
def expand_rows(state: State) -> int:
    """Expand the open rows, and use their ranges and slopes."""
    rows, node = state.rows, state.node
    set_frame(state)
    for row in range(rows.count):
        if not node.open[row]:
            continue
        expand(state, row)
        allowed = allowed_values(state, row)
        if rows.lower[row] > allowed[1] or rows.upper[row] < allowed[0]:
            return WORSE if row == OBJECTIVE else EMPTY
        if row != OBJECTIVE and rows.upper[row] <= 0.0 and not rows.equality[row]:
            node.open[row] = 0
        elif rows.degree[row] > 1 and enabled(state, SLOPES) and not narrow_by_slopes(state, row):
            return WORSE if row == OBJECTIVE else EMPTY
    node.bound = larger(node.bound, rows.lower[OBJECTIVE])
    if enabled(state, MONOTONICITY):
        narrow_by_monotonicity(state)
    return OPEN


@kernel
def is_done(state: State) -> bool:
    return is_closed(state) and not state.settings.isolate


@kernel
def descend_and_offer(state: State) -> float:
    """Descend from `node.point` with the integers fixed. Returns the value reached, or INF."""
    variables, local = state.variables, state.local
    make_candidate(state, state.node.point, local.point)
    descend(state, local.point, variables.point_lower, variables.point_upper, False)
    return offer(state, local.point)


@kernel
def look_for_point(state: State) -> None:
    before, started = state.incumbent.value, state.effort.work
    easy = looks_better(state, state.node.point)
    if easy:
        offer(state, state.node.point)
    share = state.settings.tune[10] if before < INF else 0.4
    if not is_closed(state) and affordable(state, DESCENT, 0.5 if easy else share):
        descend_and_offer(state)
    gained = state.incumbent.value < before - state.incumbent.tolerance
    account(state, DESCENT, started, 2.0 if gained else 0.0)


@kernel
def holds_incumbent(state: State) -> bool:
    node, point = state.node, state.incumbent.point
    for v in range(state.variables.count):
        if not node.lower[v] <= point[v] <= node.upper[v]:
            return False
    return state.incumbent.value < INF


@kernel
def use_curvature(state: State) -> tuple[int, bool]:
    """Descend within the box, and bound about that point. Also says if the bound is exact."""
    node, local = state.node, state.local
    inside = holds_incumbent(state) and not state.variables.any_integer
    if state.monomials.count == state.variables.count + 1:
        return OPEN, False
    if not affordable(state, CURVATURE, state.settings.tune[11] if inside else state.settings.tune[12]):
        return OPEN, False
    started = state.effort.work
    for v in range(state.variables.count):
        # Off the middle, which symmetry often makes a saddle point.
        width = smaller(node.upper[v] - node.lower[v], 1e3)
        node.point[v] += (0.01 + 0.002 * (v * 7 % 11)) * width * (0.02 if width == 1e3 else 1.0)
    start = state.incumbent.point if inside else node.point
    converged = descend(state, start, node.lower, node.upper, True)
    copy(local.point, node.point)
    if most_promising_integer(state) < 0 and (node.depth == 0 or looks_better(state, node.point)):
        offer(state, node.point)
    proof = convexity.bound_by_curvature(state)
    exact = converged and proof == convexity.PROVED
    succeeded = exact or proof == convexity.EMPTY or is_closed(state)
    account(state, CURVATURE, started, state.settings.tune[13] if succeeded else 0.0)
    return (WORSE if proof == convexity.EMPTY else OPEN), exact


@kernel
def tighten_bounds(state: State) -> bool:
    unbounded = is_unbounded(state)
    crowded = state.effort.nodes_before + state.effort.nodes > state.settings.tune[14]
    finite_too = crowded and state.program.model_rows > 1 and affordable(state, TIGHTENING, state.settings.tune[15])
    if not (finite_too or (unbounded and affordable(state, TIGHTENING, 0.7))):
        return True
    started = state.effort.work
    survives = tighten_by_program(state, finite_too)
    helped = not survives or narrowest_share(state) < state.settings.tune[16]
    account(state, TIGHTENING, started, state.settings.tune[17] if helped else 0.0)
    return survives


@kernel
def open_rows(state: State) -> int:
    count = 0
    for row in range(state.rows.count):
        count += state.node.open[row]
    return count


@kernel
def whole_patch_size(state: State) -> tuple[float, bool]:
    """The size of one block over all nonlinear variables, and whether all are two-valued."""
    size, discrete = 1.0, True
    for v in range(state.variables.count):
        if state.variables.nonlinear[v] and state.frame.radius[v] > 0.0:
            two_valued = value_count(state, v) == 2
            size *= 2 if two_valued else points_for(state.variables.degree[v], 2)
            discrete &= two_valued
    return size, discrete


@kernel
def relax(state: State) -> int:
    """Solve the linear relaxation, and draw from it a bound, a point, scores and a smaller box."""
    node, program, certificate = state.node, state.program, state.certificate
    whole, discrete = whole_patch_size(state)
    limit = state.settings.tune[22 if discrete else 21]
    fits = whole * (open_rows(state) + 1) <= 2 * limit
    state.blocks.size_limit = int(larger(state.settings.tune[0], whole if fits else 0.0))
    most_work = 0.3 * whole if discrete and not fits and open_rows(state) <= 2 else INF
    if most_work < 3e5 or len(program.source) == 0:
        score_by_sizes(state)
        return OPEN
    build_program(state)
    target = state.incumbent.keep if state.settings.isolate else state.incumbent.close
    outcome = simplex.dual_simplex(state, target * program.scale[0] - program.offset_lower[0] + 1e-5, most_work)
    if outcome != simplex.INFEASIBLE:
        simplex.read_multipliers(state)
        certificate.multipliers[0] = 1.0
    fill(certificate.prices[: program.columns], 0.0)
    certify(state)
    if certificate.multipliers[0] == 0.0 and certificate.leak == 0.0 and certificate.bound > 0.0:
        return EMPTY
    node.bound = larger(node.bound, objective_bound(state))
    if is_done(state):
        return OPEN
    if enabled(state, CLIPPING) and not clip(state):
        return WORSE
    read_solution(state, False)
    for v in range(state.variables.count):
        node.point[v] = state.frame.center[v] + state.frame.radius[v] * program.coordinate[v]
    score_by_errors(state)
    if outcome == simplex.SOLVED and not tighten_bounds(state):
        return WORSE
    return OPEN


@kernel
def bound_box(state: State) -> int:
    node = state.node
    verdict = narrow(state)
    if verdict != OPEN or is_done(state):
        return verdict
    middle(state, node.point)
    before = state.incumbent.value
    verdict, exact = use_curvature(state)
    if verdict == OPEN and node.depth == 0 and state.variables.any_integer and not is_done(state):
        look_for_point(state)
    settled = exact and most_promising_integer(state) >= 0
    if verdict != OPEN or is_done(state) or (settled and not affordable(state, RELAXATION, state.settings.tune[20])):
        return verdict
    if state.incumbent.value < before:
        verdict = narrow(state)
    if not settled:
        return bound_by_expansions(state) if verdict == OPEN else verdict
    started, bound = state.effort.work, node.bound
    copy(node.point, node.kept_point)
    verdict = bound_by_expansions(state) if verdict == OPEN else verdict
    helped = verdict != OPEN or node.bound > bound + 0.1 * smaller(state.incumbent.value - bound, abs(bound))
    account(state, RELAXATION, started, 1.0 if helped else 0.0)
    if not helped:
        copy(node.kept_point, node.point)
    return verdict


@kernel
def bound_by_expansions(state: State) -> int:
    verdict = OPEN
    for _ in range(3):
        remember_widths(state)
        verdict = expand_rows(state)
        if verdict != OPEN or is_done(state) or narrowest_share(state) > state.settings.tune[18]:
            break
    if verdict != OPEN or is_done(state):
        return verdict
    return relax(state)


@kernel
def examine(state: State) -> int:
    node, incumbent = state.node, state.incumbent
    state.effort.nodes += 1
    inherited, before = node.bound, incumbent.value
    fill(node.score, 0.0)
    fill_ints(state.slopes.concave, 0)
    verdict = bound_box(state)
    reached = smaller(node.bound, incumbent.value) if verdict == OPEN else incumbent.value
    learn_gain(state, node.stage, node.distance, reached - inherited)
    node.stage = 0
    if verdict != OPEN or is_done(state):
        return verdict
    look_for_point(state)
    if node.depth == 0:
        for v in range(state.variables.count):
            node.root_width[v] = node.upper[v] - node.lower[v]
    news = node.depth == 0 and incumbent.value < before - 0.1 * (incumbent.value - node.bound)
    if not is_done(state) and (news or narrowest_share(state) < state.settings.tune[19]):
        return AGAIN
    choose_split(state)
    return OPEN


@kernel
def find_point(state: State) -> float:
    """A feasible point for a final box, in `local.trial`. Returns its value or INF."""
    middle(state, state.node.point)
    return descend_and_offer(state)


@kernel
def try_start(state: State, start: Floats) -> None:
    offer(state, start)
    copy(start, state.node.point)
    descend_and_offer(state)

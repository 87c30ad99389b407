"""Setting aside all the memory that a search needs, so that no node allocates."""

from bsgo_kernels.arithmetic.vectors import fill_ints
from bsgo_kernels.model.memory import exhausted, floats, ints
from bsgo_kernels.relaxation.program import MOST_MODEL_ROWS
from bsgo_kernels.relaxation.quartic import MOST_PRODUCTS
from bsgo_kernels.relaxation.styles import MOST_BLOCK_ROWS, MOST_SEGMENTS, STYLE_COUNT
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import fewer, more
from bsgo_kernels.search.budget import TECHNIQUE_COUNT
from bsgo_kernels.search.pool import BOX, FLAG_BITS
from bsgo_kernels.search.settled import CLUSTER_POINT
from bsgo_kernels.search.trace import TRACE_BOX
from bsgo_kernels.splines.basis import CACHE_WAYS
from bsgo_kernels.splines.layout import allocate_axes
from bsgo_kernels.state import State

MOST_DENSE_VARIABLES = 200  # for the local solver
MOST_RELAXED_VARIABLES = 1000
MOST_COLUMNS = 1 << 15
MOST_DATA = 1 << 19
POOL_WORDS = 1 << 19
CLUSTERS = 32
TRACE_ROWS = 256


@kernel
def allocate_model_values(state: State) -> None:
    rows, slots, monomials, frame = state.rows, state.slots, state.monomials, state.frame
    n, m, count = state.variables.count, rows.count, monomials.count
    monomials.scale, monomials.reach = floats(state, count), floats(state, count)
    monomials.ceiling, monomials.value = floats(state, count), floats(state, count)
    monomials.error = floats(state, count)
    count = rows.term_start[m]
    state.terms.lower, state.terms.upper = floats(state, count), floats(state, count)
    count = rows.slot_start[m]
    slots.value, slots.tail = floats(state, count), floats(state, count)
    slots.error = floats(state, count)
    rows.error, rows.norm, rows.complete = floats(state, m), floats(state, m), ints(state, m)
    rows.rest_lower, rows.rest_upper = floats(state, m), floats(state, m)
    rows.lower, rows.upper = floats(state, m), floats(state, m)
    frame.center, frame.radius = floats(state, n), floats(state, n)
    frame.lower, frame.upper = floats(state, n), floats(state, n)


@kernel
def allocate_search(state: State, boxes: int, traced: bool) -> None:
    node, pool, settled, effort = state.node, state.pool, state.settled, state.effort
    n, m = state.variables.count, state.rows.count
    node.lower, node.upper, node.open = floats(state, n), floats(state, n), ints(state, m)
    node.point, node.score = floats(state, n), floats(state, n)
    node.width_before, node.kept_point = floats(state, n), floats(state, n)
    state.incumbent.point = floats(state, n)
    pool.width = BOX + 2 * n + (m >> FLAG_BITS) + 1
    boxes = more(16, fewer(boxes, POOL_WORDS // pool.width))
    pool.heap, pool.keys = ints(state, boxes), floats(state, boxes)
    pool.records = floats(state, boxes * pool.width)
    settled.lower, settled.upper = floats(state, n), floats(state, n)
    settled.clusters = floats(state, CLUSTERS * (CLUSTER_POINT + 3 * n))
    effort.spent, effort.earned = floats(state, TECHNIQUE_COUNT), floats(state, TECHNIQUE_COUNT)
    effort.style_cost, effort.style_gap = floats(state, STYLE_COUNT), floats(state, STYLE_COUNT)
    effort.style_burden = floats(state, STYLE_COUNT)
    effort.idle_sweeps = ints(state, m)
    effort.gain_sum, effort.gain_count = floats(state, 2 * n), floats(state, 2 * n)
    state.trace.rows = floats(state, TRACE_ROWS * (TRACE_BOX + 4 * n) if traced else 0)


@kernel
def allocate_local(state: State) -> None:
    local, working = state.local, state.working
    n, m = state.variables.count, state.rows.count
    size = local.capacity = fewer(n, MOST_DENSE_VARIABLES)
    local.free, local.position, local.scale = ints(state, n), ints(state, n), floats(state, n)
    local.point, local.trial = floats(state, n), floats(state, n)
    local.multipliers, local.penalties = floats(state, m), floats(state, m)
    local.gradient, local.step = floats(state, size), floats(state, size)
    local.step_lower, local.step_upper = floats(state, size), floats(state, size)
    local.spare, local.before = floats(state, size), floats(state, n)
    local.hessian, local.factor = floats(state, size * size), floats(state, size * size)
    most = size + 4
    working.member, working.contains = ints(state, most), ints(state, m + size)
    working.sign, working.norm = floats(state, most), floats(state, most)
    working.right_side, working.dual = floats(state, most), floats(state, most)
    working.proposal = floats(state, most)
    working.normals, working.factor = floats(state, most * size), floats(state, most * most)


@kernel
def allocate_quartic(state: State) -> None:
    form, monomials = state.quartic, state.monomials
    squares = 0
    for monomial in range(monomials.count):
        squares += monomials.degree[monomial] == 4 and monomials.even[monomial] == 1
    size = state.local.capacity + fewer(squares, MOST_PRODUCTS)
    form.place, form.square = ints(state, monomials.count), ints(state, size)
    form.unit, form.lost = floats(state, size), floats(state, size)
    form.matrix, form.factor = floats(state, size * size), floats(state, size * size)


@kernel
def allocate_slopes(state: State) -> None:
    slopes, n = state.slopes, state.variables.count
    slopes.linear, slopes.square = floats(state, n), floats(state, n)
    slopes.spread, slopes.curvature = floats(state, n), floats(state, n)
    slopes.powers = floats(state, state.variables.top_degree + 1)
    slopes.locks, slopes.concave = ints(state, n), ints(state, n)


@kernel
def allocate_blocks(state: State, rows: int, columns: int, points: int) -> None:
    blocks, axes, variables = state.blocks, state.axes, state.variables
    n, count, order = variables.count, state.monomials.count, variables.top_degree + 1
    blocks.column_start, blocks.first_owned = ints(state, rows + 3), ints(state, rows + 2)
    blocks.weight, blocks.relaxed = floats(state, count), floats(state, count)
    blocks.owner, blocks.place = ints(state, count), ints(state, count)
    blocks.pending, blocks.next_owned = ints(state, count), ints(state, count)
    blocks.degree_in_block, blocks.stride = ints(state, n), ints(state, n)
    blocks.home_axis, blocks.gain = ints(state, n), floats(state, variables.power_start[n])
    blocks.link_monomial, blocks.link_block = ints(state, 8 * rows), ints(state, 8 * rows)
    blocks.link_place = ints(state, 8 * rows)
    allocate_axes(state, rows + 2, rows + 2 * n)
    axes.known_segments = ints(state, order * CACHE_WAYS)
    axes.known_start = ints(state, order * CACHE_WAYS)
    if not exhausted(state):
        fill_ints(axes.known_segments, 0)
    axes.known, axes.transposed = floats(state, 8 * points * order), floats(state, points * order)
    axes.matrices = floats(state, fewer(MOST_DATA, (rows + n) * points * order))
    axes.tensor, axes.spare = floats(state, columns), floats(state, columns)


@kernel
def allocate_program(state: State, rows: int, columns: int) -> None:
    program, simplex, certificate = state.program, state.simplex, state.certificate
    n, total = state.variables.count, rows + columns
    program.source, program.scale = ints(state, rows), floats(state, rows)
    program.offset_lower, program.offset_upper = floats(state, rows), floats(state, rows)
    program.first_strip, program.column_variable = ints(state, rows + 2), ints(state, n)
    program.coordinate = floats(state, n)
    strips = 3 * rows + fewer(state.rows.slot_start[state.rows.count], rows * rows)
    program.strip_row, program.strip_block = ints(state, strips), ints(state, strips)
    program.strip_data, program.strip_next = ints(state, strips), ints(state, strips)
    simplex.basic, simplex.basic_value = ints(state, rows), floats(state, rows)
    simplex.edge_weight, simplex.inverse_row = floats(state, rows), floats(state, rows)
    simplex.entering, certificate.multipliers = floats(state, rows), floats(state, rows)
    certificate.block_least = floats(state, rows + 2)
    certificate.leaks, certificate.leaks_before = ints(state, 2 * n), ints(state, 2 * n)
    certificate.proposed = floats(state, 2 * n)
    simplex.lower, simplex.upper = floats(state, total), floats(state, total)
    simplex.direction, simplex.cost = floats(state, total), floats(state, total)
    simplex.reduced, simplex.tableau_row = floats(state, total), floats(state, total)
    certificate.prices, simplex.inverse = floats(state, total), floats(state, rows * rows)
    per_column = 2 * fewer(state.rows.count, MOST_MODEL_ROWS) + 12
    program.data = floats(state, fewer(MOST_DATA, columns * per_column))


@kernel
def allocate_relaxation(state: State, segments: int) -> None:
    """Room for the blocks that this model can form. Too many variables get no linear program."""
    variables, monomials, n = state.variables, state.monomials, state.variables.count
    points = variables.top_degree + more(segments, MOST_SEGMENTS)
    nonlinear = monomials.count - n - 1
    mixed = monomials.count - 1 - (variables.power_start[n] - n)
    product = 1
    for v in range(n if mixed > 0 else 0):
        if variables.nonlinear[v]:
            product = fewer(
                MOST_COLUMNS,
                product
                * (variables.degree[v] + more(segments, 2 if variables.degree[v] < 3 else 16)),
            )
    columns = n + fewer(MOST_COLUMNS, 2 * product + (n + 1) * points + 128)
    rows = fewer(state.rows.count, MOST_MODEL_ROWS) + fewer(MOST_BLOCK_ROWS, 4 * nonlinear + 1)
    if n > MOST_RELAXED_VARIABLES:
        rows = columns = 0
    state.certificate.profile = floats(state, points)
    allocate_quartic(state)
    allocate_blocks(state, rows, columns, points)
    allocate_program(state, rows, columns)

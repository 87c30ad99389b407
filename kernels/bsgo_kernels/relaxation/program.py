"""The linear relaxation of a box, over the control points of its blocks.

At any x in the box, the B-splines of a block are weights that sum to 1, and every monomial of
the block is that combination of its control values. So each row is a linear function of the
weights, up to its offset. Link rows say that blocks agree on the monomials that they share.
"""

from bsgo_kernels.arithmetic.rounding import EPS, INF, TINY, down, times_down, times_up, up
from bsgo_kernels.arithmetic.vectors import add_scaled, copy, fill, fill_ints
from bsgo_kernels.relaxation.blocks import form_blocks, value_count
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import fewer, larger, smaller
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.splines.basis import matrix_entry
from bsgo_kernels.splines.tensor import contract_block, tensor_size
from bsgo_kernels.state import OBJECTIVE, State

MOST_MODEL_ROWS = 300


@kernel
def columns_of(state: State, block: int, values: Floats) -> Floats:
    return values[state.blocks.column_start[block] : state.blocks.column_start[block + 1]]


@kernel
def strip_values(state: State, strip: int) -> Floats:
    program, starts = state.program, state.blocks.column_start
    start, block = program.strip_data[strip], program.strip_block[strip]
    return program.data[start : start + starts[block + 1] - starts[block]]


@kernel
def add_strip(state: State, row: int, block: int) -> Floats:
    program = state.program
    strip = program.strips
    program.strips += 1
    program.strip_row[strip], program.strip_block[strip] = row, block
    program.strip_data[strip] = program.data_used
    program.strip_next[strip], program.first_strip[block] = program.first_strip[block], strip
    values = strip_values(state, strip)
    program.data_used += len(values)
    return values


@kernel
def price(state: State, weights: Floats, out: Floats) -> None:
    """Add the weighted sum of the rows to `out`, which has one entry per column."""
    program = state.program
    work = 0
    for strip in range(program.strips):
        weight = weights[program.strip_row[strip]]
        if weight != 0.0:
            target = columns_of(state, program.strip_block[strip], out)
            add_scaled(target, weight, program.data[program.strip_data[strip] :])
            work += 24 + len(target)
    state.effort.work += program.strips + 0.15 * work


@kernel
def choose_rows(state: State) -> None:
    """The objective, then open constraints: first those that the box's center breaks."""
    program, rows = state.program, state.rows
    count = 0
    for broken in range(1, -1, -1):
        for row in range(rows.count):
            center = state.slots.value[rows.slot_start[row]]
            first = row == OBJECTIVE or center > 0.0 or rows.equality[row] == 1
            useful = rows.rest_lower[row] > -INF or rows.equality[row] == 1
            wanted = row == OBJECTIVE or (state.node.open[row] == 1 and useful)
            if wanted and first == broken and count < MOST_MODEL_ROWS:
                program.source[count] = row
                program.scale[count] = 1.0 / (rows.norm[row] + 1e-30 * abs(center) + 1e-200)
                count += 1
    program.model_rows = count


@kernel
def number_columns(state: State) -> None:
    blocks, program = state.blocks, state.program
    count = 0
    for v in range(state.variables.count):
        if blocks.home_axis[v] < 0 and state.frame.radius[v] > 0.0 and state.variables.degree[v]:
            blocks.place[1 + v], program.column_variable[count] = count, v
            count += 1
    blocks.column_start[0], blocks.column_start[1] = 0, count
    for block in range(1, blocks.count):
        blocks.column_start[block + 1] += blocks.column_start[block]
    program.columns = blocks.column_start[blocks.count]


@kernel
def loose_range(state: State, monomial: int, value: float) -> tuple[float, float]:
    """The range of value * monomial on the unit box, for a monomial without a block."""
    monomials = state.monomials
    if not monomials.even[monomial]:
        return -abs(value), abs(value)
    variable = monomials.variable[monomials.factor_start[monomial]]
    if monomials.degree[monomial] == 2 and value_count(state, variable) == 2:
        return value, value
    return smaller(value, 0.0), larger(value, 0.0)


@kernel
def scatter_row(state: State, index: int) -> None:
    """Put a row's scaled slots into one new strip per block, as coefficient tensors."""
    program, rows, slots, blocks = state.program, state.rows, state.slots, state.blocks
    row, scale, first_new = program.source[index], program.scale[index], program.strips
    lower = upper = slots.value[rows.slot_start[row]]
    for slot in range(rows.slot_start[row] + 1, rows.slot_start[row + 1]):
        monomial, value = slots.monomial[slot], slots.value[slot]
        block = blocks.owner[monomial]
        if value == 0.0:
            continue
        if block == 0 and slot >= rows.quadratic_start[row]:
            low, high = loose_range(state, monomial, value)
            lower, upper = lower + low, upper + high  # `rows.error` covers these sums
            continue
        if program.first_strip[block] < first_new:
            values = add_strip(state, index, block)
            fill(values[: tensor_size(state.axes, block)] if block else values, 0.0)
        start = program.strip_data[program.first_strip[block]]
        scaled = value * scale  # never rounded to zero, which would hide an unbounded variable
        program.data[start + blocks.place[monomial]] += scaled if abs(scaled) > TINY else TINY
    program.offset_lower[index] = times_down(down(lower + rows.rest_lower[row]), scale)
    program.offset_upper[index] = times_up(up(upper + rows.rest_upper[row]), scale)


@kernel
def add_model_row(state: State, index: int) -> None:
    program = state.program
    first_new = program.strips
    scatter_row(state, index)
    for strip in range(first_new, program.strips):
        block, values = program.strip_block[strip], strip_values(state, strip)
        if block > 0:
            copy(values[: tensor_size(state.axes, block)], state.axes.tensor)
            contract_block(state.axes, block, values)
            state.effort.work += 50 + 3 * len(values)


@kernel
def monomial_patch(state: State, block: int, place: int, sign: float, out: Floats) -> None:
    """The control values of sign times the monomial at `place` in the block's tensor."""
    axes = state.axes
    out[0], run = sign, 1
    for axis in range(axes.start[block + 1] - 1, axes.start[block] - 1, -1):
        power = place % (axes.degree[axis] + 1)
        place //= axes.degree[axis] + 1
        for point in range(1, axes.points[axis]):
            entry, target = matrix_entry(axes, axis, point, power), out[point * run :]
            for i in range(run):
                target[i] = entry * out[i]
        entry = matrix_entry(axes, axis, 0, power)
        for i in range(run):
            out[i] *= entry
        run *= axes.points[axis]
    state.effort.work += 40 + len(out)


@kernel
def add_link_row(state: State, link: int) -> None:
    program, blocks = state.program, state.blocks
    monomial, block = blocks.link_monomial[link], blocks.link_block[link]
    owner, starts = blocks.owner[monomial], blocks.column_start
    size = starts[block + 1] - starts[block] + starts[owner + 1] - starts[owner]
    room = fewer(len(program.source), program.model_rows + blocks.row_limit) - blocks.count + 1
    if program.rows >= room or program.data_used + size + program.columns > len(program.data):
        return
    row = program.rows
    program.rows += 1
    monomial_patch(state, block, blocks.link_place[link], 1.0, add_strip(state, row, block))
    monomial_patch(state, owner, blocks.place[monomial], -1.0, add_strip(state, row, owner))
    error = 10 * state.monomials.degree[monomial] * state.variables.top_degree * EPS
    program.offset_lower[row], program.offset_upper[row] = -error, error


@kernel
def build_program(state: State) -> None:
    """Needs the expansion of every open row."""
    program, blocks = state.program, state.blocks
    choose_rows(state)
    form_blocks(state)
    number_columns(state)
    fill_ints(program.first_strip[: blocks.count], -1)
    program.strips = program.data_used = 0
    for index in range(program.model_rows):
        add_model_row(state, index)
    program.rows = program.model_rows
    for nonlinear in range(2):
        for link in range(blocks.link_count):
            if (state.monomials.degree[blocks.link_monomial[link]] > 1) == nonlinear:
                add_link_row(state, link)
    for block in range(1, blocks.count):
        fill(add_strip(state, program.rows, block), 1.0)
        program.offset_lower[program.rows] = program.offset_upper[program.rows] = -1.0
        program.rows += 1


@kernel
def is_equality(state: State, index: int) -> bool:
    program = state.program
    return index >= program.model_rows or state.rows.equality[program.source[index]] == 1

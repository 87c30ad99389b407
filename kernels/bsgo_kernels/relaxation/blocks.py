"""Grouping the monomials of one box into blocks with small patches.

Blocks are chosen anew on each box, heaviest monomials first, so they follow what is still open:
fixed variables, closed constraints and faded high powers take no room. A monomial left without
a block is bounded by its size alone. No choice made here affects what is proved.
"""

import math

from bsgo_kernels.arithmetic.vectors import fill, fill_ints, largest_magnitude
from bsgo_kernels.model.expansion import EXACT_INTEGERS
from bsgo_kernels.relaxation.styles import MOST_SEGMENTS
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import fewer, more
from bsgo_kernels.splines.basis import copy_basis, reserve_matrix
from bsgo_kernels.state import State

MOST_PENDING = 600
TRACE_WEIGHT = 1e-200  # of a monomial that joins a block if it fits, but asks for none
MANY = 1 << 30


@kernel
def value_count(state: State, variable: int) -> int:
    """How many values an integer variable has on the frame. MANY for other variables."""
    radius = state.frame.radius[variable]
    exact = state.monomials.reach[1 + variable] < EXACT_INTEGERS and radius < 1e6
    return int(2.0 * radius) + 1 if state.variables.integer[variable] and exact else MANY


@kernel
def needed_degree(state: State, factor: int) -> int:
    two_valued = value_count(state, state.monomials.variable[factor]) == 2
    return 1 if two_valued else state.monomials.power[factor]


@kernel
def axis_power(state: State, factor: int) -> int:
    """A two-valued variable has t = -1 or 1, so only its power's parity matters."""
    power = state.monomials.power[factor]
    return power & 1 if value_count(state, state.monomials.variable[factor]) == 2 else power


@kernel
def points_for(degree: int, segments: int) -> int:
    return degree + (segments if degree > 1 else 1)


@kernel
def weigh_monomials(state: State) -> None:
    program, rows, slots = state.program, state.rows, state.slots
    monomials, weight = state.monomials, state.blocks.weight
    fill(weight, 0.0)
    for index in range(program.model_rows):
        row = program.source[index]
        scale = program.scale[index] * (1.0 if index == 0 else 0.3)
        for slot in range(rows.quadratic_start[row], rows.slot_start[row + 1]):
            monomial, value = slots.monomial[slot], slots.value[slot]
            size = abs(value) * scale
            if slot < rows.higher_start[row] and monomials.even[monomial] and value != 0.0:
                # A square that is concave for its row is exact at the two ends without a block.
                variable = monomials.variable[monomials.factor_start[monomial]]
                if (value < 0.0 and not rows.equality[row]) or value_count(state, variable) == 2:
                    size = TRACE_WEIGHT
            weight[monomial] += size


@kernel
def list_pending(state: State) -> None:
    blocks = state.blocks
    threshold = 1e-4 * largest_magnitude(blocks.weight) + 1e-13
    blocks.pending_count = MANY
    while blocks.pending_count > MOST_PENDING:
        count = 0
        for monomial in range(state.variables.count + 1, state.monomials.count):
            blocks.pending[count] = monomial
            count += blocks.weight[monomial] > threshold
        blocks.pending_count = count
        threshold *= 2.0
        state.effort.work += state.monomials.count


@kernel
def missing_factor(state: State, monomial: int) -> int:
    """The one factor that the block at hand lacks: -1 for none, -2 for several."""
    monomials = state.monomials
    missing = -1
    for factor in range(monomials.factor_start[monomial], monomials.factor_start[monomial + 1]):
        degree = state.blocks.degree_in_block[monomials.variable[factor]]
        if degree < monomials.power[factor] and degree < needed_degree(state, factor):
            if missing >= 0:
                return -2
            missing = factor
    return missing


@kernel
def growth(state: State, factor: int) -> float:
    """By what factor the patch grows when the block takes this one in."""
    degree = state.blocks.degree_in_block[state.monomials.variable[factor]]
    wanted, segments = more(degree, needed_degree(state, factor)), state.blocks.growth_segments
    return points_for(wanted, segments) / points_for(degree, segments)


@kernel
def take_factor(state: State, factor: int) -> None:
    axes, blocks = state.axes, state.blocks
    variable = state.monomials.variable[factor]
    if blocks.degree_in_block[variable] == 0:
        axes.variable[axes.start[blocks.count + 1]] = variable
        axes.start[blocks.count + 1] += 1
    blocks.degree_in_block[variable] = more(
        blocks.degree_in_block[variable], needed_degree(state, factor)
    )


@kernel
def best_addition(state: State, room: float) -> int:
    """The factor that covers most weight for its growth, or -1."""
    blocks, monomials = state.blocks, state.monomials
    fill(blocks.gain, 0.0)
    best, best_worth = -1, 0.0
    for i in range(blocks.pending_count):
        monomial = blocks.pending[i]
        factor = missing_factor(state, monomial)
        if factor < 0:
            continue
        variable = monomials.variable[factor]
        alone = monomials.power[factor] == monomials.degree[monomial]
        ratio = growth(state, factor)
        if ratio > room or (alone and blocks.degree_in_block[variable] == 0):
            continue
        item = state.variables.power_start[variable] + needed_degree(state, factor)
        blocks.gain[item] += blocks.weight[monomial]
        if blocks.gain[item] > best_worth * math.sqrt(ratio - 1.0):
            best, best_worth = factor, blocks.gain[item] / math.sqrt(ratio - 1.0)
    state.effort.work += 20 + 7 * blocks.pending_count
    return best


@kernel
def grow_block(state: State) -> None:
    """Start from the heaviest pending monomial, and add to it."""
    blocks, monomials, axes = state.blocks, state.monomials, state.axes
    heaviest = 0
    for i in range(blocks.pending_count):
        if blocks.weight[blocks.pending[i]] > blocks.weight[blocks.pending[heaviest]]:
            heaviest = i
    seed = blocks.pending[heaviest]
    blocks.pending_count -= 1
    blocks.pending[heaviest] = blocks.pending[blocks.pending_count]
    axes.start[blocks.count + 1] = axes.start[blocks.count]
    size = 1.0
    for factor in range(monomials.factor_start[seed], monomials.factor_start[seed + 1]):
        size *= growth(state, factor)
        take_factor(state, factor)
    while size < blocks.size_limit:
        factor = best_addition(state, 1.001 * blocks.size_limit / size)
        if factor < 0:
            break
        size *= growth(state, factor)
        take_factor(state, factor)


@kernel
def patch_size(state: State, segments: int) -> float:
    axes, blocks = state.axes, state.blocks
    size = 1.0
    for axis in range(axes.start[blocks.count], axes.start[blocks.count + 1]):
        size *= points_for(blocks.degree_in_block[axes.variable[axis]], segments)
    return size


@kernel
def choose_segments(state: State) -> int:
    if state.settings.segments > 0:
        return state.settings.segments
    segments = 2
    while segments < MOST_SEGMENTS and patch_size(state, 2 * segments) <= state.blocks.fine_size:
        segments *= 2
    return segments


@kernel
def reserve_block(state: State, segments: int) -> bool:
    """Whether the linear program has room for the block at hand. If so, count it in."""
    axes, blocks, program = state.axes, state.blocks, state.program
    first, last = axes.start[blocks.count], axes.start[blocks.count + 1]
    size = patch_size(state, segments)
    rows, entries = 1, 0
    for axis in range(first, last):
        degree = blocks.degree_in_block[axes.variable[axis]]
        rows += blocks.home_axis[axes.variable[axis]] >= 0
        entries += points_for(degree, segments) * (degree + 1)
    data = size * (program.model_rows + 1)
    fits = (
        size <= len(axes.tensor)
        and size <= 16 * blocks.size_limit
        and blocks.rows_needed + rows
        <= fewer(len(program.source), program.model_rows + blocks.row_limit)
        and program.columns + size <= len(state.certificate.prices) - len(program.source)
        and blocks.data_needed + data <= len(program.data) // 2
        and axes.matrices_used + entries <= len(axes.matrices)
    )
    if fits:
        blocks.rows_needed += rows
        blocks.data_needed += int(data)
    return fits


@kernel
def fill_matrix(state: State, axis: int, segments: int) -> None:
    """An integer variable with few values gets those values in place of control points."""
    axes = state.axes
    degree, values = axes.degree[axis], value_count(state, axes.variable[axis])
    points = points_for(degree, segments)
    if values > points:
        copy_basis(axes, degree, points - degree, reserve_matrix(axes, axis, points))
        return
    matrix = reserve_matrix(axes, axis, more(values, degree + 1))
    for point in range(axes.points[axis]):
        t = (2 * fewer(point, values - 1) - (values - 1)) / (values - 1)
        entry = 1.0
        for power in range(degree + 1):
            matrix[point * (degree + 1) + power] = entry
            entry *= t


@kernel
def claim_monomial(state: State, monomial: int) -> None:
    """The block at hand covers the monomial: own it, or note that it is shared."""
    blocks, monomials = state.blocks, state.monomials
    place = 0
    for factor in range(monomials.factor_start[monomial], monomials.factor_start[monomial + 1]):
        place += axis_power(state, factor) * blocks.stride[monomials.variable[factor]]
    if blocks.owner[monomial] == 0:
        blocks.owner[monomial], blocks.place[monomial] = blocks.count, place
        blocks.next_owned[monomial] = blocks.first_owned[blocks.count]
        blocks.first_owned[blocks.count] = monomial
    elif place > 0 and blocks.link_count < len(blocks.link_block):
        link = blocks.link_count
        blocks.link_monomial[link], blocks.link_block[link] = monomial, blocks.count
        blocks.link_place[link] = place
        blocks.link_count += 1


@kernel
def finish_block(state: State, segments: int) -> None:
    axes, blocks, monomials = state.axes, state.blocks, state.monomials
    blocks.first_owned[blocks.count] = 0
    stride = size = 1
    for axis in range(axes.start[blocks.count + 1] - 1, axes.start[blocks.count] - 1, -1):
        variable = axes.variable[axis]
        axes.degree[axis], blocks.stride[variable] = blocks.degree_in_block[variable], stride
        fill_matrix(state, axis, segments)
        stride *= axes.degree[axis] + 1
        size *= axes.points[axis]
        if blocks.home_axis[variable] < 0:
            blocks.home_axis[variable] = axis
        claim_monomial(state, 1 + variable)
    for monomial in range(state.variables.count + 1, monomials.count):
        wanted = blocks.owner[monomial] == 0 or monomials.degree[monomial] <= blocks.link_degree
        if wanted and blocks.weight[monomial] > 0.0 and missing_factor(state, monomial) == -1:
            claim_monomial(state, monomial)
    kept = 0
    for i in range(blocks.pending_count):
        blocks.pending[kept] = blocks.pending[i]
        kept += blocks.owner[blocks.pending[i]] == 0
    blocks.pending_count = kept
    blocks.column_start[blocks.count + 1] = size
    state.program.columns += size
    state.effort.work += 100 + 3 * monomials.count


@kernel
def form_blocks(state: State) -> None:
    """Leaves each block's size in `column_start[block + 1]`."""
    axes, blocks = state.axes, state.blocks
    weigh_monomials(state)
    list_pending(state)
    fill_ints(blocks.owner, 0)
    fill_ints(blocks.home_axis, -1)
    fill_ints(blocks.degree_in_block, 0)
    blocks.count, blocks.rows_needed = 1, state.program.model_rows
    state.program.columns = state.variables.count
    blocks.data_needed = state.variables.count * state.program.model_rows
    axes.start[0] = axes.start[1] = axes.matrices_used = blocks.link_count = 0
    failures = 0
    while blocks.pending_count > 0 and failures < 8:
        grow_block(state)
        segments = choose_segments(state)
        fits = reserve_block(state, segments)
        if fits:
            finish_block(state, segments)
        for axis in range(axes.start[blocks.count], axes.start[blocks.count + 1]):
            blocks.degree_in_block[axes.variable[axis]] = 0
        blocks.count += fits
        failures += not fits

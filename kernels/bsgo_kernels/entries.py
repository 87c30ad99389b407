"""The entries of the solver. Each compiles on first use, with only the kernels it needs."""

from bsgo_kernels.arithmetic.rounding import INF
from bsgo_kernels.arithmetic.vectors import fill_ints
from bsgo_kernels.model.memory import exhausted
from bsgo_kernels.model.structure import read_structure
from bsgo_kernels.runtime.arena import HEADER_WORDS
from bsgo_kernels.runtime.compiler import entry, kernel
from bsgo_kernels.runtime.spans import Floats, Ints
from bsgo_kernels.search import auto, paper
from bsgo_kernels.search.slices import instance_loop
from bsgo_kernels.splines.layout import lay_out_patches
from bsgo_kernels.state import State
from bsgo_kernels.workspace import (
    allocate_local,
    allocate_model_values,
    allocate_relaxation,
    allocate_search,
    allocate_slopes,
)

# How `prepare` lays out the B-spline form.
BLOCKS, PATCHES = range(2)
TOO_MANY_DIVISORS = -1

auto_instances = instance_loop(auto.examine, auto.find_point, auto.try_start)
paper_instances = instance_loop(paper.examine, paper.find_point, paper.try_start)


@kernel
def read_model(state: State, memory: Ints, description: Floats, room: int) -> bool:
    fill_ints(memory[:HEADER_WORDS], 0)
    state.memory, state.used = memory, HEADER_WORDS
    return read_structure(state, description, room)


@kernel
def lay_out(state: State, layout: int, segments: int, traced: bool) -> int:
    if not exhausted(state):
        allocate_model_values(state)
        allocate_local(state)
        allocate_slopes(state)
        allocate_search(state, 256 if layout == BLOCKS else 2048, traced)
        if layout == BLOCKS:
            allocate_relaxation(state, segments)
        else:
            lay_out_patches(state, segments)
    state.settings.segments, state.settings.dive = segments, layout == BLOCKS
    state.incumbent.value = state.incumbent.keep = INF
    return state.used


@entry
def prepare(
    state: State, description: Floats, room: int, layout: int, segments: int, traced: bool
) -> int:
    """Build a model in an arena. Returns the words it needs, which may be more than it has."""
    if not read_model(state, state, description, room):  # type: ignore[arg-type]
        return TOO_MANY_DIVISORS
    return lay_out(state, layout, segments, traced)


@entry
def search_by_auto(state: State, instances: Floats, outcomes: Floats, resumed: int) -> int:
    return auto_instances(state, instances, outcomes, resumed)


@entry
def search_by_paper(state: State, instances: Floats, outcomes: Floats, resumed: int) -> int:
    return paper_instances(state, instances, outcomes, resumed)

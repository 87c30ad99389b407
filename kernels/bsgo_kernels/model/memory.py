"""Handing out the arena. Past its end, spans are counted but must not be touched."""

from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import as_floats
from bsgo_kernels.runtime.spans import Floats, Ints
from bsgo_kernels.state import State


@kernel
def ints(state: State, count: int) -> Ints:
    """Fresh memory, with arbitrary contents."""
    start = state.used
    state.used += count
    return state.memory[start : state.used]


@kernel
def floats(state: State, count: int) -> Floats:
    return as_floats(ints(state, count))


@kernel
def exhausted(state: State) -> bool:
    return state.used > len(state.memory)

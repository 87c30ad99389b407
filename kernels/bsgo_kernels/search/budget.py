"""The default method's optional steps: which are on, and which the search can afford.

A costly step may use a share of all work so far, plus what it has earned by succeeding.
"""

from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.state import State

TECHNIQUE_COUNT = 12
DESCENT, CURVATURE, TIGHTENING, RELAXATION, TERMS, GROWTH = range(6)
ROOTS, MONOTONICITY, SLOPES, CLIPPING, PRODUCTS, STYLES = range(6, TECHNIQUE_COUNT)


@kernel
def enabled(state: State, technique: int) -> bool:
    return state.settings.disabled >> technique & 1 == 0


@kernel
def total_work(state: State) -> float:
    return state.effort.work_before + state.effort.work


@kernel
def affordable(state: State, technique: int, share: float) -> bool:
    effort = state.effort
    allowed = share * total_work(state) + effort.earned[technique]
    return effort.spent[technique] <= allowed and enabled(state, technique)


@kernel
def account(state: State, technique: int, started: float, reward: float) -> None:
    """The step began when the work stood at `started`, and earns `reward` times its cost."""
    cost = state.effort.work - started
    state.effort.spent[technique] += cost
    state.effort.earned[technique] += reward * cost

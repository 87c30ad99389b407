"""Boxes that leave the search but may hold a minimizer. Their bounds still count.

They are kept as one hull, or, when every minimizer is wanted, as clusters of nearby boxes.
A cluster is: its bound, the value of its best point, that point, lower ends, upper ends.
"""

from bsgo_kernels.arithmetic.rounding import INF
from bsgo_kernels.arithmetic.vectors import copy, fill
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger, smaller
from bsgo_kernels.runtime.spans import Floats
from bsgo_kernels.state import State

CLUSTER_BOUND, CLUSTER_VALUE, CLUSTER_POINT = range(3)
SAME_MINIMIZER = 2e-3  # boxes this close are one, in units of min(1, the variable's range)


@kernel
def extend_hull(state: State, lower: Floats, upper: Floats) -> None:
    for v in range(state.variables.count):
        lower[v] = smaller(lower[v], state.node.lower[v])
        upper[v] = larger(upper[v], state.node.upper[v])


@kernel
def cover_node(state: State) -> None:
    extend_hull(state, state.settled.lower, state.settled.upper)


@kernel
def cluster_at(state: State, index: int) -> Floats:
    width = CLUSTER_POINT + 3 * state.variables.count
    return state.settled.clusters[index * width : (index + 1) * width]


@kernel
def is_beside(state: State, cluster: Floats) -> bool:
    node, variables, n = state.node, state.variables, state.variables.count
    for v in range(n):
        near = SAME_MINIMIZER * smaller(1.0, variables.upper[v] - variables.lower[v])
        if not variables.integer[v]:
            near = larger(near, node.upper[v] - node.lower[v])
        lower, upper = cluster[CLUSTER_POINT + n + v], cluster[CLUSTER_POINT + 2 * n + v]
        if node.lower[v] - upper > near or lower - node.upper[v] > near:
            return False
    return True


@kernel
def join_cluster(state: State) -> Floats:
    """Add the node to a cluster beside it, or start one. There must be room for one more."""
    settled, n = state.settled, state.variables.count
    index = settled.cluster_count - 1
    while index >= 0 and not is_beside(state, cluster_at(state, index)):
        index -= 1
    cluster = cluster_at(state, index if index >= 0 else settled.cluster_count)
    lower, upper = cluster[CLUSTER_POINT + n :], cluster[CLUSTER_POINT + 2 * n :]
    if index < 0:
        settled.cluster_count += 1
        fill(cluster, INF)
        copy(state.node.upper, upper)
    cluster[CLUSTER_BOUND] = smaller(cluster[CLUSTER_BOUND], state.node.bound)
    extend_hull(state, lower, upper)
    return cluster

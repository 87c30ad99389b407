"""The baseline's search: the steps of `bsgo_kernels.search.paper`, basic form, in plain NumPy.

It has the same order of boxes, tolerances, constraint flags and trial points. It does less than
the kernels: no control of rounding, and no grouping of the final boxes into minimizers.
"""

import heapq
import itertools
import math

import numpy as np

from bench.paper.numpy_patch import DensePolynomial
from bench.peers.formulation import TOLERANCE
from bsgo_kernels.local.incumbent import KEPT_MARGIN
from bsgo_kernels.search.paper import FINAL_WIDTH

POLISH_STEPS = 8
POLISHED = 1e-12


class Condition:
    def __init__(self, constraint, names):
        self.body = DensePolynomial(constraint.body, names)
        self.is_equality = constraint.relation == "=="

    def violation(self, point):
        value = self.body(point)
        return abs(value) if self.is_equality else value


class BasicSearch:
    """Built once per problem. `run` leaves `fun`, `bound` and `subdivisions`."""

    def __init__(self, problem):
        self.names, self.root = list(problem.bounds), list(problem.bounds.values())
        self.objective = DensePolynomial(problem.objective, self.names)
        self.conditions = [Condition(each, self.names) for each in problem.constraints]
        self.corners = tuple(
            slice(None, None, len(a.unit_basis) - 1) for _, a in self.objective.axes
        )

    def run(self):
        self.fun = self.bound = self.keep = math.inf
        self.tolerance, self.subdivisions = TOLERANCE, 0
        self.heap, self.order = [], itertools.count()
        self.push(-math.inf, self.root, self.conditions, None)
        while self.heap and self.heap[0][0] <= self.keep:
            bound, _, box, conditions, spread = heapq.heappop(self.heap)
            if spread is None:
                self.evaluate(bound, box, conditions)
            else:
                self.split(bound, box, conditions, spread)
        self.bound = min(self.bound, self.fun)
        return self

    def push(self, bound, box, conditions, spread):
        """`spread` is the width of the objective's enclosure, and None for a new box."""
        heapq.heappush(self.heap, (bound, next(self.order), box, conditions, spread))

    def evaluate(self, bound, box, conditions):
        undecided = []
        for condition in conditions:
            lower, upper = condition.body.enclosure(box)
            if lower > POLISHED or (condition.is_equality and upper < -POLISHED):
                return
            if upper > 0 or condition.is_equality:
                undecided.append(condition)
        patch = self.objective.patch(box)
        lower, upper = patch.min(), patch.max()
        if max(bound, lower) <= self.keep:
            self.try_points(max(bound, lower), box, patch[self.corners], undecided)
            self.push(max(bound, lower), box, undecided, upper - lower)

    def try_points(self, bound, box, corner_values, conditions):
        middle = np.array([0.5 * (lower + upper) for lower, upper in box])
        corner = middle.copy()
        ends = np.unravel_index(corner_values.argmin(), corner_values.shape)
        for v, end in zip(self.objective.variables, ends, strict=True):
            corner[v] = box[v][end]
        for point in middle, corner:
            is_better = self.objective(point) < self.fun - 1e-3 * self.tolerance
            if is_better and all(each.violation(point) <= TOLERANCE for each in conditions):
                self.offer(point)
        is_final = max(upper - lower for lower, upper in box) < FINAL_WIDTH
        if is_final and bound < self.fun - 1e-3 * self.tolerance:
            self.offer(corner)

    def split(self, bound, box, conditions, spread):
        widths = [upper - lower for lower, upper in box]
        v = widths.index(max(widths))
        is_small = widths[v] < FINAL_WIDTH and spread <= self.tolerance
        if is_small and bound >= self.fun - self.tolerance:
            self.bound = min(self.bound, bound)
            return
        self.subdivisions += 1
        lower, upper = box[v]
        for half in (lower, 0.5 * (lower + upper)), (0.5 * (lower + upper), upper):
            self.push(bound, [*box[:v], half, *box[v + 1 :]], conditions, None)

    def offer(self, point):
        """Move the point onto its constraints by Gauss-Newton steps, and keep it if it is best."""
        for _ in range(POLISH_STEPS):
            held = [each for each in self.conditions if each.violation(point) > -POLISHED]
            if all(each.violation(point) <= POLISHED for each in held):
                if (value := self.objective(point)) < self.fun:
                    tolerance = TOLERANCE * max(1, abs(value))
                    self.fun, self.tolerance = value, 0.99 * tolerance
                    self.keep = value + KEPT_MARGIN * tolerance
                return
            scale = np.minimum(np.ptp(self.root, axis=1), np.maximum(1, np.abs(point)))
            jacobian = [each.body.gradient(point) * scale for each in held]
            step = np.linalg.lstsq(jacobian, [each.body(point) for each in held])[0]
            point = np.clip(point - step * scale, *np.transpose(self.root))

"""Arguments in exact arithmetic about the whole domain, tried when boxes alone make no headway."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from bsgo.errors import ModelError
from bsgo.model import Problem
from bsgo.preparation.description import round_down
from bsgo.preparation.prepared import Reals
from bsgo.solver.frontier import Frontier
from bsgo.solver.instance import Instance

FIRST_TRY = 1.5e7  # work before a search with a finite bound gets help
MOST_TRIES = 4

# Gives boxes that hold every feasible point of a problem.
Cover = Callable[[Problem], Reals]


class ExactAids:
    def __init__(self, instance: Instance, frontier: Frontier, cover: Cover) -> None:
        self.instance, self.frontier, self.cover = instance, frontier, cover
        self.tries, self.tried_at, self.tried_value = 0, 0.0, math.nan
        self.unbounded = False

    def due(self) -> bool:
        frontier = self.frontier
        if self.instance.options.method != "auto" or self.tries >= MOST_TRIES:
            return False
        if self.tries == 0:
            return frontier.bound == -math.inf or frontier.work > FIRST_TRY
        moved = not frontier.value > self.tried_value - self.instance.options.tolerance(frontier.value)
        return frontier.work > 4 * self.tried_at and moved and frontier.value < math.inf

    def apply(self) -> None:
        from bsgo.proofs.rays import proves_unbounded

        frontier = self.frontier
        self.tries, self.tried_at, self.tried_value = self.tries + 1, frontier.work, frontier.value
        try:
            problem = self.instance.concrete()
            found = [self.instance.user_points(frontier.point)] if frontier.value < math.inf else []
            if found and frontier.global_bound == -math.inf:
                self.use_squares(problem, found[0])
            if frontier.bound == -math.inf:
                self.unbounded = proves_unbounded(problem, found)
        except ModelError:  # an intermediate polynomial passed the limits on size
            self.tries = MOST_TRIES

    def use_squares(self, problem: Problem, point: Reals) -> None:
        """If objective = c + sum of w q^2, then c bounds it, and the incumbent bounds each q."""
        from bsgo.proofs.squares import complete_squares

        frontier, options = self.frontier, self.instance.options
        objective = problem.objective if problem.sense == "min" else -problem.objective
        found = complete_squares(objective, dict(zip(problem._names, point.tolist(), strict=True)))
        if found is None or abs(found.constant) > 1e300:
            return
        frontier.global_bound = round_down(found.constant)
        tolerance = options.tolerance(frontier.value)
        if frontier.value - frontier.bound <= tolerance and not options.isolate:
            return
        if frontier.lent or np.isfinite(frontier.boxes_of(frontier.open_records())).all():
            return
        room = max(Fraction(0), Fraction(frontier.value) + Fraction(tolerance) - found.constant)
        limits = []
        for weight, root in found.squares:
            reach = math.isqrt(math.ceil(room / weight * 2**60)) + 1
            limits += [root * 2**30 <= reach, root * 2**30 >= -reach]
        bounds = dict(zip(problem._names, problem._exact_bounds, strict=True))
        boxes = self.cover(Problem(0, bounds, [*problem.constraints, *limits]))
        origin = self.instance.prepared.origin
        for variable in range(len(bounds) if len(boxes) else 0):
            if origin is None or origin[variable] == 0.0:
                sides = boxes[:, variable]
                frontier.restrict(variable, float(sides.min()), float(sides.max()))

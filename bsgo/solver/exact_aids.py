"""Arguments in exact arithmetic about the whole domain, tried when boxes alone make no headway."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from bsgo.errors import ModelError
from bsgo.model import Constraint, Problem
from bsgo.preparation.description import round_down
from bsgo.preparation.prepared import Reals
from bsgo.proofs.rays import proves_unbounded
from bsgo.proofs.squares import Squares, complete_squares
from bsgo.solver.eliminations import with_eliminations
from bsgo.solver.frontier import Frontier
from bsgo.solver.instance import Instance

FIRST_TRY = 1.5e7  # work before a search with a finite bound gets help
MOST_TRIES = 4

# Gives boxes that hold every feasible point of a problem.
Cover = Callable[[Problem], Reals]


class ExactAids:
    def __init__(self, instance: Instance, frontier: Frontier, root: Reals, cover: Cover) -> None:
        self.root = root
        self.squares: Squares | None = None
        self.instance, self.frontier, self.cover = instance, frontier, cover
        self.tries, self.tried_at, self.tried_value = 0, 0.0, math.nan
        self.unbounded = False

    def due(self) -> bool:
        frontier = self.frontier
        if self.instance.options.method != "auto" or self.tries >= MOST_TRIES:
            return False
        if self.tries == 0:
            return frontier.bound == -math.inf or frontier.work > FIRST_TRY
        moved = not frontier.value > self.tried_value - self.instance.options.tolerance(
            frontier.value
        )
        return frontier.work > 4 * self.tried_at and moved and frontier.value < math.inf

    def apply(self) -> None:
        frontier = self.frontier
        self.tries, self.tried_at, self.tried_value = self.tries + 1, frontier.work, frontier.value
        try:
            problem = self.instance.concrete()
            found = [self.instance.user_points(frontier.point)] if frontier.value < math.inf else []
            if frontier.bound == -math.inf and proves_unbounded(problem, found):
                self.unbounded = True
                return
            implied = self.use_objective(problem, found[0]) if found else []
            self.bound_variables(problem, implied)
        except ModelError:  # an intermediate polynomial passed the limits on size
            self.tries = MOST_TRIES

    def use_objective(self, problem: Problem, point: Reals) -> list[Constraint]:
        """What a point must satisfy to rival the incumbent. Also raises the global bound.

        If objective = c + sum of w q^2, then c bounds it, and the incumbent bounds each q.
        """
        frontier = self.frontier
        objective = problem.objective if problem.sense == "min" else -problem.objective
        margin = frontier.margin(self.instance.options.tolerance(frontier.value))
        cutoff = Fraction(frontier.value) + Fraction(margin)
        implied = [objective <= cutoff]
        if self.squares is None:
            near = dict(zip(problem._names, point.tolist(), strict=True))
            self.squares = complete_squares(objective, near)
        if self.squares is not None and abs(self.squares.constant) < 1e300:
            squares, constant = self.squares
            frontier.global_bound = max(frontier.global_bound, round_down(constant))
            for weight, root in squares:
                reach = math.isqrt(max(0, math.ceil((cutoff - constant) / weight * 2**60))) + 1
                implied += [root * 2**30 <= reach, root * 2**30 >= -reach]
        return implied

    def bound_variables(self, problem: Problem, implied: list[Constraint]) -> None:
        """Restart in a smaller box if the implied constraints give a missing bound."""
        frontier, options, root = self.frontier, self.instance.options, self.root
        closed = frontier.value - frontier.bound <= options.tolerance(frontier.value)
        endless = np.isinf(frontier.boxes_of(frontier.open_records())).any()
        if (closed and not options.isolate) or not (
            endless or (frontier.hull == [-math.inf, math.inf]).any()
        ):
            return
        bounds = dict(zip(problem._names, problem._exact_bounds, strict=True))
        boxes = self.cover(Problem(0, bounds, with_eliminations([*problem.constraints, *implied])))
        if not len(boxes):
            return
        found, own = np.stack([boxes[..., 0].min(0), boxes[..., 1].max(0)], -1), root[: len(bounds)]
        gained = np.isinf(own) & np.isfinite(found)  # such a variable is never shifted
        if gained.any():
            own[gained] = found[gained]
            whole = [name in problem.integers for name in problem._names]
            own[whole] = np.stack([np.ceil(own[whole, 0]), np.floor(own[whole, 1])], axis=-1)
            if (root[:, 0] <= root[:, 1]).all():
                frontier.restart(root)

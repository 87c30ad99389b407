"""Arguments in exact arithmetic about the whole domain, tried when boxes alone make no headway."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from bsgo.errors import ModelError
from bsgo.model import Constraint, Polynomial, Problem, from_terms
from bsgo.model.ratios import round_down
from bsgo.preparation.prepared import Reals
from bsgo.proofs.rays import proves_unbounded
from bsgo.proofs.squares import Squares, complete_squares
from bsgo.solver.eliminations import with_eliminations
from bsgo.solver.frontier import Frontier, hull_of
from bsgo.solver.instance import Instance

FIRST_TRY = 1.5e7  # work before a search with a finite bound gets help
MOST_TRIES = 4
MOST_NUMBERS = 200_000  # in a problem's description, beyond which a try would overrun the limits

# Gives boxes that hold every feasible point of a problem.
Cover = Callable[[Problem], Reals]


def minimised(problem: Problem) -> Polynomial:
    return problem.objective if problem.sense == "min" else -problem.objective


class ExactAids:
    def __init__(self, instance: Instance, frontier: Frontier, root: Reals, cover: Cover) -> None:
        self.instance, self.frontier, self.root, self.cover = instance, frontier, root, cover
        self.squares: Squares | None = None
        options, small = instance.options, len(instance.prepared.description) <= MOST_NUMBERS
        self.tries = 0 if options.method == "auto" and options.aided and small else MOST_TRIES
        self.tried_at, self.tried_value = 0.0, math.nan
        self.unbounded = False

    def due(self) -> bool:
        frontier = self.frontier
        if self.tries >= MOST_TRIES:
            return False
        if self.tries == 0:
            exhausted = not (frontier.heap or frontier.lent)
            return frontier.bound == -math.inf or frontier.work > FIRST_TRY or exhausted
        tolerance = self.instance.options.tolerance(frontier.value)
        moved = frontier.value < math.inf and not frontier.value > self.tried_value - tolerance
        return moved and frontier.work > 4 * self.tried_at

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
            if self.is_stuck_at_infinity():
                self.use_eliminations(problem, implied)
        except ModelError:  # an intermediate polynomial passed the limits on size
            self.tries = MOST_TRIES

    def use_objective(self, problem: Problem, point: Reals) -> list[Constraint]:
        """What a point must satisfy to rival the incumbent. Also raises the global bound.

        If objective = c + sum of w q^2, then c bounds it, and the incumbent bounds each q.
        """
        frontier = self.frontier
        objective = minimised(problem)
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

    def is_stuck_at_infinity(self) -> bool:
        frontier, options = self.frontier, self.instance.options
        gap = frontier.value - frontier.bound
        if gap <= options.tolerance(frontier.value) and not options.isolate:
            return False
        boxes = np.concatenate([frontier.open_boxes(math.inf), frontier.hull[None]])
        return bool((boxes == [-math.inf, math.inf]).any())

    def use_eliminations(self, problem: Problem, implied: list[Constraint]) -> None:
        """Cover all that is worth keeping, in the variables and in the objective's value."""
        frontier, names = self.frontier, problem._names
        level = "objective"
        while level in names:
            level += "'"
        definition = Constraint(minimised(problem) - from_terms({((level, 1),): 1}), "==")
        constraints = with_eliminations([*problem.constraints, *implied, definition], set(names))
        bounds = dict(zip(names, problem._exact_bounds, strict=True))
        boxes = self.cover(Problem(0, {**bounds, level: (None, None)}, constraints))
        if not len(boxes):
            frontier.global_bound = math.inf
            return
        hull = hull_of(boxes)[0]
        frontier.global_bound = max(frontier.global_bound, float(hull[-1, 0]))
        self.add_bounds(problem, hull[:-1])

    def add_bounds(self, problem: Problem, found: Reals) -> None:
        """Restart in a smaller box, if `found` has a bound that was missing."""
        own = self.root[: len(found)]
        gained = np.isinf(own) & np.isfinite(found)  # such a variable is never shifted
        if gained.any():
            own[gained] = found[gained]
            whole = [name in problem.integers for name in problem._names]
            own[whole] = np.stack([np.ceil(own[whole, 0]), np.floor(own[whole, 1])], axis=-1)
            if (own[:, 0] <= own[:, 1]).all():
                self.frontier.restart(self.root)

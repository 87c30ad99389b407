"""Decide whether an answer is wrong. Points are evaluated in exact arithmetic."""

import math
from fractions import Fraction
from typing import NamedTuple

from bench.peers.formulation import TOLERANCE
from bsgo.model import exact_terms, exact_value
from bsgo.proofs.feasible import verify_point
from bsgo.proofs.squares import complete_squares

# Reference values are good to this relative accuracy.
REFERENCE_TOLERANCE = 1e-4
# Other solvers apply their tolerance after scaling, so they get room that bsgo does not.
LENIENT_TOLERANCE = 10 * TOLERANCE
# Of a constraint's summed terms: what doubles cannot resolve.
RESOLUTION = 1e-14

_CONTRADICTIONS = {
    "optimal": {"infeasible", "unbounded"},
    "feasible": {"infeasible"},
    "bounded": {"infeasible", "unbounded"},
    "infeasible": {"optimal", "unbounded"},
}


class Reference(NamedTuple):
    """What is known about a problem.

    The kind is `optimal` (value is the optimum), `feasible` (value was reached), `bounded` (also,
    the objective is proved not to improve without end), `infeasible` or `unknown`.
    """

    kind: str = "unknown"
    value: float = math.nan


class CheckedPoint(NamedTuple):
    value: float = math.nan
    violation: float = math.nan
    is_acceptable: bool = True


def check_point(problem, x, *, strict):
    """The objective, the largest violation, and whether every violation is within its allowance.

    Strictly, bounds and integers hold exactly and constraints to the tolerance. Leniently, each
    holds to ten times the tolerance, relative to its largest term where that exceeds 1.
    """
    if x is None:
        return CheckedPoint()
    if not all(map(math.isfinite, x)):
        return CheckedPoint(math.nan, math.inf, False)
    point = dict(zip(problem.bounds, x, strict=True))
    slack = 0.0 if strict else LENIENT_TOLERANCE
    misses = [(abs(point[name] - round(point[name])), slack) for name in problem.integers]
    for name, (lower, upper) in problem.bounds.items():
        misses.append(
            (max(lower - point[name], point[name] - upper), slack * max(1, abs(point[name])))
        )
    for constraint in problem.constraints:
        miss = exact_value(constraint.body, point)
        miss = abs(miss) if constraint.relation == "==" else miss
        misses.append(
            (miss, TOLERANCE if miss <= TOLERANCE else _allowance(constraint, point, strict))
        )
    return CheckedPoint(
        _nearest(exact_value(problem.objective, point)),
        _nearest(max([0, *(miss for miss, _ in misses)])),
        all(miss <= allowance for miss, allowance in misses),
    )


def _allowance(constraint, point, strict):
    sizes = [
        abs(value * math.prod(Fraction(point[name]) ** exponent for name, exponent in monomial))
        for monomial, value in exact_terms(constraint.body).items()
    ]
    if strict:
        return max(TOLERANCE, Fraction(RESOLUTION) * sum(sizes))
    return Fraction(LENIENT_TOLERANCE) * max(1, *sizes)


def _nearest(value):
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def fault_of(answer, point, reference, sense):
    """Why the answer is wrong, or an empty string."""
    if answer.status in _CONTRADICTIONS.get(reference.kind, ()):
        return f"says {answer.status}, but the problem is {reference.kind}"
    if not point.is_acceptable:
        return f"its point violates the problem by {point.violation:.2g}"
    if answer.status == "optimal" and answer.x is None:
        return "says optimal without a point"
    sign = 1 if sense == "min" else -1
    worst = sign * reference.value + REFERENCE_TOLERANCE * max(1, abs(reference.value))
    if answer.status in ("optimal", "unproved") and sign * point.value > worst:
        return f"stops at {point.value:.8g}, but {reference.value:.8g} can be reached"
    if sign * answer.bound > worst:
        return f"its bound {answer.bound:.8g} lies beyond {reference.value:.8g}"
    return ""


def reference_from(problem, answers):
    """For a problem without a reference: the best value proved to be reached near any answer."""
    proved = (verify_point(problem, a.x).value for a in answers if a.x is not None)
    values = [value for value in proved if value is not None]
    if not values:
        return Reference()
    return Reference("feasible", min(values) if problem.sense == "min" else max(values))


def sharpened(reference, problem, answers):
    """The reference, with what exact proofs can add to judge these answers."""
    if reference.kind == "unknown":
        reference = reference_from(problem, answers)
    if reference.kind == "feasible" and any(answer.status == "unbounded" for answer in answers):
        objective = problem.objective if problem.sense == "min" else -problem.objective
        if complete_squares(objective) is not None:
            return reference._replace(kind="bounded")
    return reference

"""What goes into a solver and what comes out, in terms that all of them share."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from bsgo.model import exact_terms

TOLERANCE = 1e-6
PROVED = ("optimal", "infeasible", "unbounded")


class Answer(NamedTuple):
    """`seconds` covers the solve call alone."""

    status: str
    seconds: float = math.nan
    x: Sequence[float] | None = None
    bound: float = math.nan


class Formulation(NamedTuple):
    """Functions that apply operators to a solver's own variables, so any solver can take them.

    Each constraint is (function, "<=" or "=="), against zero, and `terms` counts the summands of
    all functions. With `factored`, a solver that would multiply them out is told not to.
    """

    bounds: Sequence[tuple[float, float]]
    objective: Callable
    constraints: Sequence[tuple[Callable, str]]
    terms: int
    integers: frozenset[int] = frozenset()
    sense: str = "min"
    factored: bool = False


def formulate(problem):
    """The problem term by term, as a model file states it."""
    column = {name: j for j, name in enumerate(problem.bounds)}
    return Formulation(
        list(problem.bounds.values()),
        _function(problem.objective, column),
        [(_function(c.body, column), c.relation) for c in problem.constraints],
        sum(len(p._terms) for p in [problem.objective, *(c.body for c in problem.constraints)]),
        frozenset(column[name] for name in problem.integers),
        problem.sense,
    )


def _function(polynomial, column):
    terms = [
        (float(value), [(column[name], exponent) for name, exponent in monomial])
        for monomial, value in exact_terms(polynomial).items()
    ]

    def evaluate(x):
        return _total([_term(value, factors, x) for value, factors in terms] or [0.0])

    return evaluate


def _term(value, factors, x):
    powers = [x[j] if exponent == 1 else x[j] ** exponent for j, exponent in factors]
    return value * reduce(operator.mul, powers) if powers else value


def _total(terms):
    """A sum by halves, since adding one term at a time copies or nests long expressions."""
    half = len(terms) // 2
    return _total(terms[:half]) + _total(terms[half:]) if half else terms[0]

"""Stating a problem: exact polynomials, constraints and bounds."""

from bsgo.model.algebra import derivative, exact_terms, exact_value, from_terms, substitute
from bsgo.model.constraint import Constraint
from bsgo.model.conversion import as_constraints
from bsgo.model.expansion import Monomial
from bsgo.model.polynomial import Polynomial, as_polynomial, name_of
from bsgo.model.problem import Problem
from bsgo.model.symbols import parameters, variables

__all__ = [
    "Constraint",
    "Monomial",
    "Polynomial",
    "Problem",
    "as_constraints",
    "as_polynomial",
    "derivative",
    "exact_terms",
    "exact_value",
    "from_terms",
    "name_of",
    "parameters",
    "substitute",
    "variables",
]

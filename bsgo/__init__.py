"""Proved global optima of polynomial programs."""

from bsgo import problems
from bsgo.errors import ModelError
from bsgo.formats import read, write
from bsgo.model import Constraint, Polynomial, Problem, parameters, variables

__version__ = "0.1.0"

__all__ = [
    "Constraint",
    "ModelError",
    "Polynomial",
    "Problem",
    "parameters",
    "problems",
    "read",
    "variables",
    "write",
]

"""Proved global optima of polynomial programs."""

from bsgo import plot, problems
from bsgo.errors import ModelError
from bsgo.formats import read, write
from bsgo.model import Constraint, Polynomial, Problem, parameters, variables
from bsgo.solver.batch import solve_many
from bsgo.solver.batch_result import Batch
from bsgo.solver.result import Result, Status
from bsgo.solver.single import maximize, minimize, solve
from bsgo.spline_form import Patch, contract, enclose, patch

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "Constraint",
    "ModelError",
    "Patch",
    "Polynomial",
    "Problem",
    "Result",
    "Status",
    "contract",
    "enclose",
    "maximize",
    "minimize",
    "parameters",
    "patch",
    "plot",
    "problems",
    "read",
    "solve",
    "solve_many",
    "variables",
    "write",
]

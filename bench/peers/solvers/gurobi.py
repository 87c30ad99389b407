"""Gurobi, under whatever licence gurobipy finds."""

import functools
import math
from time import perf_counter

import gurobipy
from gurobipy import GRB

from bench.peers.formulation import TOLERANCE, Answer, formulate

_STATUSES = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.TIME_LIMIT: "time_limit",
    GRB.SUBOPTIMAL: "suboptimal",
    GRB.NUMERIC: "numeric",
}
DIRECT_TERMS = 60


def version():
    return ".".join(map(str, gurobipy.gurobi.version()))


def solve(problem, limit):
    return Model(formulate(problem), limit).solve()


@functools.cache
def _environment():
    tolerances = dict.fromkeys(["MIPGap", "MIPGapAbs", "FeasibilityTol", "IntFeasTol"], TOLERANCE)
    return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, **tolerances})


class Model:
    """Linear and quadratic parts go in as such, and the rest as nonlinear expressions.

    Gurobi has two forms for those. Direct constraints and objectives (since version 14) are up to
    four times faster on small problems. On large ones they count as a much larger model than the
    older form, with one variable for each expression.
    """

    def __init__(self, formulation, limit):
        self._model = model = gurobipy.Model(env=_environment())
        model.Params.TimeLimit = limit
        self._sense = GRB.MINIMIZE if formulation.sense == "min" else GRB.MAXIMIZE
        self._is_direct = formulation.terms <= DIRECT_TERMS and hasattr(model, "addNLConstr")
        self._x = [
            model.addVar(lower, upper, vtype="I" if j in formulation.integers else "C")
            for j, (lower, upper) in enumerate(formulation.bounds)
        ]
        for function, relation in formulation.constraints:
            body = function(self._x)
            if isinstance(body, gurobipy.NLExpr) and not self._is_direct:
                self._variable_for(body, -math.inf if relation == "<=" else 0.0, 0.0)
            else:
                body = gurobipy.LinExpr(body) if isinstance(body, float) else body
                model.addConstr(body <= 0 if relation == "<=" else body == 0)
        self.set_objective(formulation.objective)

    def _variable_for(self, expression, lower, upper):
        variable = self._model.addVar(lower, upper)
        self._model.addGenConstrNL(variable, expression)
        return variable

    def set_objective(self, function):
        objective = function(self._x)
        if isinstance(objective, gurobipy.NLExpr) and not self._is_direct:
            objective = self._variable_for(objective, -math.inf, math.inf)
        self._model.setObjective(objective, self._sense)
        self._model.update()

    def solve(self):
        model = self._model
        start = perf_counter()
        try:
            model.optimize()
            if model.Status == GRB.INF_OR_UNBD:
                model.Params.DualReductions = 0
                model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return Answer("licence_limit")
        seconds = perf_counter() - start
        x = [v.X for v in self._x] if model.SolCount else None
        # The attribute may be absent, and it means nothing for an unbounded model.
        bound = math.nan if model.Status == GRB.UNBOUNDED else getattr(model, "ObjBound", math.nan)
        if abs(bound) >= GRB.INFINITY:
            bound = math.copysign(math.inf, bound)
        return Answer(_STATUSES.get(model.Status, "undecided"), seconds, x, bound)

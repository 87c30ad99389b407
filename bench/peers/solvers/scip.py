"""SCIP, through PySCIPOpt."""

import math
from time import perf_counter

import pyscipopt
from pyscipopt.scip import Expr, buildGenExprObj

from bench.peers.formulation import TOLERANCE, Answer, formulate

_STATUSES = {"gaplimit": "optimal", "timelimit": "time_limit", "inforunbd": "undecided"}


def version():
    model = pyscipopt.Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def solve(problem, limit):
    return Model(formulate(problem), limit).solve()


class Model:
    def __init__(self, formulation, limit):
        self._model = model = pyscipopt.Model()
        model.hideOutput()
        model.setParams(
            {
                "limits/time": limit,
                "limits/gap": TOLERANCE,
                "limits/absgap": TOLERANCE,
                "numerics/feastol": TOLERANCE,
                "lp/threads": 1,
            }
        )
        self._sense = formulation.sense
        self._x = [
            model.addVar(
                lb=lower if math.isfinite(lower) else None,
                ub=upper if math.isfinite(upper) else None,
                vtype="I" if j in formulation.integers else "C",
            )
            for j, (lower, upper) in enumerate(formulation.bounds)
        ]
        # Plain variables multiply powers out; expression trees keep them.
        self._symbols = [buildGenExprObj(v) for v in self._x] if formulation.factored else self._x
        for function, relation in formulation.constraints:
            body = function(self._symbols)
            body = Expr() + body if isinstance(body, float) else body
            model.addCons(body <= 0 if relation == "<=" else body == 0)
        self.set_objective(formulation.objective)

    def set_objective(self, function):
        self._model.freeTransform()
        objective = Expr() + function(self._x)
        if objective.degree() > 1:
            # SCIP takes linear objectives only; its own file readers add this variable too.
            level = self._model.addVar(lb=None)
            excess = function(self._symbols) - level
            self._model.addCons(excess <= 0 if self._sense == "min" else excess >= 0)
            objective = level
        self._model.setObjective(objective, f"{self._sense}imize")

    def solve(self):
        model = self._model
        start = perf_counter()
        model.optimize()
        seconds = perf_counter() - start
        status = _STATUSES.get(model.getStatus(), model.getStatus())
        x = [model.getBestSol()[v] for v in self._x] if model.getNSols() else None
        bound = model.getDualbound()
        if model.isInfinity(abs(bound)):
            bound = math.copysign(math.inf, bound)
        return Answer(status, seconds, x, bound)

"""MAiNGO, which needs finite bounds. It is never given any that the problem lacks."""

import importlib.metadata
import math
from time import perf_counter

import maingopy

from bench.peers.formulation import TOLERANCE, Answer, formulate

_STATUSES = {maingopy.GLOBALLY_OPTIMAL: "optimal", maingopy.INFEASIBLE: "infeasible"}


def version():
    return importlib.metadata.version("maingopy")


def solve(problem, limit):
    if not all(math.isfinite(bound) for pair in problem.bounds.values() for bound in pair):
        return Answer("needs_bounds")
    return Model(formulate(problem), limit).solve()


class _Callbacks(maingopy.MAiNGOmodel):
    """MAiNGO builds its model inside the solve call; `seconds` is the time that takes in Python."""

    def __init__(self, formulation):
        super().__init__()
        self.formulation = formulation
        self.sign = 1 if formulation.sense == "min" else -1
        self.seconds = 0.0

    def get_variables(self):
        variables = []
        for j, (lower, upper) in enumerate(self.formulation.bounds):
            kind = maingopy.VT_CONTINUOUS
            if j in self.formulation.integers:
                kind = maingopy.VT_BINARY if (lower, upper) == (0, 1) else maingopy.VT_INTEGER
            variables.append(maingopy.OptimizationVariable(maingopy.Bounds(lower, upper), kind))
        return variables

    def evaluate(self, x):
        start = perf_counter()
        zero = maingopy.FFVar(0.0)
        result = maingopy.EvaluationContainer()
        objective = self.formulation.objective(x)
        result.objective = zero + (objective if self.sign > 0 else -objective)
        bodies = [(zero + f(x), relation) for f, relation in self.formulation.constraints]
        result.ineq = [body for body, relation in bodies if relation == "<="]
        result.eq = [body for body, relation in bodies if relation == "=="]
        self.seconds += perf_counter() - start
        return result


class Model:
    def __init__(self, formulation, limit):
        self._callbacks = _Callbacks(formulation)
        self._solver = maingopy.MAiNGO(self._callbacks)
        options = dict.fromkeys(["epsilonA", "epsilonR", "deltaIneq", "deltaEq"], TOLERANCE)
        options |= dict.fromkeys(["maxTime", "maxwTime"], math.ceil(limit))
        options |= {"loggingDestination": maingopy.LOGGING_NONE, "writeResultFile": False}
        for name, value in options.items():
            if not self._solver.set_option(name, value):
                raise ValueError(f"MAiNGO refused the option {name} = {value}")

    def set_objective(self, function):
        self._callbacks.formulation = self._callbacks.formulation._replace(objective=function)
        self._solver.set_model(self._callbacks)

    def solve(self):
        self._callbacks.seconds = 0.0
        start = perf_counter()
        code = self._solver.solve()
        seconds = perf_counter() - start - self._callbacks.seconds
        status = _STATUSES.get(code, "time_limit")
        if code not in (maingopy.GLOBALLY_OPTIMAL, maingopy.FEASIBLE_POINT):
            return Answer(status, seconds)
        bound = self._callbacks.sign * self._solver.get_final_LBD()
        return Answer(status, seconds, self._solver.get_solution_point(), bound)

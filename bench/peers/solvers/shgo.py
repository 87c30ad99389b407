"""SciPy's simplicial homology search, with its default sampling."""

from scipy.optimize import shgo

from bench.peers.solvers.scipy_form import timed_search, version

__all__ = ["solve", "version"]


def solve(problem, limit):
    def search(objective, bounds, constraints):
        rows = [
            {"type": "ineq" if relation == "<=" else "eq", "fun": lambda x, f=function: -f(x)}
            for function, relation in constraints
        ]
        return shgo(objective, bounds, constraints=rows or None)

    return timed_search(problem, search)

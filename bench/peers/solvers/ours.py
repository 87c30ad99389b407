"""bsgo's default method."""

import pickle
from time import perf_counter

import bsgo
from bench.peers.formulation import TOLERANCE, Answer

OPTIONS = {"atol": TOLERANCE, "rtol": TOLERANCE, "feas_tol": TOLERANCE}


def version():
    return bsgo.__version__


def solve(problem, limit):
    """A first solve: a copy made by pickling carries none of the preparation."""
    fresh = pickle.loads(pickle.dumps(problem))
    if fresh._prepared:
        raise RuntimeError("a copied problem kept its preparation")
    return solve_again(fresh, limit)


def solve_again(problem, limit, **options):
    start = perf_counter()
    result = bsgo.solve(problem, time_limit=limit, **OPTIONS, **options)
    seconds = perf_counter() - start
    x = None if result.x is None else result.x.tolist()
    return Answer(result.status.value, seconds, x, result.bound)

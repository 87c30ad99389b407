"""What SciPy's two searches share. They prove nothing, so their status is `unproved`."""

import math
from time import perf_counter

import numpy as np
import scipy

from bench.peers.formulation import Answer, formulate


def version():
    return scipy.__version__


def timed_search(problem, search):
    """Call search(objective, bounds, constraints), where a constraint is (function, relation)."""
    form = formulate(problem)
    if form.integers or not np.isfinite(form.bounds).all():
        return Answer("unsupported")
    sign = 1 if form.sense == "min" else -1
    constraints = [(_on_arrays(function, 1), relation) for function, relation in form.constraints]
    start = perf_counter()
    result = search(_on_arrays(form.objective, sign), form.bounds, constraints)
    seconds = perf_counter() - start
    return Answer("unproved", seconds, None if result.x is None else result.x.tolist(), math.nan)


def _on_arrays(function, sign):
    return lambda x: sign * function(x.tolist())

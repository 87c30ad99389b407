"""Two threads against one, on a batch and on one hard problem."""

import itertools
import math
import statistics

import numpy as np

import bsgo
from bench.peers.markdown import figure, verdict
from bench.peers.solvers.ours import solve_again
from bench.throughput.directions import directions, family, solve_batch
from bench.throughput.workload import Row, timed

BATCH_INSTANCES = 40_000
ROUNDS = 3
HARD_LIMIT_SECONDS = 30.0


def batch(settings):
    problem, parameters = family(), directions(settings.count(BATCH_INSTANCES), settings.seed)
    solve_batch(problem, directions(2, 0), 2)
    # Alternating the two spreads any drift in the machine's speed over both.
    rounds = [[timed(solve_batch, problem, parameters, n) for n in (1, 2)] for _ in range(ROUNDS)]
    one, two = (statistics.median(pair[k][0] for pair in rounds) for k in (0, 1))
    (_, first), (_, second) = rounds[0]
    is_same = all(
        np.array_equal(getattr(first, field), getattr(second, field), equal_nan=True)
        for field in ("x", "fun", "bound")
    )
    check = "results bit-identical" if is_same else "RESULTS DIFFER"
    label = f"Two threads on a batch of {len(first.fun):,}"
    return _row(label, 1.7, one, two, is_same, f"medians of {ROUNDS}; {check}")


def hard_problem(size, seed):
    """A dense cubic with random coefficients on [-1, 1]**size."""
    rng = np.random.default_rng(seed)
    x = bsgo.variables("x", size)
    products = [
        math.prod(factors)
        for degree in (1, 2, 3)
        for factors in itertools.combinations_with_replacement(x, degree)
    ]
    return bsgo.Problem(
        rng.integers(-99, 100, len(products)) @ np.array(products), [(-1, 1)] * size
    )


def hard(settings):
    problem = hard_problem(settings.hard_size, settings.seed)
    solve_again(problem, HARD_LIMIT_SECONDS, node_limit=1)
    one, two = (solve_again(problem, HARD_LIMIT_SECONDS, workers=n) for n in (1, 2))
    is_sound = one.status == two.status == "optimal"
    is_sound = is_sound and math.isclose(one.bound, two.bound, rel_tol=3e-6, abs_tol=3e-6)
    check = "same optimum" if is_sound else f"{one.status} {one.bound}, {two.status} {two.bound}"
    if one.seconds < 1:
        check += "; too quick to count, so raise --hard-size"
    label = f"Two threads on a dense cubic in {settings.hard_size} variables"
    return _row(label, 1.5, one.seconds, two.seconds, is_sound and one.seconds >= 1, check)


def _row(label, target, one, two, is_valid, check):
    met = verdict(is_valid and one / two >= target)
    detail = f"{figure(one)} s with one, {figure(two)} s with two; {check}"
    return Row(label, f"≥ {target}×", met, f"{one / two:.2f}×", detail)

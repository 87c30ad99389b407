"""What runs in a solver's child process."""

import math
import statistics
from time import perf_counter
from typing import NamedTuple

from bench.peers import solvers
from bench.peers.child import peak_megabytes, reset_peak_memory
from bench.peers.formulation import Answer
from bsgo import Problem

# A solve is run again as long as all its runs together fit in this time.
REPEAT_SECONDS = 0.4
MAX_RUNS = 21


class Measurement(NamedTuple):
    answer: Answer
    runs: int = 0
    repeat_seconds: float = math.nan
    peak_megabytes: float = math.nan


def warm_up(name):
    """Load or compile the solver's code on small problems of several kinds."""
    box, free = [(-2, 2)] * 2, [(None, None)] * 2
    curved = Problem("x^4 - x*y + y", box, ["x^2 + y^2 >= 1", "x^3 + y == 0.5"])
    problems = [curved]
    if name not in solvers.HEURISTICS:
        problems += [
            Problem("x*y - x^2", box, ["x + 2*y <= 1.5"], integers=["x"]),
            Problem("x^2 + x*y + y^2 - x", free, ["x + y >= 1"]),
        ]
    if name == solvers.OURS:
        problems += [Problem("x^4 + y^4 - 3*x*y + x", free), Problem("x^3 - x*y", free)]
    for problem in problems:
        solvers.load(name).solve(problem, 1.0)


def version_of(name):
    return solvers.load(name).version()


def measure(name, problem, limit, seed=None):
    solver = solvers.load(name)
    if seed is not None:
        return Measurement(solver.solve(problem, limit, seed), 1)
    reset_peak_memory()
    answer, runs = median_run(lambda: solver.solve(problem, limit))
    repeat_seconds = math.nan
    if name == solvers.OURS and runs > 1:
        solver.solve_again(problem, limit)
        repeat_seconds = median_run(lambda: solver.solve_again(problem, limit))[0].seconds
    return Measurement(answer, runs, repeat_seconds, peak_megabytes())


def median_run(run):
    """The first answer with the median time of all runs, and their number."""
    start = perf_counter()
    answers = [run()]
    while len(answers) < MAX_RUNS and not math.isnan(answers[0].seconds):
        if (perf_counter() - start) * (1 + 1 / len(answers)) > REPEAT_SECONDS:
            break
        answers.append(run())
    seconds = statistics.median(answer.seconds for answer in answers)
    return answers[0]._replace(seconds=seconds), len(answers)

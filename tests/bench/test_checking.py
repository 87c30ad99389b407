import math

import pytest

from bench.peers.checking import Reference, check_point, fault_of, reference_from, sharpened
from bench.peers.formulation import Answer, formulate
from bsgo import Problem

BOUNDS = {"x": (0, 3), "n": (0, 3)}
LOWEST = Problem("x + n", BOUNDS, ["x*n >= 1"], integers=["n"])
HIGHEST = Problem("-x - n", BOUNDS, ["x*n >= 1"], integers=["n"], sense="max")


@pytest.mark.parametrize(("problem", "sign"), [(LOWEST, 1), (HIGHEST, -1)])
@pytest.mark.parametrize(
    ("status", "x", "bound", "kind", "fault"),
    [
        ("optimal", [1, 1], 2, "optimal", ""),
        ("optimal", [1.0001, 1], 2.0001, "optimal", ""),
        ("time_limit", [3, 3], 1, "optimal", ""),
        ("time_limit", None, math.nan, "optimal", ""),
        ("unbounded", None, -math.inf, "feasible", ""),
        ("optimal", [1.001, 1], 2, "feasible", "can be reached"),
        ("unproved", [3, 3], math.nan, "optimal", "can be reached"),
        ("time_limit", None, 2.001, "feasible", "lies beyond"),
        ("optimal", None, 2, "optimal", "without a point"),
        ("optimal", [0.999, 1], 1.999, "optimal", "violates"),
        ("time_limit", [1, 1.5], 1, "optimal", "violates"),
        ("time_limit", [3.1, 1], 1, "optimal", "violates"),
        ("time_limit", [math.nan, 1], 1, "optimal", "violates"),
        ("infeasible", None, math.inf, "feasible", "says infeasible"),
        ("unbounded", None, -math.inf, "optimal", "says unbounded"),
        ("optimal", [1, 1], 2, "infeasible", "says optimal"),
    ],
)
def test_faults(problem, sign, status, x, bound, kind, fault):
    answer, point = Answer(status, 1.0, x, sign * bound), check_point(problem, x, strict=False)
    found = fault_of(answer, point, Reference(kind, sign * 2.0), problem.sense)
    assert fault in found
    assert bool(found) == bool(fault)


def test_only_peers_get_room_beyond_the_tolerance():
    for x in ([1 - 3e-6, 1], [1, 1 + 1e-9], [3 + 1e-9, 1]):
        assert check_point(LOWEST, x, strict=False).is_acceptable
        assert not check_point(LOWEST, x, strict=True).is_acceptable
    assert check_point(LOWEST, [1 - 9e-7, 1], strict=True).is_acceptable


def test_points_are_evaluated_exactly():
    problem = Problem("(x - 5000)^6", [(4990, 5010)])
    assert check_point(problem, [5000.5], strict=True).value == 1 / 64


def test_a_missing_reference_comes_from_proved_points_only():
    answers = [Answer("optimal", 1.0, x) for x in ([2, 1], [0.5, 1], [0.5, 2], None)]
    assert reference_from(LOWEST, answers) == ("feasible", 2.5)
    assert reference_from(HIGHEST, answers) == ("feasible", -2.5)


@pytest.mark.parametrize(("objective", "is_wrong"), [("(x - 1)^4", True), ("x^3", False)])
def test_a_sum_of_squares_refutes_unbounded(objective, is_wrong):
    problem, answer = Problem(objective, [(None, None)]), Answer("unbounded")
    reference = sharpened(Reference("feasible", 0.0), problem, [answer])
    point = check_point(problem, None, strict=False)
    assert bool(fault_of(answer, point, reference, "min")) is is_wrong


def test_peers_are_given_the_same_problem():
    form = formulate(HIGHEST)
    [(body, relation)] = form.constraints
    assert (form.objective([2.0, 3.0]), body([2.0, 3.0]), relation) == (-5, -5, "<=")
    assert (form.bounds, form.integers, form.sense) == ([(0, 3), (0, 3)], {1}, "max")

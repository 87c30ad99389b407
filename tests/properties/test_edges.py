"""Problems at the edges of doubles, of a kind that random problems seldom reach."""

import math
import sys
from fractions import Fraction

import pytest

import bsgo
from tests import exact
from tests.properties.checks import check_against_minimizer, check_point, point_of

x, y, z = bsgo.variables("x y z")
FREE, LARGEST = (None, None), sys.float_info.max
METHODS = ["auto", "basic", "improved"]


def check(problem, *coordinates, **options):
    result = bsgo.solve(problem, **{"node_limit": 2000, **options})
    check_against_minimizer(problem, result, dict(zip(problem.bounds, coordinates, strict=True)))
    return result


def test_bounds_derived_for_free_integers_are_whole():
    objective = "3*(y - x^2 + 12)^2 + (x - 0.36)^2 + (z - x*y + 0.28)^2"
    problem = bsgo.Problem(objective, dict.fromkeys("xyz", FREE), integers=["x", "z"])
    assert check(problem, 0, -12, 0).fun == pytest.approx(0.208)


def test_a_start_does_not_make_a_range_without_integers_feasible():
    assert bsgo.minimize(x, {x: (0.2, 0.8)}, integers=[x], x0=[0.5]).status == "infeasible"


@pytest.mark.parametrize("side", [(-1e308, 1e308), (-LARGEST, LARGEST), (0, LARGEST)])
def test_bounds_near_the_largest_double(side):
    lower, upper = bsgo.enclose(x, {x: side})
    assert lower <= side[0] and side[1] <= upper
    assert check(bsgo.Problem(x, {x: side}, [x >= 5]), 5).success
    assert check(bsgo.Problem((x - 3) ** 2, {x: side}), 3).success


@pytest.mark.parametrize("method", ["basic", "improved"])
def test_patches_refuse_a_width_that_overflows(method):
    bounds = {x: (-LARGEST, LARGEST)}
    with pytest.raises(bsgo.ModelError, match="bound"):
        bsgo.minimize(x, bounds, [x >= 5], method=method)
    with pytest.raises(bsgo.ModelError, match="bound"):
        bsgo.contract([x >= 5], bounds)


@pytest.mark.parametrize("side", [FREE, (-1e12, 1e12)])
@pytest.mark.parametrize(("root", "power"), [(123456789.123, 4), (1234567.891, 6)])
def test_rounding_noise_is_not_taken_for_a_low_value(side, root, power):
    check(bsgo.Problem((x - root) ** power, {x: side}), root, x0=[root + 1e-3])


def test_noise_below_a_sum_of_squares_is_not_called_optimal():
    root = 123456789.123
    check(bsgo.Problem(((x - root) ** 2 - y) ** 2 + y**2, {x: FREE, y: FREE}), root, 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end", [Fraction(1, 3), Fraction(1, 10)])
def test_boxes_hold_a_minimizer_on_a_bound_that_is_no_double(method, end):
    assert check(bsgo.Problem(x, {x: (end, 1)}), end, method=method).success
    assert check(bsgo.Problem(-x, {x: (0, end)}), end, method=method).success


@pytest.mark.parametrize("place", [-1, 1, 3])
def test_a_bound_that_is_no_double_does_not_tilt_a_flat_direction(place):
    end = Fraction(-5, 7)
    problem = bsgo.Problem((y - end) * (z + 2), {y: (end, end), z: (-1, 3)})
    check(problem, end, place, all_minimizers=True, atol=0, node_limit=50)


def test_an_integer_bound_is_rounded_exactly():
    assert bsgo.minimize(x, {x: (1 + Fraction(1, 10**30), 5)}, integers=[x]).fun == 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("side", [(1e-310, 1e-310), (5e-324, 1e-323), (1e-200, 2e-200)])
def test_a_box_that_underflows(method, side):
    assert check(bsgo.Problem(x**3 + x**2, {x: side}), side[0], method=method).success


@pytest.mark.parametrize("method", METHODS)
def test_a_constraint_that_underflows_proves_nothing(method):
    tiny = Fraction(1, 10**200)
    bounds = {x: (1e-200, 3e-200), y: (1e-200, 3e-200)}
    problem = bsgo.Problem(x * 1e200, bounds, [x * y >= 3 * tiny**2 * Fraction(999, 1000)])
    assert bsgo.solve(problem, method=method, node_limit=200).bound <= 1


@pytest.mark.parametrize("method", METHODS)
def test_terms_that_overflow_prove_nothing(method):
    problem = bsgo.Problem(x**8 - 2 * x**4, {x: (-1e100, 1e100)}, [x**10 >= x**9])
    check(problem, -1, method=method)


def test_an_optimum_on_a_huge_finite_bound_is_found():
    assert check(bsgo.Problem(-x, {x: (0, 1e40)}), 1e40).success


def test_integers_where_doubles_have_only_halves():
    odd = 2**51 + 1
    problem = bsgo.Problem(x, {x: (0, 2**53)}, [2 * x >= 2 * odd - 1], integers=[x])
    result = check(problem, odd, all_minimizers=True, trace=True, node_limit=300)
    assert (result.trace.boxes % 1 == 0).all()


@pytest.mark.parametrize(("sense", "optimum"), [("min", 1), ("max", 2**30)])
def test_a_long_product_of_small_and_large_factors(sense, optimum):
    small, large = bsgo.variables("a", 15), bsgo.variables("b", 15)
    bounds = dict.fromkeys(small, (2**-7, 2**-6)) | dict.fromkeys(large, (2**7, 2**8))
    problem = bsgo.Problem(math.prod([*small, *large]), bounds, sense=sense)
    result = bsgo.solve(problem, node_limit=2000)
    check_point(problem, result)
    assert exact.within(optimum, sorted([result.fun * (1 + (sense == "min") * 1e-9), result.bound]))


@pytest.mark.parametrize("power", [2, 4, 6])
def test_a_degenerate_constraint_leaves_the_bound_valid(power):
    problem = bsgo.Problem(x, {x: (-1, 2)}, [(x - 0.5) ** power <= 0])
    result = check(problem, 0.5, node_limit=30_000)
    assert exact.violation(problem.constraints[0], point_of(result)) < 1e-15


def test_fun_is_the_objective_at_x_where_double_doubles_blur_it():
    end = 10**10 + Fraction(1, 7)
    body = (x - end) * (x - end - 8)
    check(bsgo.Problem(-(10**9) * body, {x: (end - 20, None)}, [body <= 0]), end)


@pytest.mark.parametrize("root", [Fraction(k, 7) for k in range(1, 7)])
def test_noise_far_below_any_tolerance_cuts_off_no_minimizer(root):
    problem = bsgo.Problem(x**2 * (x - root) ** 2 * (x + 3 * root) ** 2 / 3, {x: (-5, 5)})
    for point in 0, root, -3 * root:
        check(problem, point, all_minimizers=True, atol=0, rtol=0, node_limit=500)

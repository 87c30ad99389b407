"""Problems that outgrow each fixed workspace. With bounds checks on, an overrun raises."""

import math
import random

import pytest

import bsgo
from tests.properties.checks import check_against_minimizer
from tests.properties.planting import Kind, Site, minimizer, positive


def site_of(count, **kind):
    return Site(random.Random(count), Kind(variables=count, least_variables=count, **kind))


def solve_and_check(planted, **options):
    result = bsgo.solve(planted.problem, **{"node_limit": 4, **options})
    check_against_minimizer(planted.problem, result, planted.point)


@pytest.mark.parametrize("count", [30, 199, 201, 999, 1001])
def test_many_variables_in_a_chain(count):
    site = site_of(count, integers=count % 2 == 0)
    pairs = list(zip(site.steps, site.steps[1:], strict=False))
    objective = sum((a * b + a) ** 2 for a, b in pairs)
    solve_and_check(site.planted(objective, [a * b - a for a, b in pairs[:20]], []))


@pytest.mark.parametrize("count", [31, 32, 33, 299, 300, 700])
def test_many_constraints(count):
    site = site_of(6)
    bodies = [site.vanishing(3) - positive(site.random) / 100 for _ in range(count - 1)]
    last = site.vanishing()
    solve_and_check(site.planted(-last, [*bodies, last], []), node_limit=20)


@pytest.mark.parametrize("integers", [False, True])
def test_more_products_than_the_relaxation_has_rows_for(integers):
    site = site_of(45, integers=integers)
    objective = sum(site.steps) ** 2 + sum(site.vanishing() ** 2 for _ in range(60))
    solve_and_check(site.planted(objective, [], []))


@pytest.mark.parametrize("segments", [7, 9, 1000])
def test_many_segments(segments):
    for seed in range(5):
        solve_and_check(minimizer(random.Random(seed), Kind(2, 1, degree=3)), segments=segments)


@pytest.mark.parametrize("method", ["auto", "basic", "improved"])
@pytest.mark.parametrize("degree", [20, 60])
def test_a_chebyshev_polynomial_of_high_degree(method, degree):
    x = bsgo.Polynomial("x")
    previous, current = 1, x
    for _ in range(degree - 1):
        previous, current = current, 2 * x * current - previous
    problem = bsgo.Problem(-current, {x: (-1, 1)})
    result = bsgo.solve(problem, method=method, node_limit=300)
    for point in -1, 0, 1:
        check_against_minimizer(problem, result, {"x": point})


def test_more_minimizers_than_a_slice_has_clusters_for():
    x, y = bsgo.variables("x y")
    wells = sum(math.prod((v - k) ** 2 for k in range(-3, 4)) for v in (x, y))
    problem = bsgo.Problem(wells, {x: (-4, 4), y: (-4, 4)})
    result = bsgo.solve(problem, all_minimizers=True, node_limit=100_000)
    grid = [[i, j] for i in range(-3, 4) for j in range(-3, 4)]
    assert sorted(result.minimizers.round(4).tolist()) == grid
    for i, j in grid:
        check_against_minimizer(problem, result, {"x": i, "y": j})

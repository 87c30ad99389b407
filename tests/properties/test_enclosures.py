"""The public enclosures and the paper's two contractors, against exact values."""

import itertools
import math

import pytest
from hypothesis import given

import bsgo
from tests import exact
from tests.properties.planting import KINDS, exact_bounds, feasible_point, planted_point, randoms

SOME_KINDS = ["equalities", "cubic", "scaled", "extreme", "far"]


@pytest.mark.parametrize("kind", [*SOME_KINDS, "missing bounds"])
@given(random=randoms)
def test_an_enclosure_holds_the_exact_values(kind, random):
    problem, point = planted_point(random, KINDS[kind]._replace(variables=3))
    bounds = exact_bounds(problem)
    enclosures = [bsgo.enclose(problem.objective, bounds)]
    if kind in SOME_KINDS:
        segments = random.randint(1, 7)
        enclosures.append(bsgo.patch(problem.objective, bounds, segments=segments).enclosure)
    places = [[point[name], *filter(math.isfinite, side)] for name, side in bounds.items()]
    for place in itertools.product(*places):
        value = exact.value(problem.objective, dict(zip(bounds, place, strict=True)))
        assert all(exact.within(value, enclosure) for enclosure in enclosures)


@pytest.mark.parametrize("method", ["hull", "box"])
@pytest.mark.parametrize("kind", SOME_KINDS)
@given(random=randoms)
def test_contraction_keeps_a_feasible_point(method, kind, random):
    problem, point = feasible_point(random, KINDS[kind]._replace(variables=3))
    bounds = exact_bounds(problem)
    for _ in range(5):  # the box closes in on the point, until rounding decides
        bounds = bsgo.contract(problem.constraints, bounds, method=method)
        assert bounds is not None
        assert all(exact.within(point[name], bounds[name]) for name in point)

import math
from fractions import Fraction

import pytest
from hypothesis import given

from tests import exact
from tests.kernels.steps import Node
from tests.properties.planting import FINITE_KINDS, KINDS, planted_point, randoms


def rows_of(problem):
    return [problem.objective, *(constraint.body for constraint in problem.constraints)]


def expansion_at(state, row, point):
    """The row's slots as an exact polynomial in the frame's coordinates."""
    frame, monomials, slots = state.frame, state.monomials, state.slots
    units = [
        (x - Fraction(center)) / Fraction(radius) if radius else 0
        for x, center, radius in zip(point, frame.center, frame.radius, strict=True)
    ]
    assert all(abs(t) <= 1 for t in units)
    total = 0
    for slot in range(*state.rows.slot_start[row : row + 2]):
        factors = range(*monomials.factor_start[slots.monomial[slot] :][:2])
        powers = [units[monomials.variable[f]] ** int(monomials.power[f]) for f in factors]
        total += Fraction(slots.value[slot]) * math.prod(powers)
    return total


@pytest.mark.parametrize("kind", ["inequalities", "scaled", "far", "everything"])
@given(random=randoms)
def test_a_row_s_range_holds_its_exact_value(kind, random):
    node = Node(planted_point(random, KINDS[kind]))
    rows = node.state.rows
    for row, polynomial in enumerate(rows_of(node.planted.problem)):
        value = exact.value(polynomial, node.planted.point)
        assert exact.within(value, (rows.lower[row], rows.upper[row]))


@pytest.mark.parametrize("kind", ["cubic", "scaled", "far"])
@given(random=randoms)
def test_a_row_differs_from_its_expansion_by_no_more_than_its_rest(kind, random):
    node = Node(planted_point(random, FINITE_KINDS[kind]))
    problem, rows = node.planted.problem, node.state.rows
    corner = [Fraction(random.choice(side)) for side in node.box]
    for point in node.point, corner:
        for row, polynomial in enumerate(rows_of(problem)):
            value = exact.value(polynomial, dict(zip(problem.bounds, point, strict=True)))
            rest = value - expansion_at(node.state, row, point)
            assert exact.within(rest, (rows.rest_lower[row], rows.rest_upper[row]))

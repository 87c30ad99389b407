import math
import random
import sys
from fractions import Fraction

import numpy as np
import pytest

import bsgo
from bsgo.model import derivative, from_terms
from tests import exact

x, y = bsgo.variables("x y")
UNIT_SQUARE = {x: (0, 1), y: (0, 1)}
CUBIC = "3.371*x^3 - 10.10*x^2 + 8.233*x + 2"
SEEDS = range(25)


def random_case(seed):
    """A polynomial, bounds in no particular order, and segments per axis."""
    draw = random.Random(seed)
    names = draw.sample("xyz", draw.randint(1, 3))
    top = 9 - 2 * len(names)
    terms = {}
    for _ in range(draw.randint(1, 8)):
        powers = ((name, draw.randint(0, top)) for name in sorted(names))
        terms[tuple(pair for pair in powers if pair[1])] = Fraction(draw.randint(1, 99) - 50, 7)
    lowers = {name: draw.uniform(-2, 2) for name in names}
    bounds = {name: (lower, lower + draw.uniform(0.1, 3)) for name, lower in lowers.items()}
    return from_terms(terms), bounds, [draw.randint(1, 6) for _ in names]


def assert_matches_twin(patch, polynomial, bounds, segments):
    twin = exact.patch(polynomial, bounds, patch.degrees, segments).astype(float)
    assert patch.coefficients.shape == twin.shape
    np.testing.assert_allclose(patch.coefficients, twin, rtol=0, atol=1e-13 * np.abs(twin).max())


def test_example_2_1():
    patch = bsgo.patch("x^2 + y^2 - x - y + 0.34", {x: (0.5, 1.5), y: (0.5, 1.5)}, segments=2)
    along_one_axis = np.array([0, 0, 0.5, 1])
    np.testing.assert_allclose(patch.coefficients, along_one_axis[:, None] + along_one_axis - 0.16)
    assert [knots.tolist() for knots in patch.knots] == [[0.5, 0.5, 0.5, 1, 1.5, 1.5, 1.5]] * 2
    assert patch.enclosure == pytest.approx((-0.16, 1.84))
    assert patch.vertex_condition()


def test_example_4_1():
    """The paper prints -1.75 for the remainder's -0.75, and 1.412 for the root of 2."""
    remainder = 3 * x * y**2 - 2.5 * x**2 * y**2 - 2 * y + 2 * x * y
    bounds = {x: (1, 2), y: (1, 2)}
    whole = np.array(
        [
            [0.5, 0.375, 0.0625, -0.3125, -0.75, -1],
            [0.75, 0.6563, 0.4375, 0.1875, -0.0938, -0.25],
            [1.6875, 1.7344, 1.8984, 2.1328, 2.4375, 2.625],
            [3.0625, 3.3281, 4.0703, 5.0234, 6.1875, 6.875],
            [4.875, 5.4375, 6.9531, 8.8594, 11.1563, 12.5],
            [6, 6.75, 8.75, 11.25, 14.25, 16],
        ]
    )
    np.testing.assert_allclose(bsgo.patch(x**2 - remainder, bounds).coefficients, whole, atol=6e-5)
    inverse = bsgo.patch(remainder, bounds)
    square = np.array([[1], [1.25], [1.875], [2.625], [3.5], [4]])
    np.testing.assert_allclose(inverse.coefficients, square - whole, atol=6e-5)
    assert inverse.coefficients[2, 5] == pytest.approx(-0.75)
    assert inverse.enclosure == pytest.approx((-12, 2))
    lower, upper = bsgo.contract([x**2 == remainder], bounds)["x"]
    assert lower == 1 and Fraction(upper) ** 2 >= 2
    assert upper == pytest.approx(math.sqrt(2), rel=1e-12)


def test_example_4_2():
    bounds = {x: (0.2, 1), y: (0, 1)}
    patch = bsgo.patch(3 * x**2 - y, bounds)
    first_column = np.array([[0.12], [0.24], [0.72], [1.44], [2.4], [3]])
    np.testing.assert_allclose(patch.coefficients, first_column - np.arange(4) / 3)
    slopes = np.tile([[1.2], [2.4], [3.6], [4.8], [6]], 4)
    np.testing.assert_allclose(patch.derivative(x).coefficients, slopes)
    lower, upper = bsgo.contract([3 * x**2 == y], bounds, method="box")["x"]
    assert lower == 0.2 and upper == pytest.approx(2 / 3, rel=1e-12)


def test_figure_1():
    one = bsgo.patch(CUBIC, {x: (0, 2)}, segments=1)
    assert one.enclosure == pytest.approx((-0.48933, 7.48867), abs=1e-5)
    assert not one.vertex_condition()
    for segments in 2, 3:
        patch = bsgo.patch(CUBIC, {x: (0, 2)}, segments=segments)
        assert patch.coefficients.shape == (3 + segments,)
        assert patch.enclosure == pytest.approx((2, 5.034), rel=1e-12)
        assert patch.vertex_condition()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_patch_matches_its_exact_twin(seed):
    polynomial, bounds, segments = random_case(seed)
    patch = bsgo.patch(polynomial, bounds, segments=segments)
    assert_matches_twin(patch, polynomial, bounds, segments)
    for own, *axis in zip(patch.knots, bounds.values(), patch.degrees, segments, strict=True):
        assert own == pytest.approx(exact.knots(*axis))
    lowest, highest = patch.coefficients.min(), patch.coefficients.max()
    assert patch.enclosure[0] <= lowest and highest <= patch.enclosure[1]
    assert patch.enclosure == pytest.approx((lowest, highest), abs=1e-9 * (highest - lowest + 1))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_derivative_s_patch_matches_its_exact_twin(seed):
    polynomial, bounds, segments = random_case(seed)
    patch = bsgo.patch(polynomial, bounds, segments=segments)
    for axis, name in enumerate(bounds):
        slope = patch.derivative(name)
        assert slope.degrees[axis] == max(0, patch.degrees[axis] - 1)
        assert_matches_twin(slope, derivative(polynomial, name), bounds, segments)
        assert np.array_equal(patch.derivative(axis).coefficients, slope.coefficients)


@pytest.mark.parametrize("seed", SEEDS)
def test_scipy_evaluates_a_patch_to_its_polynomial(seed):
    interpolate = pytest.importorskip("scipy.interpolate")
    polynomial, bounds, segments = random_case(seed)
    patch = bsgo.patch(polynomial, bounds, segments=segments)
    points = np.random.default_rng(seed).uniform(
        *np.transpose(list(bounds.values())), (20, len(bounds))
    )
    values = [float(exact.value(polynomial, dict(zip(bounds, p, strict=True)))) for p in points]
    close = pytest.approx(values, abs=1e-12 * np.abs(patch.coefficients).max())
    assert interpolate.NdBSpline(patch.knots, patch.coefficients, patch.degrees)(points) == close
    assert patch.to_scipy()(points).ravel() == close


def test_scipy_finds_the_same_coefficients_and_derivative():
    interpolate = pytest.importorskip("scipy.interpolate")
    patch, places = bsgo.patch(CUBIC, {x: (0, 2)}), np.linspace(0, 2, 40)
    values = np.polyval([3.371, -10.10, 8.233, 2], places)
    fitted = interpolate.make_lsq_spline(places, values, patch.knots[0], 3)
    assert isinstance(patch.to_scipy(), interpolate.BSpline)
    np.testing.assert_allclose(patch.coefficients, fitted.c)
    np.testing.assert_allclose(patch.derivative(x).coefficients, fitted.derivative().c[:7])


def test_a_patch_far_from_the_origin_keeps_its_digits():
    polynomial, bounds = (x - 5000) ** 4 * (x - 5001) ** 2 - 0.25, {"x": (4990, 5010)}
    assert_matches_twin(bsgo.patch(polynomial, bounds), polynomial, bounds, [8])


def test_the_default_is_degree_plus_two_segments():
    patch = bsgo.patch(x**3 * y, {y: (0, 1), x: (0, 1), "z": (0, 1)})
    assert patch.degrees == (1, 3, 0)
    assert patch.coefficients.shape == (4, 8, 2)


def test_a_constant_and_a_side_that_is_a_point():
    assert bsgo.enclose(3, UNIT_SQUARE) == pytest.approx((3, 3))
    assert bsgo.enclose(x**2 * y, {x: (2, 2), y: (0, 1)}) == pytest.approx((0, 4))


def test_the_vertex_condition_allows_its_tolerance_at_either_extreme():
    for polynomial in x * (1 - x), x * (x - 1):
        patch = bsgo.patch(polynomial, {x: (0, 1)}, segments=2)
        assert not patch.vertex_condition(0.24)
        assert patch.vertex_condition(0.25)


def test_enclose_takes_what_a_patch_cannot():
    lower, upper = bsgo.enclose(x**2 + y, {x: (None, None), y: (1, 2)})
    assert 0.99 < lower <= 1 and upper == math.inf
    many = bsgo.variables("x", 30)
    assert bsgo.enclose(sum(many**2), [(1, 2)] * 30) == pytest.approx((30, 120))


@pytest.mark.parametrize("method", ["hull", "box"])
def test_contract_proves_a_box_empty_or_leaves_it_whole(method):
    assert bsgo.contract([x * y >= 2], UNIT_SQUARE, method=method) is None
    assert bsgo.contract([x * y <= 2], UNIT_SQUARE, method=method) == {"x": (0, 1), "y": (0, 1)}


def test_hull_consistency_passes_over_a_variable_without_a_pure_power():
    assert bsgo.contract([x * y + 4 * y <= 1], UNIT_SQUARE)["y"] == pytest.approx((0, 0.25))


def test_hull_consistency_cuts_each_branch_of_an_even_root():
    assert bsgo.contract([x**2 == 4], {x: (-1, 5)})["x"] == pytest.approx((2, 2))
    assert bsgo.contract([x**2 == 4], {x: (-3, 5)})["x"] == pytest.approx((-2, 2))


def test_box_consistency_takes_a_derivative_that_vanishes():
    lower, upper = bsgo.contract([x**2 == 4], {x: (-3, 5)}, method="box")["x"]
    assert -3 < lower <= -2 and 2 <= upper < 5


def cubic_patch():
    return bsgo.patch(CUBIC, {x: (0, 2)})


REFUSALS = {
    "finite bounds": lambda: bsgo.patch(x, {x: (0, None)}),
    "lacks one": lambda: bsgo.contract([x <= 1], {x: (0, None)}),
    "too large": lambda: bsgo.patch(sum(bsgo.variables("x", 10) ** 2), [(0, 1)] * 10),
    "segments must be a whole number": lambda: bsgo.patch(x, {x: (0, 1)}, segments=0),
    "segments needs 2 counts": lambda: bsgo.patch(x * y, UNIT_SQUARE, segments=[1, 2, 3]),
    "parameter": lambda: bsgo.enclose(bsgo.parameters("a b")[0] * x, {x: (0, 1)}),
    r"\by\b": lambda: bsgo.enclose(x * y, {x: (0, 1)}),
    "method must be": lambda: bsgo.contract([x <= 1], {x: (0, 2)}, method="newton"),
    "no variable": lambda: cubic_patch().derivative(y),
    "tolerance": lambda: cubic_patch().vertex_condition(-1),
    "range of doubles": lambda: bsgo.patch(1e200 * x**2, {x: (0, 1e100)}),
    "beyond the range": lambda: bsgo.patch(1e-300 * x**2, {x: (0, 1e150)}),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_bad_input_is_refused_with_its_cause(cause):
    with pytest.raises(bsgo.ModelError, match=cause):
        REFUSALS[cause]()


def test_to_scipy_refuses_a_side_that_is_a_point():
    pytest.importorskip("scipy")
    with pytest.raises(bsgo.ModelError, match="point"):
        bsgo.patch(x, {x: (1, 1)}).to_scipy()


def test_to_scipy_names_the_extra_that_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.interpolate", None)
    with pytest.raises(ImportError, match=r"\[scipy\]"):
        cubic_patch().to_scipy()

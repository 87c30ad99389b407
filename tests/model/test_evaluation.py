import numpy as np
import pytest

import bsgo
from bsgo import ModelError, Polynomial
from bsgo.model import exact_value

x, y = bsgo.variables("x y")
p = x**2 * y - 3


def test_every_way_to_give_a_point():
    assert p(2, 5) == p([2, 5]) == p(y=5, x=2) == p({x: 2, "y": 5, "other": 0}) == 17
    assert type(p(2, 5)) is float
    assert Polynomial("x10 - x2")(1, 3) == 2


def test_arrays_of_points():
    points = np.random.default_rng(0).normal(size=(4, 3, 2))
    np.testing.assert_allclose(p(points), points[..., 0] ** 2 * points[..., 1] - 3)
    assert p(x=[[1], [2]], y=[1, 2]).tolist() == [[-2, -1], [1, 5]]
    assert (x**2)([1, 2, 3]).tolist() == (x**2)([[1], [2], [3]]).tolist() == [1, 4, 9]
    assert Polynomial(2)(np.zeros((3, 2))).tolist() == Polynomial(2)(x=[0] * 3).tolist() == [2] * 3
    assert p(np.empty((0, 2))).shape == (0,)


def test_cancellation_loses_no_digits():
    hard = (x - 5000) ** 4 * (x - 5001) ** 2 - 0.25
    grid = np.linspace(4990, 5010, 41)
    exact = [float(exact_value(hard, {"x": value})) for value in grid]
    np.testing.assert_allclose(hard(grid), exact, rtol=1e-9)


def test_overflow_and_nan():
    assert (x**2 - y**2 + 1)(1e200, 1e200) == 1
    assert (-(x**2))(1e200) == -np.inf
    assert np.isnan(p(np.nan, 1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: p(x=1), "no value is given for 'y'"),
        (lambda: p([1, 2, 3]), "takes 2 values"),
        (lambda: p(1, y=2), "all by name"),
        (lambda: p([1, 2], [1, 2, 3]), "broadcast"),
        (lambda: p("a", 1), "real numbers"),
        (lambda: p(1j, 1), "real numbers"),
        (lambda: p(y, x), "real numbers"),
    ],
)
def test_bad_points(call, cause):
    with pytest.raises(ModelError, match=cause):
        call()

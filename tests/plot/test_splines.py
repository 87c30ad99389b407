import numpy as np
import pytest

import bsgo
from bsgo import plot
from tests.plot.pictures import legend_of, line_of

CUBIC = "3.371*x^3 - 10.10*x^2 + 8.233*x + 2"


def test_figure_1():
    ax = plot.control_polygon(CUBIC, {"x": (0, 2)})
    enclosures = {"1 segment: [-0.4893, 7.489]", "2 segments: [2, 5.034]", "3 segments: [2, 5.034]"}
    assert legend_of(ax) == {"polynomial", *enclosures}
    assert line_of(ax, "2 segments")[:, 0] == pytest.approx([0, 1 / 3, 1, 5 / 3, 2])


def test_a_constant_has_a_flat_polygon():
    ax = plot.control_polygon(3, {"x": (0, 2)}, segments=2)
    assert line_of(ax, "2 segments").tolist() == [[0.5, 3], [1.5, 3]]


@pytest.mark.parametrize(("degree", "segments"), [(1, 1), (3, 1), (3, None), (6, 20)])
def test_basis_and_coefficients_give_the_polynomial(degree, segments):
    polynomial = bsgo.Polynomial.from_tensor(np.random.default_rng(0).normal(size=degree + 1))
    lines = plot.basis(degree, segments, (-1, 2)).lines
    splines = np.array([line.get_ydata() for line in lines])
    coefficients = bsgo.patch(polynomial, [(-1, 2)], segments=segments).coefficients
    assert coefficients @ splines == pytest.approx(polynomial(lines[0].get_xdata()))
    assert splines.min() >= 0 and splines.sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: plot.control_polygon("x*y", [(0, 1)] * 2), "one variable; the bounds have"),
        (lambda: plot.control_polygon("x", [(0, None)]), "finite"),
        (lambda: plot.control_polygon("x", [(1, 1)]), "no point"),
        (lambda: plot.control_polygon("x", [(0, 1)], segments=[]), "segments"),
        (lambda: plot.control_polygon("x", [(0, 1)], segments=[1, 0]), "segments"),
        (lambda: plot.basis(2.5), "degree"),
        (lambda: plot.basis(2, -1), "segments"),
        (lambda: plot.basis(2, 2, (0, np.inf)), "finite"),
    ],
)
def test_bad_input_opens_no_figure(draw, cause, pyplot):
    with pytest.raises(bsgo.ModelError, match=cause):
        draw()
    assert not pyplot.get_fignums()

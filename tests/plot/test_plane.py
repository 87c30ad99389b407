import numpy as np
import pytest

import bsgo
from bsgo import plot
from bsgo.problems import PAPER
from tests.plot.pictures import legend_of, line_of

HIMMELBLAU = "(x^2 + y - 11)^2 + (x + y^2 - 7)^2"
SQUARE, PLANE = [(-5, 5)] * 2, [(None, None)] * 2


def drawn(problem, **options):
    return plot.search(bsgo.solve(problem, trace=True, **options))


def view_of(ax):
    return np.array([ax.get_xlim(), ax.get_ylim()])


def tiles_on(ax):
    """By reason, the boxes as drawn, cut to the view."""
    view = view_of(ax)
    return {
        shapes.get_label(): np.clip(
            [path.vertices[[0, 2]].T for path in shapes.get_paths()], view[:, :1], view[:, 1:]
        )
        for shapes in ax.collections
        if not shapes.get_label().startswith("_")
    }


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (PAPER["P3"], {"method": "basic"}),
        (PAPER["P3"], {"method": "improved"}),
        (PAPER["P3"], {"method": "basic", "node_limit": 10}),
        (PAPER["P3"], {}),
        (PAPER["P1"], {}),
        (bsgo.Problem(HIMMELBLAU, PLANE), {"all_minimizers": True}),
        (bsgo.Problem(HIMMELBLAU, SQUARE, "x*y <= 5", integers=["x", "y"]), {}),
        (bsgo.Problem("(x - 5000)^2*(y - 5001)", [(4990, 5010)] * 2), {}),
        (bsgo.Problem("x + y", SQUARE, ["x^2 + y^2 <= 1", "x*y >= 2"]), {"method": "basic"}),
    ],
)
def test_tiles_cover_the_view_once(problem, options):
    ax = drawn(problem, **options)
    view, boxes = view_of(ax), np.concatenate(list(tiles_on(ax).values()))
    points = np.random.default_rng(0).uniform(view[:, 0], view[:, 1], (500, 1, 2))
    inside = ((boxes[..., 0] <= points) & (points <= boxes[..., 1])).all(axis=2)
    assert (inside.sum(axis=1) == 1).all()


def test_colours_and_dots_tell_the_truth():
    problem = PAPER["P3"]
    ax = drawn(problem, method="improved")

    def violation(points):
        return np.max([constraint.body(points) for constraint in problem.constraints], axis=0)

    tiles = tiles_on(ax)
    assert set(tiles) == {"infeasible", "cut off", "contracted", "settled"} < legend_of(ax)
    for reason in "infeasible", "contracted":
        assert (violation(tiles[reason].mean(axis=2)) > 0).all()
    dots = line_of(ax, "_region")
    assert len(dots) > 100 and (violation(dots) <= 0).all()
    assert line_of(ax, "minimizer")[0] == pytest.approx([2.3295202, 3.1784931])


def test_an_equality_is_a_curve():
    ax = drawn(bsgo.Problem("x + y", SQUARE, ["x^2 + y^2 == 4", "x >= 0"]))
    assert {"equality", "inequalities hold"} < legend_of(ax)
    assert np.hypot(*ax.collections[-1].get_paths()[0].vertices.T) == pytest.approx(2, abs=1e-3)


def test_maximizers_of_free_variables_are_in_view():
    problem = bsgo.Problem("x*y", PLANE, "x^2 + y^2 <= 200", sense="max")
    ax = drawn(problem, all_minimizers=True)
    assert np.abs(line_of(ax, "maximizer")) == pytest.approx(np.full((2, 2), 10), abs=1e-3)
    assert ((np.abs(view_of(ax)) > 15) & (np.abs(view_of(ax)) < 50)).all()


@pytest.mark.parametrize(
    ("problem", "options", "title", "present", "absent"),
    [
        (bsgo.Problem("x", SQUARE, "x + y >= 20"), {}, "infeasible", "infeasible", "feasible"),
        (bsgo.Problem("x^3 - y", PLANE), {}, "unbounded", "objective", "minimizer"),
        (bsgo.Problem(1, {"x": (0, 1), "y": (0, 1)}), {}, "optimal", "minimizer", "objective"),
        (bsgo.Problem(HIMMELBLAU, [(1, 1), (-5, 5)]), {}, "optimal", "minimizer", "open"),
        (bsgo.Problem("x^40 + y", [(-1e9, 1e9), (0, 1)]), {}, "optimal", "minimizer", "open"),
        (PAPER["P3"], {"method": "basic", "node_limit": 3}, "node limit", "open", "minimizer"),
        (PAPER["P3"], {"node_limit": 0}, "node limit", "open", "minimizer"),
    ],
)
def test_unusual_searches(problem, options, title, present, absent):
    ax = drawn(problem, **options)
    assert ax.get_title().startswith(title)
    assert present in legend_of(ax) and absent not in legend_of(ax)
    assert np.abs(view_of(ax)).max() <= 1e9


def test_a_family_is_drawn_at_its_parameters():
    x, y = bsgo.variables("x y")
    family = bsgo.Problem(x + y, SQUARE, x**2 + y**2 <= bsgo.parameters("a"))
    dots = line_of(drawn(family, parameters={"a": 9}), "_region")
    assert 2.8 < np.hypot(*dots.T).max() <= 3


def test_view():
    result = bsgo.solve(PAPER["P3"], trace=True)
    ax = plot.search(result, view={"x2": (0, 1), bsgo.variables("x1"): (1, 3)})
    assert view_of(ax).tolist() == [[1, 3], [0, 1]] and "minimizer" not in legend_of(ax)
    for view in [(0, 1)], [(0, 1), (1, 1)], [(0, 1), (0, None)], {"x1": (0, 1)}, "all":
        with pytest.raises(bsgo.ModelError, match="view"):
            plot.search(result, view=view)


def test_needs_two_variables():
    with pytest.raises(bsgo.ModelError, match="two variables, and this one has 3"):
        drawn(PAPER["P5"])

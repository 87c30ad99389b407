import numpy as np
import pytest

import bsgo
from bsgo import plot
from bsgo.problems import PAPER
from tests.plot.pictures import legend_of, line_of


@pytest.mark.parametrize(("sense", "label", "sign"), [("min", "lower", 1), ("max", "upper", -1)])
def test_lines_close_in_on_the_result(sense, label, sign):
    five = PAPER["P8"]
    problem = bsgo.Problem(sign * five.objective, five.bounds, five.constraints, sense=sense)
    result = bsgo.solve(problem, method="basic", trace=True)
    ax = plot.convergence(result)
    bound, incumbent = line_of(ax, f"{label} bound"), line_of(ax, "incumbent")
    assert bound[-1].tolist() == [result.nodes, result.bound]
    assert incumbent[-1].tolist() == [result.nodes, result.fun]
    assert sign * bound[0, 1] < -20 and (sign * np.diff(bound[:, 1]) >= 0).all()
    assert (sign * np.diff(incumbent[:, 1]) <= 0).all()


def test_one_node_shows_markers_and_no_rounding_noise():
    result = bsgo.minimize("x + 5", [(0, 1)], trace=True)
    ax = plot.convergence(result)
    assert result.nodes == 1 and all(line.get_marker() != "None" for line in ax.lines)
    assert ax.get_ylim()[0] < 4.9 and ax.get_ylim()[1] > 5.1


def test_infeasible_at_the_root_says_so():
    ax = plot.convergence(bsgo.minimize("x", [(0, 1)], "x^2 >= 2", trace=True))
    assert ax.get_title().startswith("infeasible") and not legend_of(ax)
    assert "no point" in ax.texts[0].get_text()


def test_unbounded_has_no_bound_to_draw():
    result = bsgo.minimize("x^3", [(None, None)], trace=True)
    assert legend_of(plot.convergence(result)) == {"incumbent"}


@pytest.mark.parametrize("draw", [plot.convergence, plot.search])
def test_needs_a_recorded_result(draw):
    with pytest.raises(bsgo.ModelError, match="trace=True"):
        draw(bsgo.solve(PAPER["P3"]))
    with pytest.raises(bsgo.ModelError, match="Result"):
        draw(PAPER["P3"])

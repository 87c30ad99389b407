import functools

import numpy as np
import pytest

import bsgo
from bsgo.problems import PAPER
from tests.solver.examples import assert_point_is_right, holds

# The optimum, the number of minimizers, and one of them.
ANSWERS = {
    "P1": (0.0685717149858487, 1, (0.25709854, 0.04971978)),
    "P2": (-4, 1, (-1, 1)),
    "P3": (-5.508013271595274, 1, (2.32952020, 3.17849307)),
    "P4": (0.7417819582470549, 1, (0.12940952, 0.48296291)),
    "P5": (-4, 2, (0.5, 0, 3)),
    "P6": (0, 9, (3, 2, 0)),
    "P7": (1.089863971418939, 1, (1.12753401, 1.28202721, 1.01797279, 1.08986397)),
    "P8": (-17, 1, (1, 1, 0, 1, 0)),
    "P9": (-361.5, 1, (0, 1, 0, 1, 1, 20)),
    "P10": (2994.471066146820, 1, (3.5, 0.7, 17, 7.3, 7.71531991, 3.35021467, 5.28665446)),
    "STP1": (-11, 1, (1, 0, 0, 1, 0)),
}
RUNS = [
    (name, method)
    for name in ANSWERS
    for method in ("auto", "basic", "improved")
    if (name, method) != ("P10", "basic")
]


@functools.cache
def solved(name, method):
    return bsgo.solve(PAPER[name], method=method, all_minimizers=True)


@pytest.mark.parametrize(("name", "method"), RUNS)
def test_the_optimum_and_each_minimizer_once(name, method):
    optimum, count, minimizer = ANSWERS[name]
    result = solved(name, method)
    assert result.status == "optimal"
    assert "not isolated" not in result.message
    assert result.bound <= optimum
    assert result.fun == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert len(result.minimizers) == count
    assert np.abs(result.minimizers - minimizer).max(axis=1).min() < 1e-3
    assert holds(result.boxes, minimizer, slack=1e-8)
    assert_point_is_right(PAPER[name], result)


def test_basic_keeps_a_valid_bound_on_p10():
    result = bsgo.solve(PAPER["P10"], method="basic", node_limit=2000)
    assert result.status == "node_limit"
    assert 2000 < result.bound <= ANSWERS["P10"][0]


def test_improved_subdivides_less_than_basic():
    names = [name for name in ANSWERS if name != "P10"]
    fewer = [solved(n, "improved").subdivisions < solved(n, "basic").subdivisions for n in names]
    assert sum(fewer) >= 9


@pytest.mark.parametrize("name", ANSWERS)
def test_verify_encloses_the_optimum(name):
    lower, upper = bsgo.solve(PAPER[name], verify=True).enclosure
    optimum = ANSWERS[name][0]
    assert lower <= optimum <= upper + 1e-15 * abs(optimum)
    assert upper - lower <= 1.1e-6 * max(1, abs(optimum))


@pytest.mark.parametrize("segments", [1, 3, 9])
@pytest.mark.parametrize("method", ["auto", "improved"])
def test_any_number_of_segments(method, segments):
    result = bsgo.solve(PAPER["P3"], method=method, segments=segments)
    assert result.fun == pytest.approx(ANSWERS["P3"][0], rel=1e-6)


@pytest.mark.parametrize("method", ["basic", "improved"])
@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (bsgo.Problem("x", {"x": (0, None)}), "finite bounds, and '?x"),
        (bsgo.Problem("x", {"x": (0, 1)}, integers=["x"]), "integer"),
        (bsgo.Problem("+".join(f"x{i}^2" for i in range(30)), [(0, 1)] * 30), "too large"),
    ],
)
def test_what_the_papers_methods_cannot_take(method, problem, cause):
    with pytest.raises(bsgo.ModelError, match=cause):
        bsgo.solve(problem, method=method)

import re

from hypothesis import given
from hypothesis import strategies as st

import bsgo
from bsgo import Polynomial, Problem
from bsgo.model import from_terms
from tests.model.strategies import quick


def mathematics(value):
    return value._repr_latex_().removeprefix(r"$\displaystyle ").removesuffix("$")


def test_polynomials_and_constraints():
    assert mathematics(Polynomial("x12^2/3 - 2.5e-9*alpha*flow_in + 100")) == (
        r"-2.5 \cdot 10^{-9} \, \alpha \, \mathrm{flow\_in} + \frac{1}{3} \, x_{12}^{2} + 100"
    )
    assert mathematics(0.1 * bsgo.variables("x") >= 2) == r"0.1 \, x \ge 2"


def test_problem():
    problem = Problem("x", {"x": (0, None)}, "x^2 == 4", integers="x", sense="max")
    assert mathematics(problem) == (
        r"\begin{array}{ll} \text{maximize} & x \\ \text{subject to} & x^{2} = 4 \\ "
        r" & x \in [0, \infty) \cap \mathbb{Z} \end{array}"
    )


def test_long_things_are_abbreviated():
    x = bsgo.variables("x", 500)
    shown = mathematics(Problem(x.sum() + bsgo.variables("y" * 999), [(0, 1)] * 501, x <= 1))
    assert len(shown) < 1200
    assert all(part in shown for part in ("489 more terms", "488 more constraints", "489 more var"))
    assert len(mathematics(bsgo.variables("y" * 999))) < 60


@quick
@given(st.text("\\{}$%&#_^~<>\n ahref", min_size=1))
def test_a_name_cannot_become_markup(name):
    shown = mathematics(from_terms({((f"#{name}", 1),): 1})).removeprefix(r"\mathrm{")[:-1]
    inert = r"\\[#$%&_{} ]|\{\\(backslash|wedge|sim|lt|gt)\}|\{[.?]\}|[a-z]"
    assert re.fullmatch(f"({inert})*", shown)

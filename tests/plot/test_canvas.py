import subprocess
import sys

import pytest

import bsgo
from bsgo import plot

DRAWINGS = {
    "basis": lambda **options: plot.basis(2, **options),
    "control_polygon": lambda **options: plot.control_polygon("x^2", [(0, 1)], **options),
    "convergence": lambda **options: plot.convergence(traced(), **options),
    "search": lambda **options: plot.search(traced(), **options),
}


def traced():
    return bsgo.solve(bsgo.problems.PAPER["P3"], trace=True)


def test_importing_bsgo_leaves_matplotlib_alone():
    code = "import bsgo, sys; bsgo.plot.search; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", plot.__all__)
def test_draws_on_the_given_axes_alone(name, pyplot):
    figure, (given, current) = pyplot.subplots(1, 2)
    assert DRAWINGS[name](ax=given) is given
    assert given.has_data() and not current.has_data()
    assert pyplot.get_fignums() == [figure.number]
    with pytest.raises(bsgo.ModelError, match="one Matplotlib Axes"):
        DRAWINGS[name](ax=figure)


@pytest.mark.parametrize("name", plot.__all__)
def test_legend_of_a_new_figure_is_inside_it_and_below_the_labels(name):
    ax = DRAWINGS[name]()
    ax.figure.canvas.draw()
    if name != "basis":
        box = ax.get_legend().get_window_extent()
        assert ax.figure.bbox.contains(*box.min) and ax.figure.bbox.contains(*box.max)
        assert box.y1 <= ax.xaxis.label.get_window_extent().y0 + 1


@pytest.mark.parametrize("name", plot.__all__)
def test_missing_matplotlib_names_the_extra(name, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setitem(sys.modules, "matplotlib.pyplot", None)
        with pytest.raises(ImportError, match=r"\[plot\] extra"):
            DRAWINGS[name]()


@pytest.mark.parametrize("name", ["$a_$", r"$\oops$", "_rate", "a_1^2"])
def test_names_stay_text(name):
    odd = bsgo.Polynomial.from_exponents([[2]], [1], [name])
    result = bsgo.minimize(odd, {"x": (0, 1), name: (0, 1)}, trace=True)
    for axis in plot.search(result).yaxis, plot.control_polygon(odd, {name: (0, 1)}).xaxis:
        assert axis.get_label_text() == name and not axis.label.get_parse_math()

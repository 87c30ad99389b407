import warnings

import pytest


@pytest.fixture(autouse=True)
def pyplot():
    """Renders every figure that a test leaves, so that a warning or a bad label fails it."""
    module = pytest.importorskip("matplotlib.pyplot")
    module.switch_backend("agg")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield module
        try:
            for number in module.get_fignums():
                module.figure(number).canvas.draw()
        finally:
            module.close("all")

"""Pictures of the B-spline form and of a search.

Each function draws on `ax`, or on a new figure, and returns the Axes. Matplotlib is imported at
the first call.
"""

from bsgo.plot.history import convergence
from bsgo.plot.plane import search
from bsgo.plot.splines import basis, control_polygon

__all__ = ["basis", "control_polygon", "convergence", "search"]

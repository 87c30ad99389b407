"""A search of two variables as rectangles, each with the reason that it left the search.

Boxes have shape (count, 2, 2): box, variable, end.
"""

import numpy as np

from bsgo.solver.result import Reals, Result, Status, Trace

FINISHED = (Status.OPTIMAL, Status.INFEASIBLE)


def tiles_of(result: Result, trace: Trace) -> dict[str, Reals]:
    """A discarded box counts whole, since what a contractor leaves of it may be no box at all."""
    problem = trace.problem
    # A whole number stands for the unit interval around it, or its boxes would have no area.
    cell = np.outer([name in problem.integers for name in problem.bounds], [-0.5, 0.5])
    before, after = trace.boxes + cell, trace.contracted + cell
    infeasible, cut_off = trace.outcomes == "infeasible", trace.outcomes == "cut_off"
    kept = ~(infeasible | cut_off)
    return {
        "open": result.boxes[: 0 if result.status in FINISHED else None] + cell,
        "infeasible": before[infeasible],
        "cut off": before[cut_off],
        "contracted": margins(before[kept], after[kept]),
        "settled": after[trace.outcomes == "settled"],
    }


def margins(outer: Reals, inner: Reals) -> Reals:
    """What lies between nested boxes: up to four strips for each pair."""
    rest, strips = outer.copy(), []
    for variable, end in np.ndindex(2, 2):
        strip = rest.copy()
        strip[:, variable, 1 - end] = rest[:, variable, end] = inner[:, variable, end]
        strips.append(strip[strip[:, variable, 0] < strip[:, variable, 1]])
    return np.concatenate(strips)


def corners_within(boxes: Reals, view: Reals) -> Reals:
    """Four corners for each box that meets the view, with far and infinite sides brought close."""
    meets = (boxes[..., 0] <= view[:, 1]) & (boxes[..., 1] >= view[:, 0])
    width = view[:, 1:] - view[:, :1]
    near = np.clip(boxes[meets.all(axis=1)], view[:, :1] - width, view[:, 1:] + width)
    return np.stack([near[:, 0, [0, 1, 1, 0]], near[:, 1, [0, 0, 1, 1]]], axis=-1)

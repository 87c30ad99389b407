"""From the clusters of all slices to one point and one box per distinct minimizer."""

from typing import NamedTuple

import numpy as np

from bsgo.preparation.prepared import Reals
from bsgo_kernels.search.settled import CLUSTER_BOUND, CLUSTER_POINT, CLUSTER_VALUE, SAME_MINIMIZER
from bsgo_kernels.search.slices import CONTINUUM

MOST_CLUSTERS = 2000  # merging takes quadratic time; the rest are given as boxes alone


class Minimizers(NamedTuple):
    points: Reals
    boxes: Reals
    isolated: bool


def merge(clusters: Reals, near: Reals) -> Reals:
    """Join clusters that lie within `near` of each other. Each keeps its best point."""
    size = len(near)
    point = slice(CLUSTER_POINT, CLUSTER_POINT + size)
    lower, upper = slice(point.stop, point.stop + size), slice(point.stop + size, None)
    merged, count = np.empty_like(clusters), 0
    for cluster in clusters:
        while True:
            others = merged[:count]
            apart = np.maximum(others[:, lower] - cluster[upper], cluster[lower] - others[:, upper])
            beside = (apart <= near).all(axis=1)
            if np.isfinite(cluster[CLUSTER_VALUE]):
                beside |= (np.abs(others[:, point] - cluster[point]) <= near).all(axis=1)
            if not beside.any():
                break
            group = np.vstack([others[beside], cluster])
            cluster = group[group[:, CLUSTER_VALUE].argmin()].copy()
            cluster[lower], cluster[upper] = (
                group[:, lower].min(axis=0),
                group[:, upper].max(axis=0),
            )
            count -= int(beside.sum())
            merged[:count] = others[~beside]
        merged[count] = cluster
        count += 1
    return merged[:count]


@np.errstate(over="ignore", invalid="ignore")  # a box may be unbounded, or nearly
def distinct_minimizers(
    parts: list[Reals], best: Reals, value: float, tolerance: float, ranges: Reals
) -> Minimizers:
    """`best` is the incumbent, which comes first. `ranges` are the widths of the bounds."""
    size = len(best)
    clusters = np.concatenate([*parts, [[value, -np.inf, *best, *best, *best]]])
    clusters = clusters[clusters[:, CLUSTER_BOUND] <= value + tolerance]
    clusters = clusters[np.argsort(clusters[:, CLUSTER_VALUE], kind="stable")]
    clusters[0, CLUSTER_VALUE] = np.finfo(float).min
    near = SAME_MINIMIZER * np.minimum(1.0, ranges)
    merged, rest = merge(clusters[:MOST_CLUSTERS], near), clusters[MOST_CLUSTERS:]
    merged = merged[np.argsort(merged[:, CLUSTER_VALUE], kind="stable")]
    points = merged[merged[:, CLUSTER_VALUE] <= value + tolerance, CLUSTER_POINT:][:, :size]
    sides = np.concatenate([merged, rest])[:, CLUSTER_POINT + size :]
    boxes = sides.reshape(len(sides), 2, size).transpose(0, 2, 1)
    widths = boxes[..., 1] - boxes[..., 0]
    sizes = np.minimum(ranges, 1.0 + np.minimum(np.abs(boxes[..., 0]), np.abs(boxes[..., 1])))
    wide = (widths > CONTINUUM * sizes) | np.isinf(widths)
    return Minimizers(points, boxes, not wide.any() and len(rest) == 0)

"""From pytest-benchmark's records to Markdown. Times are medians."""

import math
from collections import defaultdict
from statistics import geometric_mean

from bench.paper.published import PUBLISHED
from bench.paper.test_solves import TIME_LIMIT
from bench.peers.cases import PAPER_OPTIMA
from bench.peers.markdown import figure, table
from bsgo.problems import PAPER

METHODS = ("basic", "improved")


def report(records):
    """Each group maps a way of doing the job to its seconds and its extra information."""
    groups = defaultdict(dict)
    for record in records:
        run = {"seconds": record["stats"]["median"], **record["extra_info"]}
        groups[record["group"]][record["params"]["way"]] = run
    solves = {name: groups.pop(name) for name in PAPER}
    parts = [
        *minima(solves),
        *subdivisions(solves),
        *times(solves),
        *patches(groups.values()),
        *whole_solves(solves),
    ]
    return "\n\n".join(parts)


def minima(solves):
    header = ["Problem", "Variables", "Constraints", "Paper", "Exact", "Basic", "Improved"]
    rows = [
        [
            name,
            len(PAPER[name].bounds),
            len(PAPER[name].constraints),
            PUBLISHED[name].minimum,
            *map(decimal, [PAPER_OPTIMA[name], *by_method(runs, "fun")]),
            runs["improved"]["minimizers"],
        ]
        for name, runs in solves.items()
    ]
    yield "## Table 1: global minima"
    yield table([*header, "Minimizers"], rows)
    yield f"n/a: not finished in {TIME_LIMIT:g} s, or for the paper in an hour."


def decimal(value):
    return "n/a" if math.isnan(value) else f"{round(value, 7) + 0.0:.12g}"


def by_method(runs, key):
    return [runs[method][key] if runs[method]["solved"] else math.nan for method in METHODS]


def with_reduction(basic, improved, scale=1):
    reduction = "n/a" if math.isnan(basic) else f"{1 - improved / basic:.0%}"
    return [figure(scale * basic), figure(scale * improved), reduction]


def side_by_side(solves, key, scale, our_unit, their_unit):
    header = ["Problem", f"Basic{our_unit}", f"Improved{our_unit}", "Reduction"]
    header += [f"Paper: basic{their_unit}", f"Paper: improved{their_unit}", "Paper: reduction"]
    rows = [
        [
            name,
            *with_reduction(*by_method(runs, key), scale),
            *with_reduction(*getattr(PUBLISHED[name], key)),
        ]
        for name, runs in solves.items()
    ]
    return table(header, rows)


def wins(solves, key):
    """An unfinished run counts with what it had spent."""
    count = sum(runs["improved"][key] < runs["basic"][key] for runs in solves.values())
    return f"{count} of {len(solves)}"


def subdivisions(solves):
    yield "## Table 2: subdivisions"
    yield side_by_side(solves, "subdivisions", 1, "", "")
    yield f"Improved needs fewer subdivisions on {wins(solves, 'subdivisions')} problems."


def times(solves):
    yield "## Table 3: time"
    yield side_by_side(solves, "seconds", 1e3, " (ms)", " (s)")
    yield (
        f"Improved is faster on {wins(solves, 'seconds')} problems. A time is one `solve` of a"
        " prepared problem. The paper's are from MATLAB on another machine, so only the"
        " reductions compare."
    )


def patches(groups):
    header = ["Coefficients", "bsgo, called (µs)", "bsgo, compiled (µs)", "NumPy (µs)"]
    header += ["tensordot (µs)", "NumPy / called", "NumPy / compiled"]
    header += ["tensordot / called", "tensordot / compiled"]
    rows = []
    for runs in groups:
        ways = [runs[way] for way in ("called", "compiled", "numpy", "tensordot")]
        costs = [1e6 * run["seconds"] / run["patches"] for run in ways]
        ratios = [f"{figure(theirs / ours)}×" for theirs in costs[2:] for ours in costs[:2]]
        rows.append([f"{ways[0]['size']:,}", *map(figure, costs), *ratios])
    yield "## Patch recomputation against NumPy"
    yield table(header, rows)
    yield (
        "One patch and its enclosure on a new sub-box, for a polynomial with every term present."
        " *Called* includes a call from Python for each patch; *compiled* is from compiled code,"
        " as in a search. Both include the rounding radius. *NumPy* builds the basis matrices,"
        " applies `np.tensordot` per axis and takes the minimum and maximum. *tensordot* is"
        " those calls alone, with the matrices given."
    )


def whole_solves(solves):
    header = ["Problem", "bsgo: subdivisions", "NumPy: subdivisions", "bsgo (ms)", "NumPy (ms)"]
    rows, ratios = [], []
    for name, runs in solves.items():
        if "numpy" in runs:
            both = runs["basic"], runs["numpy"]
            ratios.append(both[1]["seconds"] / both[0]["seconds"])
            counts = [figure(run["subdivisions"]) for run in both]
            milliseconds = [figure(1e3 * run["seconds"]) for run in both]
            rows.append([name, *counts, *milliseconds, f"{figure(ratios[-1])}×"])
    yield "## The basic algorithm against the same in NumPy"
    yield table([*header, "NumPy / bsgo"], rows)
    yield f"Geometric mean {figure(geometric_mean(ratios))}×, least {figure(min(ratios))}×."

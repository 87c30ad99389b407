"""Time and memory of a batch, and of one ten times as large, each in a process of its own."""

from typing import NamedTuple

import numpy as np

from bench.peers.child import Child, peak_megabytes, reset_peak_memory
from bench.peers.markdown import figure, verdict
from bench.throughput.directions import directions, family, solve_batch
from bench.throughput.workload import Row, timed

INSTANCES = 100_000
FACTOR = 10
PATIENCE_SECONDS = 1800
# What still counts as linear time, and as a constant.
TIME_SLACK = 1.15
MEMORY_SLACK_MEGABYTES = 10


class Usage(NamedTuple):
    seconds: float
    unsolved: int
    output_megabytes: float
    # The peak, beyond the process with its inputs and beyond the outputs.
    extra_megabytes: float


def usage(count, seed):
    problem, parameters = family(), directions(count, seed)
    solve_batch(problem, directions(2, 0))
    reset_peak_memory()
    before = peak_megabytes()
    seconds, batch = timed(solve_batch, problem, parameters)
    growth = peak_megabytes() - before
    fields = vars(batch).values()
    outputs = sum(field.nbytes for field in fields if isinstance(field, np.ndarray)) / 1e6
    return Usage(seconds, int(np.sum(batch.status != "optimal")), outputs, growth - outputs)


def measure(settings):
    counts = settings.count(INSTANCES), FACTOR * settings.count(INSTANCES)
    usages = []
    for count in counts:
        with Child() as child:
            usages.append(child.call(PATIENCE_SECONDS, usage, count, settings.seed))
    small, large = usages
    ratio = large.seconds / small.seconds
    extra = large.extra_megabytes - max(small.extra_megabytes, 0.0)
    is_met = ratio <= FACTOR * TIME_SLACK and extra <= MEMORY_SLACK_MEGABYTES
    details = [
        f"{count:,}: {figure(u.seconds)} s, outputs {u.output_megabytes:.1f} MB, "
        f"further memory {u.extra_megabytes:.1f} MB, {u.unsolved} unsolved"
        for count, u in zip(counts, usages, strict=True)
    ]
    return Row(
        f"{counts[0]:,} against {counts[1]:,} instances",
        f"≤ {FACTOR * TIME_SLACK:g}× the time, ≤ {MEMORY_SLACK_MEGABYTES} MB besides the arrays",
        verdict(is_met and not small.unsolved and not large.unsolved),
        f"{ratio:.2f}×, {extra:+.1f} MB",
        "; ".join(details),
    )

"""The search beyond its first slice: hand out the best boxes, take back what is still open."""

import math
import random
import threading
import time
from typing import Any

import numpy as np

from bsgo.preparation.prepared import Arena
from bsgo.solver.exact_aids import Cover, ExactAids
from bsgo.solver.frontier import Frontier
from bsgo.solver.instance import Instance
from bsgo.solver.result import Progress, Status, gap_between
from bsgo.solver.slices import (
    Report,
    Task,
    first_settings,
    nodes_for,
    run_slice,
    run_slice_in,
    work_for,
)
from bsgo.solver.watching import interrupts_set, progress_bar
from bsgo.solver.workers import Workers

DEPTH_FIRST_BYTES = 48 << 20  # beyond this the heap stops growing fast
PATIENCE = 1e9  # work granted to a search that is unlikely to get anywhere
ROUNDING_GAP = 1e-9  # a relative gap this small is near what doubles resolve

_identities = random.SystemRandom()


class Driver:
    def __init__(
        self, instance: Instance, arena: Arena, started: float, stop: threading.Event, cover: Cover
    ) -> None:
        self.instance, self.options, self.arena = instance, instance.options, arena
        self.started, self.stop = started, stop
        self.settings = first_settings(self.options, instance.prepared.form.varying_bounds)
        pool = arena.state.pool
        self.frontier = Frontier(instance.prepared.size, pool.width)
        self.boxes_per_slice = len(pool.heap) // (8 if self.options.method == "auto" else 3)
        self.objective_size = float(
            np.abs(np.asarray(arena.state.terms.head)[: arena.state.rows.term_start[1]]).max(
                initial=0
            )
        )
        variables = arena.state.variables
        root = np.stack([np.asarray(variables.lower), np.asarray(variables.upper)], axis=-1)
        self.ranges = np.diff(np.clip(root, -1e300, 1e300))[:, 0]
        self.aids = ExactAids(instance, self.frontier, root, cover)
        arena.owner = self.identity = _identities.getrandbits(63)
        self.since: dict[str, float] = {}
        self.isolated = True

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def lasts(self, name: str, holds: bool, patience: float) -> bool:
        """Whether a condition has held for that much work, and for as long as came before it."""
        if not holds:
            self.since.pop(name, None)
            return False
        since = self.since.setdefault(name, self.frontier.work)
        return self.frontier.work - since > max(patience, since)

    def is_hopeless(self, gap: float, tolerance: float) -> bool:
        frontier, options = self.frontier, self.options
        unlimited = options.time_limit == options.node_limit == math.inf
        blocked = max(frontier.settled_bound, frontier.global_bound) < frontier.value - tolerance
        blurred = gap <= ROUNDING_GAP * max(abs(frontier.value), self.objective_size) < math.inf
        return (
            self.lasts("blocked", blocked, PATIENCE / 2)
            or self.lasts("blurred", blurred, PATIENCE)
            or self.lasts("no bound", unlimited and frontier.bound == -math.inf, 3 * PATIENCE)
        )

    def ending(self) -> Status | None:
        """Why the search ends now, if it does."""
        frontier, options = self.frontier, self.options
        tolerance = options.tolerance(frontier.value)
        gap = frontier.value - frontier.bound if frontier.value < math.inf else math.inf
        exhausted = not frontier.heap and not frontier.lent
        if self.aids.unbounded:
            return Status.UNBOUNDED
        if frontier.bound == math.inf:
            return Status.INFEASIBLE
        if gap <= tolerance:
            self.isolated = not self.lasts(
                "closed", not exhausted, PATIENCE * (0.5 if options.method == "auto" else 2)
            )
            if exhausted or not options.isolate or not self.isolated:
                return Status.OPTIMAL
        elif exhausted or self.is_hopeless(gap, tolerance):
            return Status.PRECISION_LIMIT
        if self.stop.is_set():
            return Status.INTERRUPTED
        if frontier.nodes >= options.node_limit:
            return Status.NODE_LIMIT
        if self.seconds >= options.time_limit or self.settings.work_budget == 0.0:
            return Status.TIME_LIMIT
        return Status.MEMORY_LIMIT if frontier.memory > options.memory_limit else None

    def next_task(self, boxes: int, nodes: float, last: bool = False) -> tuple[int, Task]:
        frontier, instance = self.frontier, self.instance
        depth_first = frontier.memory > DEPTH_FIRST_BYTES
        ticket, records = frontier.lend(min(boxes, 2) if depth_first and not last else boxes)
        seconds_left = max(self.options.time_limit - self.seconds, 1e-3)
        settings = self.settings._replace(
            node_budget=nodes_for(nodes),
            work_budget=work_for(seconds_left, self.options.executor is not None),
            depth_first=depth_first,
            last_slice=last,
        )
        known = self.identity, frontier.value, frontier.point
        return ticket, Task(instance.prepared, settings, instance.numbers, *known, records)

    def progress(self) -> Progress:
        frontier, sign = self.frontier, self.instance.sign
        found = frontier.value < math.inf
        x = self.instance.user_points(frontier.point).copy() if found else None
        fun, bound = sign * frontier.value if found else math.nan, sign * frontier.bound
        return Progress(x, fun, bound, gap_between(fun, bound), frontier.nodes, self.seconds)

    def between_slices(self, bar: Any) -> Status | None:
        if bar is not None:
            bar.set_postfix_str(f"gap {self.progress().gap:.3g}", refresh=False)
            bar.update(self.frontier.nodes - bar.n)
        try:
            if self.options.callback is not None and self.options.callback(self.progress()):
                self.stop.set()
        except (KeyboardInterrupt, StopIteration):
            self.stop.set()
        status = self.ending()
        if status in (None, Status.PRECISION_LIMIT) and self.aids.due() and not self.frontier.lent:
            self.aids.apply()
            return self.ending()
        return status

    def run_here(self, bar: Any) -> Status:
        status = None
        while status is None:
            nodes = self.options.node_limit - self.frontier.nodes
            ticket, task = self.next_task(self.boxes_per_slice, nodes)
            self.frontier.absorb(run_slice_in(self.arena, task), ticket)
            status = self.between_slices(bar)
        return status

    def feed(self, workers: Workers[Task, Report]) -> None:
        frontier = self.frontier
        while workers.hungry and frontier.heap and not (frontier.lent and self.aids.due()):
            nodes = self.options.node_limit - frontier.nodes
            if nodes < math.inf:
                nodes -= sum(task.settings.node_budget for task in workers.jobs)
                nodes = math.ceil(nodes / workers.count)
            if nodes <= 0:
                return
            boxes = min(self.boxes_per_slice, 1 + len(frontier.heap) // (2 * workers.count))
            workers.submit(*self.next_task(boxes, nodes))

    def run_on_workers(self, bar: Any) -> Status:
        status = None
        with Workers(self.options, run_slice) as workers:
            while status is None:
                self.feed(workers)
                reported = False
                for ticket, report in workers.finished():
                    self.frontier.absorb(report, ticket)
                    reported = True
                status = self.between_slices(bar) if reported else self.ending()
            for ticket, report in workers.drain():
                self.frontier.absorb(report, ticket)
        for ticket in list(self.frontier.lent):
            self.frontier.take_back(ticket)
        return self.ending() or status

    def cluster_the_rest(self) -> None:
        """The minimizers would not separate. Spend a little on a point for each open region."""
        deadline = self.frontier.work + PATIENCE / 5
        while self.frontier.heap and self.frontier.work < deadline:
            ticket, task = self.next_task(self.boxes_per_slice, math.inf, last=True)
            self.frontier.absorb(run_slice_in(self.arena, task), ticket)

    def run(self, first: Report) -> Status:
        options = self.options
        self.frontier.absorb(first)
        bar_context = progress_bar(options.progress, unit=" nodes", unit_scale=True)
        with interrupts_set(self.stop), bar_context as bar:
            status = self.between_slices(bar)
            if status is None:
                status = self.run_here(bar) if options.alone else self.run_on_workers(bar)
            if status is Status.OPTIMAL and options.isolate:
                self.cluster_the_rest()
        return status

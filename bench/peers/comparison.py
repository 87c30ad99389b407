"""bsgo against the fastest peer, problem by problem. An unsolved run counts at the limit."""

import math
from statistics import geometric_mean
from typing import NamedTuple

from bench.peers.records import Record
from bench.peers.solvers import OURS, PEERS


class Contest(NamedTuple):
    ours: Record
    fastest_peer: Record

    def ratio(self, *, repeat=False):
        """The peer's time over ours."""
        return counted_seconds(self.fastest_peer) / counted_seconds(self.ours, repeat=repeat)


class Mean(NamedTuple):
    ratio: float
    count: int


class Means(NamedTuple):
    """Geometric means of the ratios, over the problems that are solved by these."""

    anyone: Mean
    some_peer: Mean
    both_sides: Mean


def counted_seconds(record, *, repeat=False):
    if not record.is_solved:
        return record.limit
    # A slow solve is run only once, and its first time stands in for a repeat.
    is_repeated = repeat and not math.isnan(record.repeat_seconds)
    return record.repeat_seconds if is_repeated else record.seconds


def by_problem(records):
    """problem -> solver -> record, for the solvers that prove their answers."""
    table = {}
    for record in records:
        if record.solver in (OURS, *PEERS):
            table.setdefault(record.problem, {})[record.solver] = record
    return table


def contests(records):
    """One per problem that both sides ran and that somebody solved."""
    found = []
    for runs in by_problem(records).values():
        peers = [runs[name] for name in PEERS if name in runs]
        if peers and OURS in runs and any(run.is_solved for run in runs.values()):
            found.append(Contest(runs[OURS], min(peers, key=counted_seconds)))
    return found


def means(entries, *, repeat=False):
    some_peer = [entry for entry in entries if entry.fastest_peer.is_solved]
    both_sides = [entry for entry in some_peer if entry.ours.is_solved]

    def mean(group):
        ratios = [entry.ratio(repeat=repeat) for entry in group]
        return Mean(geometric_mean(ratios) if ratios else math.nan, len(ratios))

    return Means(mean(entries), mean(some_peer), mean(both_sides))


def losses(entries):
    """The contests that a peer wins, the worst first."""
    return sorted((entry for entry in entries if entry.ratio() < 1), key=Contest.ratio)

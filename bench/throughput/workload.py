"""What every workload is given and returns, and the sampling of peers that they share."""

import math
from time import perf_counter
from typing import NamedTuple

from bench.peers import solvers
from bench.peers.checking import REFERENCE_TOLERANCE
from bench.peers.child import Child, ChildFailure
from bench.peers.formulation import PROVED
from bench.peers.timing import warm_up

# For one instance. Families are made of problems that take a small fraction of this.
LIMIT_SECONDS = 10.0


class Settings(NamedTuple):
    peers: list[str]
    # Multiplies the numbers of instances and the time given to each peer's sample.
    scale: float
    hard_size: int
    seed: int

    def count(self, instances):
        return max(2, round(instances * self.scale))


class Row(NamedTuple):
    workload: str
    target: str
    verdict: str
    figure: str
    detail: str


class Sample(NamedTuple):
    """A peer's times on the first instances, and how many of its answers differ from ours."""

    seconds: list[float]
    unsolved: int
    disagreements: int

    def remark(self):
        counts = {"unsolved": self.unsolved, "disagree": self.disagreements}
        extra = "".join(f", {count} {word}" for word, count in counts.items() if count)
        return f"{len(self.seconds)} instances{extra}"


def sample_peers(settings, answers_of, instances, seconds, agrees):
    """Each peer's Sample, and a remark on each peer that has none.

    `answers_of(solver module, instances)` yields the answers in turn, and `agrees(index, answer)`
    compares one with ours.
    """
    samples, remarks = {}, []
    for name in settings.peers:
        budget = seconds * settings.scale
        try:
            with Child(warm_up, name) as child:
                patience = budget + 3 * LIMIT_SECONDS
                answers = child.call(patience, _answers_within, budget, name, answers_of, instances)
        except ChildFailure as failure:
            remarks.append(f"{name} {': '.join(failure.args)}")
            continue
        if math.isnan(answers[0].seconds):
            remarks.append(f"{name} {answers[0].status}")
            continue
        proved = [(index, a) for index, a in enumerate(answers) if a.status in PROVED]
        samples[name] = Sample(
            [answer.seconds for answer in answers],
            len(answers) - len(proved),
            sum(not agrees(index, answer) for index, answer in proved),
        )
    return samples, remarks


def _answers_within(seconds, name, answers_of, instances):
    deadline = perf_counter() + seconds
    answers = []
    for answer in answers_of(solvers.load(name), instances):
        answers.append(answer)
        if perf_counter() > deadline:
            break
    return answers


def same_value(first, second):
    return abs(first - second) <= REFERENCE_TOLERANCE * max(1.0, abs(first))


def timed(function, *arguments, **options):
    start = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - start, result

"""Run each solver on each problem, strictly one at a time, and record the checked answers."""

import math
from contextlib import ExitStack

from bench.peers import solvers
from bench.peers.checking import check_point, fault_of, sharpened
from bench.peers.child import WARM_UP_SECONDS, Child, ChildFailure
from bench.peers.formulation import Answer
from bench.peers.records import Record, append_records
from bench.peers.timing import Measurement, measure, version_of, warm_up
from bsgo import ModelError

# Time beyond the limit for building the model and for noticing the limit.
GRACE_SECONDS = 3
SEEDS = {"differential_evolution": range(5)}


def run(cases, names, limit, path):
    with ExitStack() as stack:
        children = {name: stack.enter_context(Child(warm_up, name)) for name in names}
        versions = _start(children)
        for number, case in enumerate(cases, 1):
            try:
                problem = case.read()
            except ModelError as error:
                print(f"Skipping {case.name}: {error}")
                continue
            runs = [
                (name, *_measured(children[name], name, problem, limit, seed))
                for name in versions
                for seed in SEEDS.get(name, [None])
            ]
            records = list(_checked(case, problem, runs, versions, limit))
            append_records(path, records)
            summary = ", ".join(map(_summary, {r.solver: r for r in records}.values()))
            print(f"[{number}/{len(cases)}] {case.name}: {summary}", flush=True)


def _start(children):
    """The versions of the solvers that start."""
    versions = {}
    for name, child in children.items():
        try:
            versions[name] = child.call(WARM_UP_SECONDS, version_of, name)
        except ChildFailure as failure:
            print(f"Skipping {name}, which does not start: {failure.args[1]}")
    # If the kernels were compiled just now, the compiler's memory must not count as a solve's.
    if solvers.OURS in versions:
        children[solvers.OURS].stop()
    return versions


def _measured(child, name, problem, limit, seed):
    try:
        return child.call(limit + GRACE_SECONDS, measure, name, problem, limit, seed), ""
    except ChildFailure as failure:
        status, note = failure.args
        return Measurement(Answer(status)), " ".join(note.split())


def _checked(case, problem, runs, versions, limit):
    reference = sharpened(case.reference, problem, [run[1].answer for run in runs])
    missing = sum(not all(map(math.isfinite, pair)) for pair in problem.bounds.values())
    for name, measurement, note in runs:
        answer = measurement.answer
        point = check_point(problem, answer.x, strict=name == solvers.OURS)
        yield Record(
            problem=case.name,
            variables=len(problem.bounds),
            missing_bounds=missing,
            solver=name,
            version=versions[name],
            limit=limit,
            status=answer.status,
            seconds=answer.seconds,
            repeat_seconds=measurement.repeat_seconds,
            runs=measurement.runs,
            value=point.value,
            bound=answer.bound,
            violation=point.violation,
            reference=reference.value,
            peak_megabytes=measurement.peak_megabytes,
            fault=fault_of(answer, point, reference, problem.sense),
            note=note,
        )


def _summary(record):
    if record.fault:
        return f"{record.solver} WRONG"
    if record.is_solved:
        return f"{record.solver} {record.seconds * 1e3:.2f} ms"
    return f"{record.solver} {record.status}"

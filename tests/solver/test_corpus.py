"""Public problems against their published values, under a node limit."""

import csv

import bsgo
from tests.solver.examples import assert_point_is_right


def test_no_result_contradicts_the_reference(data_folder):
    folder, proved = data_folder / "corpus", 0
    with (folder / "reference.csv").open() as file:
        references = list(csv.DictReader(file))
    for reference in references:
        name, problem = reference["name"], bsgo.read(folder / f"{reference['name']}.pip")
        result = bsgo.solve(problem, node_limit=60)
        proved += result.status in ("optimal", "infeasible", "unbounded")
        if reference["kind"] == "infeasible":
            assert result.x is None, name
        if reference["value"]:
            sign, value = 1 if problem.sense == "min" else -1, float(reference["value"])
            slack = 1e-4 * max(1, abs(value))
            assert sign * (result.bound - value) <= slack, name
            assert not result.success or sign * (result.fun - value) <= slack, name
        if result.success:
            assert_point_is_right(problem, result)
    assert proved >= 0.7 * len(references)

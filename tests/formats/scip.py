"""SCIP's reading of a file, compared with a problem by its values at a random point."""

import random
import re

import pytest

from bsgo.model import exact_value

VARIABLE = re.compile(r"\[(\w+)\] <(.*)>: obj=(.*), original bounds=\[(.*),(.*)\]")
OBJECTIVE_HELPERS = {"nlobjvar", "nonlinobjvar", "quadobjvar"}


def load(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def assert_scip_agrees(path, problem, folder, names=None):
    """`names` are SCIP's names of the problem's variables, where they differ."""
    model = load(path)
    model.writeProblem(str(folder / "scip.cip"), verbose=False)
    listing = (folder / "scip.cip").read_text()
    assert model.getObjectiveSense().startswith(problem.sense)

    generator = random.Random(0)
    point = {name: generator.uniform(0.5, 1.5) for name in problem.bounds}
    own_name = dict(zip(names or problem.bounds, problem.bounds, strict=True))
    values = {theirs: point[ours] for theirs, ours in own_name.items()}
    helpers = OBJECTIVE_HELPERS - values.keys()
    objective = model.getObjoffset()
    for kind, name, cost, lower, upper in VARIABLE.findall(listing):
        if name in own_name:
            assert (kind != "continuous") == (own_name[name] in problem.integers)
            assert (float(lower), float(upper)) == pytest.approx(problem.bounds[own_name.pop(name)])
        else:
            values[name] = 0 if name in helpers else float(lower)  # a fixed constant
        objective += float(cost) * values[name]
    assert not own_name

    rows = []
    for text in re.findall(r"\[(?:non)?linear\] <.*?>: (.*);", listing):
        if any(f"<{helper}>" in text for helper in helpers):
            objective += _evaluate(re.split(" [<>=]= ", text)[0], values)
        else:
            rows += _rows(text, values)
    assert objective == _close_to(exact_value(problem.objective, point))
    assert [relation for relation, _ in rows] == [row.relation for row in problem.constraints]
    for (_, value), row in zip(rows, problem.constraints, strict=True):
        assert value == _close_to(exact_value(row.body, point))


def _close_to(exact):
    return pytest.approx(float(exact), rel=1e-9, abs=1e-7)


def _rows(text, values):
    parts = re.split(" ([<>=]=) ", text)
    sides = [_evaluate(part, values) for part in parts[::2]]
    return [
        ("<=", right - left) if relation == ">=" else (relation, left - right)
        for left, relation, right in zip(sides, parts[1::2], sides[1:], strict=False)
    ]


def _evaluate(text, values):
    text = re.sub(r"(?<=\d)<", "*<", text).replace("^", "**")
    text = re.sub(r"<(.*?)>(?:\[[BCI]\])?", lambda match: repr(values[match[1]]), text)
    assert re.fullmatch(r"[-+*/(). \de]*", text)
    return eval(text)

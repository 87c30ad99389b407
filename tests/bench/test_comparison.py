import math

import pytest

from bench.peers.comparison import contests, losses, means
from bench.peers.profile import time_ratios
from bench.peers.records import Record, append_records, read_records
from bench.peers.report import write_report


def record(problem, solver, seconds, status="optimal", fault="", repeat=math.nan):
    head = (problem, 2, 0, solver, "1", 10.0, status, seconds, repeat, 1)
    return Record(*head, 0.0, 0.0, 0.0, 0.0, 100.0, fault, "")


RECORDS = [
    record("both", "bsgo", 0.001, repeat=0.0001),
    record("both", "scip", 0.1),
    record("both", "gurobi", 0.001, fault="wrong"),
    record("both", "shgo", 0.00001, "unproved"),
    record("ours", "bsgo", 0.01),
    record("ours", "scip", math.nan, "crashed"),
    record("their|s", "bsgo", 0.5, "precision_limit"),
    record("their|s", "scip", 0.1),
    record("nobody", "bsgo", 10.1, "time_limit"),
    record("nobody", "scip", 10.5),
]


def test_means():
    anyone, some_peer, both_sides = means(contests(RECORDS))
    assert anyone == pytest.approx(((100 * 1000 * 0.01) ** (1 / 3), 3))
    assert some_peer == pytest.approx((1, 2))
    assert both_sides == pytest.approx((100, 1))
    assert means(contests(RECORDS), repeat=True).both_sides == pytest.approx((1000, 1))


def test_losses_and_profile():
    assert [entry.ours.problem for entry in losses(contests(RECORDS))] == ["their|s"]
    assert time_ratios(RECORDS) == {"bsgo": [1, 1], "scip": [1, 100], "gurobi": []}


def test_report_on_a_file_that_is_still_being_written(tmp_path):
    path = tmp_path / "models.csv"
    append_records(path, RECORDS[:4])
    append_records(path, RECORDS[4:])
    with path.open("a") as file:
        file.write("half,2,0,bsg")
    assert repr(read_records(path)) == repr(RECORDS)
    report = write_report(tmp_path)
    assert "| 10× (3) | 1× (2) | 100× (1) |" in report
    assert "| gurobi | both | optimal | wrong |" in report
    assert "| their\\|s | 2 | 0 | precision_limit | scip | 100 |" in report

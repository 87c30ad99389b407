import pytest

import bsgo
from bsgo.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command in this process, for its exit status, standard output and standard error."""
    monkeypatch.delenv("bsgo_options", raising=False)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def solve_calls(monkeypatch):
    """The options of each call to the solver."""
    calls, solve = [], bsgo.solve

    def recording(problem, **options):
        calls.append(options)
        return solve(problem, **options)

    monkeypatch.setattr(bsgo, "solve", recording)
    return calls

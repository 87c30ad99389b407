"""Time bsgo and other global solvers on the same problems, and check every answer."""

import argparse
from pathlib import Path

from bench.peers.cases import PAPER_SET, cases_in
from bench.peers.records import read_records
from bench.peers.report import write_report
from bench.peers.running import run
from bench.peers.solvers import HEURISTICS, OURS, PEERS, installed


def argument_parser():
    parser = argparse.ArgumentParser(prog="python -m bench.peers", description=__doc__)
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        help="model files, and optionally a reference.csv with the columns name, kind and value "
        "(default: the paper's problems)",
    )
    add(
        "--solvers",
        nargs="+",
        choices=(OURS, *PEERS, *HEURISTICS),
        help="default: all, but SciPy's only on the paper's problems",
    )
    add("--problems", nargs="+", default=["*"], metavar="NAME", help="names or shell patterns")
    add("--limit", type=float, default=10.0, help="seconds per solve (default: 10)")
    add("--output", type=Path, default=Path(__file__).parents[1] / "results", metavar="FOLDER")
    add("--resume", action="store_true", help="add to the set's CSV, where a run would replace it")
    add("--report", action="store_true", help="only write the report, from the CSV files so far")
    return parser


def main(arguments=None):
    parser = argument_parser()
    options = parser.parse_args(arguments)
    if options.report:
        if not any(options.output.glob("*.csv")):
            parser.error(f"there are no results in {options.output}")
    else:
        _run(options, parser)
    print(write_report(options.output))


def _run(options, parser):
    folder = options.folder
    if folder is not None and not folder.is_dir():
        parser.error(f"{folder} is not a folder")
    if not 0 < options.limit < 1e6:
        parser.error("the limit must be a positive number of seconds")
    if not (cases := cases_in(folder, options.problems)):
        parser.error("no problem matches")
    default = (OURS, *PEERS, *(() if folder else HEURISTICS))
    if not (names := installed(list(dict.fromkeys(options.solvers or default)))):
        parser.error("no solver is left to run")
    options.output.mkdir(parents=True, exist_ok=True)
    path = options.output / f"{folder.resolve().name if folder else PAPER_SET}.csv"
    if options.resume and path.exists():
        done = {record.problem for record in read_records(path)}
        cases = [case for case in cases if case.name not in done]
    else:
        path.unlink(missing_ok=True)
    run(cases, names, options.limit, path)


if __name__ == "__main__":
    main()

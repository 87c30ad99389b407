"""Measure the paper's Tables 1 to 3 and the two comparisons with NumPy, and print Markdown."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.paper.tables import report

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def main():
    argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.json"
        command = [sys.executable, "-m", "pytest", "-q", "--tb=short", Path(__file__).parent]
        command += ["--benchmark-quiet", "--benchmark-max-time=0.4", f"--benchmark-json={path}"]
        # A new process, because BLAS fixes its number of threads when it is loaded.
        if subprocess.run(command, env=os.environ | ONE_THREAD, stdout=sys.stderr).returncode:
            sys.exit("A benchmark failed, so there are no tables.")
        measured = json.loads(path.read_text())
    machine = measured["machine_info"]
    processor = machine["cpu"].get("brand_raw", machine["machine"])
    print(f"One thread of {processor}, Python {machine['python_version']}.\n")
    print(report(measured["benchmarks"]))


if __name__ == "__main__":
    main()

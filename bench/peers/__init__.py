"""bsgo against other global solvers, with every answer checked. See `python -m bench.peers -h`."""

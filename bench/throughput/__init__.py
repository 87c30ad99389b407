"""Many solves, and two threads. See `python -m bench.throughput -h`."""

"""The performance profile of Dolan and Moré."""

import importlib.util

from bench.peers.comparison import by_problem


def time_ratios(records):
    """solver -> its sorted times over the best time, on the problems that it solves."""
    ratios = {}
    for runs in by_problem(records).values():
        best = min((run.seconds for run in runs.values() if run.is_solved), default=None)
        for solver, run in runs.items():
            ratios.setdefault(solver, []).extend([run.seconds / best] if run.is_solved else [])
    return {solver: sorted(values) for solver, values in ratios.items()}


def draw_profile(records, title, path):
    """Whether there was anything to draw, and Matplotlib to draw it with."""
    ratios, count = time_ratios(records), len(by_problem(records))
    if not any(ratios.values()):
        return False
    if importlib.util.find_spec("matplotlib") is None:
        print("Skipping the profile: matplotlib is not installed.")
        return False
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    axes = figure.subplots()
    right = 2 * max(max(values, default=1) for values in ratios.values())
    for (solver, values), style in zip(ratios.items(), ("-", "--", "-.", ":"), strict=False):
        shares = [100 * solved / count for solved in [*range(len(values) + 1), len(values)]]
        label = f"{solver} ({len(values)} solved)"
        axes.step([1, *values, right], shares, style, where="post", label=label, linewidth=2)
    axes.set(xscale="log", xlim=(1, right), ylim=(0, 102))
    axes.set_xlabel("Time, as a multiple of the fastest solver's on the same problem")
    axes.set_ylabel("Problems solved within that time, %")
    axes.set_title(f"{title}: {count} problems, limit {records[0].limit:g} s", parse_math=False)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=130)
    return True

"""Run as a program: take away every rounding pad, and print the properties that then fail.

The pads are multiples of two constants, which the other kernels copy when they are imported.
"""

import importlib

from hypothesis import Phase, settings

from bsgo_kernels.arithmetic import rounding

PROPERTIES = [
    ("kernels.test_arithmetic", "directed_operations_enclose_the_exact_result", {}),
    ("kernels.test_arithmetic", "roots_enclose_the_exact_root", {}),
    ("kernels.test_arithmetic", "extended_division_keeps_every_solution", {}),
    ("properties.test_enclosures", "an_enclosure_holds_the_exact_values", {"kind": "far"}),
    *[
        ("properties.test_enclosures", "contraction_keeps_a_feasible_point", case)
        for case in ({"method": "hull", "kind": "cubic"}, {"method": "box", "kind": "cubic"})
    ],
    ("properties.test_planted", "the_default_method_keeps_a_planted_optimum", {"kind": "convex"}),
]


def fails(module, name, arguments):
    test = getattr(importlib.import_module(f"tests.{module}"), f"test_{name}")
    try:
        test(**arguments)
    except AssertionError:
        return True
    return False


if __name__ == "__main__":
    # Not quite zero, so that limits such as 1 / EPS stay numbers.
    rounding.EPS, rounding.TINY = 2.0**-200, 0.0
    settings.register_profile(
        "first failure",
        max_examples=1000,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],
        report_multiple_bugs=False,
    )
    settings.load_profile("first failure")
    for module, name, arguments in PROPERTIES:
        print("fails" if fails(module, name, arguments) else "holds", name, arguments)

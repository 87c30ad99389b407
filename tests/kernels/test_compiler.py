"""Fast-math would delete the error terms and the NaN tests that the bounds rest on."""

import math
import re

import numpy as np

from bsgo_kernels.arithmetic.double_double import two_sum
from bsgo_kernels.arithmetic.vectors import dot
from bsgo_kernels.runtime.compiler import entry, kernel


@kernel
def fragile(a: float, b: float) -> tuple[float, float, bool]:
    return (a + b) - a, a * a - b, b != b


@entry
def in_kernel(a, b):
    return fragile(a, b), two_sum(a, b)


@entry
def in_entry(a, b):
    return (a + b) - a, a * a - b, b != b


def test_sums_keep_their_order_and_their_error_terms():
    (absorbed, _, _), pair = in_kernel(1.0, 1e-20)
    assert absorbed == in_entry(1.0, 1e-20)[0] == 0.0
    assert pair == (1.0, 1e-20)


def test_products_are_not_fused():
    a = 1 + 2.0**-30
    assert in_kernel(a, a * a)[0][1] == in_entry(a, a * a)[1] == 0.0


def test_nan_is_noticed():
    assert in_kernel(1.0, math.nan)[0][2] and in_entry(1.0, math.nan)[2]


def test_a_reordering_kernel_passes_its_freedom_to_no_other_code():
    def beside_a_dot(values):
        return two_sum(dot(values, values), values[1])

    compiled = entry(beside_a_dot)
    compiled._cache.disable()  # cached code cannot be inspected
    assert compiled(np.array([1.0, 1e-20])) == (1.0, 1e-20)
    code = compiled.inspect_llvm(compiled.signatures[0])
    flags = re.findall(r"= f(?:add|sub|mul) ((?:[a-z]+ )*?)(?:double|<)", code)
    assert set(flags) == {"", "reassoc contract "}

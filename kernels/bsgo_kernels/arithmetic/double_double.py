"""Numbers as an unevaluated sum (head, tail), good to about 31 digits."""

from bsgo_kernels.arithmetic.rounding import EPS
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import fma

Pair = tuple[float, float]

# One `add_product` errs by at most this share of |a| + |b * c|, underflow aside: four roundings,
# of numbers no larger than 1/2, 1, 1 and 2 times EPS of that sum.
PAIR_EPS = 4.0 * EPS * EPS


@kernel
def two_sum(a: float, b: float) -> Pair:
    """The rounded sum and its exact error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@kernel
def add_product(a: Pair, b: Pair, c: float) -> Pair:
    """a + b * c."""
    product = b[0] * c
    low = fma(b[1], c, fma(b[0], c, -product))
    total, error = two_sum(a[0], product)
    return two_sum(total, (error + a[1]) + low)

"""Directed rounding by arithmetic. The kernels' pads are multiples of EPS and TINY, but for a
few coarser safety factors in the bound by curvature.

One operation on doubles errs by at most EPS / 2 of its result, or by 2^-1075 when it underflows.
"""

import math

from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import greatest, larger, least, smaller

EPS = 2.0**-52
TINY = 2.0**-1000  # covers 2^74 underflows, and is not subnormal, which would be slow
HUGE = 2.0**960  # sums of numbers below this cannot overflow
LARGEST = 1.7976931348623157e308
INF = math.inf


@kernel
def down(x: float) -> float:
    """At most the exact result of the one sum that gave `x`. Sums never underflow."""
    return least(least(x * (1.0 - EPS), x * (1.0 + EPS)), LARGEST)


@kernel
def up(x: float) -> float:
    return greatest(greatest(x * (1.0 - EPS), x * (1.0 + EPS)), -LARGEST)


@kernel
def times_down(a: float, b: float) -> float:
    """At most a * b, with 0 * inf = 0. The sign survives, as unbounded intervals need."""
    if a == 0.0 or b == 0.0:
        return 0.0
    product = down(a * b) - TINY
    return larger(product, 0.0) if (a > 0.0) == (b > 0.0) else product


@kernel
def times_up(a: float, b: float) -> float:
    return -times_down(-a, b)


@kernel
def over_down(a: float, b: float) -> float:
    """At most a / b for b >= 0, where b = 0 and b = inf stand for their limits."""
    if a == 0.0:
        return 0.0
    quotient = down(a / abs(b)) - TINY
    if a > 0.0:
        return larger(0.0, quotient)
    return quotient if quotient < 0.0 else -INF


@kernel
def over_up(a: float, b: float) -> float:
    return -over_down(-a, b)


@kernel
def power_down(x: float, exponent: int) -> float:
    """At most x^exponent, for x >= 0."""
    result = x
    for _ in range(1, exponent):
        result *= x
    return larger(0.0, smaller(result, LARGEST) * (1.0 - exponent * EPS) - TINY)


@kernel
def power_up(x: float, exponent: int) -> float:
    result = x
    for _ in range(1, exponent):
        result *= x
    return 0.0 if x == 0.0 else result * (1.0 + exponent * EPS) + TINY


@kernel
def root_up(x: float, exponent: int) -> float:
    """At least the root of x >= 0. The library's `pow` only proposes it; a product checks it."""
    if exponent == 2 or x == 0.0:
        return up(math.sqrt(x))
    root = math.pow(x + 2.0 * TINY, 1.0 / exponent) * (1.0 + 512.0 * EPS)
    return root if power_down(root, exponent) >= x else INF


@kernel
def root_down(x: float, exponent: int) -> float:
    if exponent == 2:
        return down(math.sqrt(x))
    root = math.pow(x, 1.0 / exponent) * (1.0 - 512.0 * EPS)
    return root if power_up(root, exponent) <= x else 0.0

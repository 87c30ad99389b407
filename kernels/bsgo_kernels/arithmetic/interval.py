"""Intervals as (lower, upper), rounded outward. Ends may be infinite; lower > upper is empty."""

from bsgo_kernels.arithmetic.rounding import (
    INF,
    over_down,
    over_up,
    power_down,
    power_up,
    root_down,
    root_up,
    times_down,
    times_up,
)
from bsgo_kernels.runtime.compiler import kernel
from bsgo_kernels.runtime.intrinsics import larger, smaller

Interval = tuple[float, float]


@kernel
def meet(a: Interval, b: Interval) -> Interval:
    """The intersection. A NaN in `b` discards nothing."""
    return larger(a[0], b[0]), smaller(a[1], b[1])


@kernel
def join(a: Interval, b: Interval) -> Interval:
    if a[0] > a[1]:
        return b
    if b[0] > b[1]:
        return a
    return smaller(a[0], b[0]), larger(a[1], b[1])


@kernel
def negate(a: Interval) -> Interval:
    return -a[1], -a[0]


@kernel
def multiply(a: Interval, b: Interval) -> Interval:
    if a[1] <= 0.0:
        a, b = negate(a), negate(b)
    if a[0] >= 0.0:
        lower = times_down(a[0] if b[0] >= 0.0 else a[1], b[0])
        return lower, times_up(a[1] if b[1] >= 0.0 else a[0], b[1])
    lower = smaller(times_down(a[0], b[1]), times_down(a[1], b[0]))
    return lower, larger(times_up(a[0], b[0]), times_up(a[1], b[1]))


@kernel
def power(a: Interval, exponent: int) -> Interval:
    if exponent == 1:
        return a
    lower, upper = a
    if exponent & 1 == 0:
        nearest = larger(0.0, larger(lower, -upper))
        return power_down(nearest, exponent), power_up(larger(-lower, upper), exponent)
    return (
        power_down(lower, exponent) if lower >= 0.0 else -power_up(-lower, exponent),
        power_up(upper, exponent) if upper >= 0.0 else -power_down(-upper, exponent),
    )


@kernel
def divide_by_positive(a: Interval, b: Interval) -> Interval:
    lower = over_down(a[0], b[1] if a[0] >= 0.0 else b[0])
    return lower, over_up(a[1], b[0] if a[1] >= 0.0 else b[1])


@kernel
def solve_product(product: Interval, factor: Interval, within: Interval) -> Interval:
    """The hull of the z in `within` with z * f in `product` for some f in `factor`.

    This is extended division: each sign of the factor gives a branch, cut to `within` first.
    """
    if not (factor[0] > 0.0 or factor[1] < 0.0 or product[0] > 0.0 or product[1] < 0.0):
        return within
    found = INF, -INF
    if factor[1] > 0.0:
        found = meet(within, divide_by_positive(product, (larger(factor[0], 0.0), factor[1])))
    if factor[0] < 0.0:
        flipped = larger(-factor[1], 0.0), -factor[0]
        found = join(found, meet(within, divide_by_positive(negate(product), flipped)))
    return found


@kernel
def solve_power(value: Interval, exponent: int, within: Interval) -> Interval:
    """The hull of the z in `within` with z^exponent in `value`. An even root has two branches."""
    if exponent == 1:
        return meet(within, value)
    lower, upper = value
    if exponent & 1:
        lower = root_down(lower, exponent) if lower >= 0.0 else -root_up(-lower, exponent)
        upper = root_up(upper, exponent) if upper >= 0.0 else -root_down(-upper, exponent)
        return meet(within, (lower, upper))
    if upper < 0.0:
        return INF, -INF
    roots = (root_down(lower, exponent) if lower > 0.0 else 0.0), root_up(upper, exponent)
    return join(meet(within, roots), meet(within, negate(roots)))

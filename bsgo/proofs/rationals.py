"""From floats to the simple rationals that they probably stand for, and back with a direction."""

import math
import sys
from fractions import Fraction


def simple_rational(value: float, tolerance: float) -> Fraction:
    """The first continued-fraction convergent within tolerance * max(1, |value|) of value."""
    if abs(value - round(value)) <= tolerance * max(1.0, abs(value)):
        return Fraction(round(value))
    dividend, divisor = value.as_integer_ratio()
    numerator, denominator, last_numerator, last_denominator = 1, 0, 0, 1
    while divisor:
        quotient, remainder = divmod(dividend, divisor)
        dividend, divisor = divisor, remainder
        numerator, last_numerator = quotient * numerator + last_numerator, numerator
        denominator, last_denominator = quotient * denominator + last_denominator, denominator
        if abs(numerator / denominator - value) <= tolerance * max(1.0, abs(value)):
            break
    return Fraction(numerator, denominator)


def round_up(value: Fraction) -> float:
    """The least double that is not below value."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -sys.float_info.max
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)

"""Wording shared by the errors for strings, operators, arrays and SymPy."""

import reprlib
from collections.abc import Sequence

from bsgo.errors import ModelError

_ROOT = "for a root of x, add a variable r >= 0 with r^2 == x"
_CIRCLE = "replace the sine and cosine of an angle by variables s and c with s^2 + c^2 == 1"
_ABSOLUTE = "add a variable a >= 0 with a^2 == x^2"
_EXTREME = "add a variable and bound it by each argument in a constraint"
_FUNCTION_HINTS = {
    "sqrt": _ROOT,
    **dict.fromkeys(("sin", "cos", "tan"), _CIRCLE),
    **dict.fromkeys(("abs", "absolute", "fabs"), _ABSOLUTE),
    **dict.fromkeys(("min", "max", "minimum", "maximum"), _EXTREME),
}

NEGATIVE_POWER = (
    "division by a variable is not polynomial; multiply through by the denominator if its sign "
    "is known, or for 1/x add a variable r with r*x == 1"
)
FRACTIONAL_POWER = f"a fractional exponent is not polynomial; {_ROOT}"
VARIABLE_EXPONENT = "a variable in an exponent is not polynomial; an exponent is a whole number"
STRICT_COMPARISON = "a strict inequality may leave no optimum to find; use <= or >="
UNEQUAL = "!= is not a constraint; use <=, >= or ==, such as (x - y)^2 >= 1e-4"


def not_polynomial(function: str) -> ModelError:
    hint = _FUNCTION_HINTS.get(
        function.lower(), "give its value a variable of its own, or approximate it by a polynomial"
    )
    return ModelError(f"{shorten(function)}(...) is not polynomial; {hint}")


def shorten(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def describe(value: object) -> str:
    """A short account of any value, for an error message."""
    try:
        return shorten(reprlib.repr(value))
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return f"a huge {type(value).__name__}"


def list_names(names: Sequence[str], shown: int = 8) -> str:
    listed = ", ".join(repr(shorten(name)) for name in names[:shown])
    return listed if len(names) <= shown else f"{listed} and {len(names) - shown:,} more"

"""Random polynomials for the property tests."""

from hypothesis import settings
from hypothesis import strategies as st

from bsgo.model import from_terms

quick = settings(max_examples=100, deadline=None, derandomize=True, database=None)

finite_floats = st.floats(allow_nan=False, allow_infinity=False)
fractions = st.fractions(-100, 100, max_denominator=1000)
NAMES = ["x", "x10", "x2", "y"]
points = st.fixed_dictionaries(dict.fromkeys(NAMES, fractions))


def polynomials(names=None, coefficients=fractions):
    names = st.sampled_from(NAMES) if names is None else names
    powers = st.dictionaries(names, st.integers(1, 3), max_size=3)
    monomials = powers.map(lambda chosen: tuple(sorted(chosen.items())))
    return st.dictionaries(monomials, coefficients, max_size=5).map(from_terms)

"""Constraints that follow from others by substituting the variables that equalities define.

Intervals cannot see that y = x^3 and y = x^2 exclude a large x; they do see it in x^3 = x^2.
"""

from collections import Counter

from bsgo.model import Constraint, Polynomial, from_terms, substitute

MOST_ELIMINATIONS = 12
MOST_TERMS = 400  # in all constraints, after which substituting stops
MOST_DEGREE = 16


def definition(constraint: Constraint) -> tuple[str, Polynomial] | None:
    """A variable that an equality has only as a linear term, and what it equals."""
    terms = constraint.body._terms
    uses = Counter(name for monomial in terms for name, _ in monomial)
    for name, count in uses.items() if constraint.relation == "==" else ():
        own = ((name, 1),)
        if count == 1 and own in terms:
            rest = from_terms({key: -value for key, value in terms.items() if key != own})
            return name, rest / terms[own]
    return None


def with_eliminations(constraints: list[Constraint]) -> list[Constraint]:
    """The constraints, and what each substitution in turn makes of those that it changes."""
    found, current = list(constraints), list(constraints)
    for _ in range(MOST_ELIMINATIONS):
        if sum(len(item.body._terms) for item in current) > MOST_TERMS:
            break
        defined = [
            (pair, place) for place, item in enumerate(current) if (pair := definition(item))
        ]
        if not defined:
            break
        (name, value), used = min(defined, key=lambda entry: entry[0][1].degree)
        del current[used]
        for place, item in enumerate(current):
            if name in item.body.variables and item.body.degree * value.degree <= MOST_DEGREE:
                current[place] = Constraint(substitute(item.body, {name: value}), item.relation)
                found.append(current[place])
    return found

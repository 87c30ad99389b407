"""The baseline's patches: a basis matrix per axis, applied with `np.tensordot`.

All that does not depend on the box is computed once. There is no control of rounding.
"""

import math

import numpy as np

from bsgo.model import exact_terms


class Axis:
    """Degree + 2 segments, and one on an axis of degree 1, as in the kernels."""

    def __init__(self, degree):
        segments = 1 if degree == 1 else degree + 2
        knots = np.pad(np.linspace(-1, 1, segments + 1), degree, "edge")
        powers = np.arange(degree + 1)
        self.binomials = np.array([[math.comb(t, k) for t in powers] for k in powers], float)
        # np.poly gives the elementary symmetric functions of equation 2.2.
        sums = [np.poly(-knots[j + 1 : j + 1 + degree]) for j in range(degree + segments)]
        self.unit_basis = np.array(sums) / self.binomials[:, -1]
        self.radius_powers = powers[:, None].astype(float)
        self.center_powers = np.maximum(powers - self.radius_powers, 0)

    def basis(self, lower, upper):
        """The coefficients of 1, x, x^2, ... on an interval, from x = center + radius * t."""
        center, radius = 0.5 * (lower + upper), 0.5 * (upper - lower)
        shift = self.binomials * center**self.center_powers * radius**self.radius_powers
        return self.unit_basis @ shift


class DensePolynomial:
    """A coefficient tensor over the variables that occur. A box is a list of (lower, upper)."""

    def __init__(self, polynomial, names):
        terms = exact_terms(polynomial)
        self.variables = [v for v, name in enumerate(names) if name in polynomial.variables]
        self.exponents = np.array([[dict(term).get(name, 0) for name in names] for term in terms])
        self.coefficients = np.array([float(value) for value in terms.values()])
        places = self.exponents[:, self.variables]
        self.tensor = np.zeros(places.max(axis=0) + 1)
        self.tensor[tuple(places.T)] = self.coefficients
        self.axes = [(v, Axis(self.exponents[:, v].max())) for v in self.variables]

    def matrices(self, box):
        return [axis.basis(*box[v]) for v, axis in self.axes]

    def contract(self, matrices):
        patch = self.tensor
        for matrix in matrices:
            patch = np.tensordot(patch, matrix, (0, 1))
        return patch

    def patch(self, box):
        return self.contract(self.matrices(box))

    def enclosure(self, box):
        patch = self.patch(box)
        return patch.min(), patch.max()

    def __call__(self, point):
        return self.coefficients @ (point**self.exponents).prod(axis=1)

    def gradient(self, point):
        lowered = np.maximum(self.exponents[:, None] - np.eye(len(point), dtype=int), 0)
        return self.coefficients @ (self.exponents * (point**lowered).prod(axis=2))

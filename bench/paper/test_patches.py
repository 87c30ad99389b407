"""A patch and its enclosure on a new sub-box, for dense polynomials. A round is BOXES patches."""

import functools

import numpy as np
import pytest

import bsgo
from bench.paper.compiled_patch import enclose_boxes
from bench.paper.numpy_patch import DensePolynomial
from bsgo.preparation.description import flatten
from bsgo.spline_form import at_root

BOXES = 32
SHAPES = [(1, 4), (2, 2), (2, 4), (3, 4), (4, 4), (5, 4)]  # variables, degree


class Case:
    def __init__(self, variables, degree):
        random = np.random.default_rng(0)
        polynomial = bsgo.Polynomial.from_tensor(random.normal(size=[degree + 1] * variables))
        problem = bsgo.Problem(polynomial, [(-1, 1)] * variables)
        self.words = at_root(flatten(problem))[1].words
        self.dense = DensePolynomial(polynomial, list(problem.bounds))
        boxes = np.sort(random.uniform(-1, 1, (BOXES, variables, 2)))
        self.boxes, self.listed_boxes = boxes.ravel(), boxes.tolist()
        self.single_boxes = [box.ravel() for box in boxes]
        self.matrices = [self.dense.matrices(box) for box in self.listed_boxes]
        last = bsgo.patch(polynomial, self.listed_boxes[-1])
        self.size, self.expected = last.coefficients.size, last.enclosure

    def called(self):
        """One call from Python for each patch."""
        for box in self.single_boxes:
            enclosure = enclose_boxes(self.words, box)
        return enclosure

    def compiled(self):
        """From compiled code, as in a search."""
        return enclose_boxes(self.words, self.boxes)

    def numpy(self):
        for box in self.listed_boxes:
            enclosure = self.dense.enclosure(box)
        return enclosure

    def tensordot(self):
        """With the basis matrices given, and without the enclosure."""
        for matrices in self.matrices:
            patch = self.dense.contract(matrices)
        return patch


case_for = functools.cache(Case)


@pytest.mark.parametrize("way", ["called", "compiled", "numpy", "tensordot"])
@pytest.mark.parametrize(("variables", "degree"), SHAPES)
def test_patch(benchmark, variables, degree, way):
    case = case_for(variables, degree)
    recompute = getattr(case, way)
    values = recompute()  # compiles
    assert (np.min(values), np.max(values)) == pytest.approx(case.expected, abs=1e-8)
    benchmark.group = f"patch of {case.size:,} coefficients"
    benchmark.extra_info.update(size=case.size, patches=BOXES)
    benchmark(recompute)

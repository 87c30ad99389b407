"""The B-spline form: basis matrices, tensor contraction and what a patch reveals."""

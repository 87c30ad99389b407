"""The two algorithms of the paper against each other, and the kernels against NumPy."""

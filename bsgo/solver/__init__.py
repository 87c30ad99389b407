"""The driver: options in, slices of work to the kernels, results out."""

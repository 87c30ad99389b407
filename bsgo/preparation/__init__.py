"""From a problem to flat arrays in an arena, ready for the kernels."""

"""Compiled kernels of bsgo. Internal: nothing here is a stable interface."""

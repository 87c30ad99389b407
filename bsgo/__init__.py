"""Proved global optima of polynomial programs."""

__version__ = "0.1.0"

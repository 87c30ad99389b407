"""Arithmetic with known rounding errors, and dense vector operations."""

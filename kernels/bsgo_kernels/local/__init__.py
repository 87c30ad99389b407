"""The search for good feasible points. No bound depends on its accuracy."""

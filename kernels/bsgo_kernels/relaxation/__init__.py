"""Lower bounds on a box that see the objective and the constraints together."""

"""The polynomials of a problem: their structure, their values and their expansion on a box."""

"""Certificates in exact rational arithmetic: floats may guess, but never decide."""

"""Model files: PIP, CPLEX LP, AMPL .nl and POEMA JSON."""

from bsgo.formats.files import read, write

__all__ = ["read", "write"]

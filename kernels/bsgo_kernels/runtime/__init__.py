"""How kernels are compiled and cached, and the flat memory that they work in."""

"""The hot loops of the load-shed solver, which numba compiles."""

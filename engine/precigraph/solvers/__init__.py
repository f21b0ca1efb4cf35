"""Solvers, one algorithm a module, listed in `registry`."""

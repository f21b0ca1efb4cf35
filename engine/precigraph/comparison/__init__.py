"""Solvers, models and groups of samples measured against each other."""

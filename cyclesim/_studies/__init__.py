"""Sweeps, optimisation and estimation: everything that solves one network many times."""

"""Sweeps, optimisation and calibration of a network."""

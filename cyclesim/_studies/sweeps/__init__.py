"""Solving a network at many points."""

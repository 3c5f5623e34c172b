"""Showing networks and results to a person."""

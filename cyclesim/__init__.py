"""Thermodynamic cycles and cooling networks, solved without starting values."""

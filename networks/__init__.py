"""Ready-made plants and cooling networks."""

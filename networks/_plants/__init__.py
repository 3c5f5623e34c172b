"""Ready-made plants."""

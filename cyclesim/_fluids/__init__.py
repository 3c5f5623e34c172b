"""Working fluids, and their states as symbols in an equation."""

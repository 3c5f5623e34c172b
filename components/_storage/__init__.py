"""Equipment whose job is to store heat."""

"""What a number means: its dimension, its units and its declaration on a component."""

"""The best design, for one operating point or many."""

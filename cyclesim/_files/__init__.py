"""Reading and writing network files and tables."""

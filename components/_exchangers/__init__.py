"""Equipment that adds, removes or passes on heat."""

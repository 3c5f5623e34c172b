"""Speed beside the peers, and convergence over many problems."""

"""Equipment of jet engines, in which the speed of the gas counts."""

"""Running a network in time."""

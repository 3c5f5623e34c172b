"""From a system of equations to a checked solution, or to the reason there is none."""

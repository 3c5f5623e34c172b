"""From a flowsheet to a square system of equations with its exact Jacobian."""

"""What readings say of a network: calibration, reconciliation, and the spread of errors."""

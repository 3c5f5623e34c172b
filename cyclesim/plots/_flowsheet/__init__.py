"""The flowsheet: what to show, where to put it, how to join it, and drawing it."""

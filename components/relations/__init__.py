"""Engineering relations as pure functions of floats, arrays or symbols."""

"""Equipment in which a gas burns or reacts."""

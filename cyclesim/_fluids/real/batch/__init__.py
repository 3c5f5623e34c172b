"""Flashing many states of a pure fluid at once, for which CoolProp has no call."""

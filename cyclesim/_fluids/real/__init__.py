"""CoolProp's fluids, whose states enter the equations as a value and its derivatives."""

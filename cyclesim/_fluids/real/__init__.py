"""CoolProp fluids, which enter the equations as a value and its slopes."""

"""The U.S. Standard Atmosphere, 1976, up to 32 km of geopotential altitude."""

from cyclesim.maths import Value, clip, exp, maximum, minimum

SEA_LEVEL_P, SEA_LEVEL_T = 101325.0, 288.15
LOWEST, HIGHEST = -5e3, 32e3
_TROPOPAUSE, _INVERSION = 11e3, 20e3
_LAPSE_BELOW, _LAPSE_ABOVE = -6.5e-3, 1e-3
_HYDROSTATIC = 9.80665 * 28.9644 / 8314.32
"""g M/R in K/m, with the standard's own constants."""


def standard_atmosphere(altitude: Value) -> tuple[Value, Value]:
    """The static pressure and temperature."""
    cold = SEA_LEVEL_T + _LAPSE_BELOW * minimum(altitude, _TROPOPAUSE)
    T = cold + _LAPSE_ABOVE * maximum(altitude - _INVERSION, 0.0)
    troposphere = (cold / SEA_LEVEL_T) ** (-_HYDROSTATIC / _LAPSE_BELOW)
    isothermal = exp(-_HYDROSTATIC * (clip(altitude, _TROPOPAUSE, _INVERSION) - _TROPOPAUSE) / cold)
    inversion = (T / cold) ** (-_HYDROSTATIC / _LAPSE_ABOVE)
    return SEA_LEVEL_P * troposphere * isothermal * inversion, T

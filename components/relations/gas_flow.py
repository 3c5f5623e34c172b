"""The flow of a gas between two total pressures, up to choking.

Each `drop` is ln(p₁/p₂), which is not negative, and each flux is (m/A)²/(ρ₁p₁), with the upstream
totals. At a small drop every flux nears 2 × drop/K, as for a liquid.
"""

from cyclesim.maths import Value, clip, exp, expm1, inlined, log, log1p, maximum, minimum, sqrt, where

__all__ = [
    "fanno_choking_drop", "fanno_drop", "fanno_flux", "labyrinth_choking_drop", "labyrinth_flux",
    "mach_number", "nozzle_choking_drop", "nozzle_flux", "restriction_choking_drop", "restriction_flux",
    "sonic_flux",
]  # fmt: skip


def nozzle_choking_drop(gamma: Value) -> Value:
    """The drop at which an isentropic nozzle's throat is sonic."""
    return gamma / (gamma - 1) * log((gamma + 1) / 2)


def sonic_flux(gamma: Value) -> Value:
    """The most that a section passes, taken with its own totals.

    >>> round(float(sonic_flux(1.4)) ** 0.5, 4)
    0.6847
    """
    return gamma * (2 / (gamma + 1)) ** ((gamma + 1) / (gamma - 1))


def _isentropic_flux(drop: Value, gamma: Value) -> Value:
    k = (gamma - 1) / gamma
    return -2 / k * exp(-2 * drop / gamma) * expm1(-k * drop)


@inlined
def nozzle_flux(drop: Value, gamma: Value) -> Value:
    """Isentropic flow to a throat at the static pressure p₂, or at Mach 1 if that comes first.

    >>> round(float(nozzle_flux(2.0, 1.4)) ** 0.5, 4)
    0.6847
    """
    return _isentropic_flux(minimum(drop, nozzle_choking_drop(gamma)), gamma)


def _log_flux_slope(drop: Value, gamma: Value) -> Value:
    k = (gamma - 1) / gamma
    return k / expm1(k * drop) - 2 / gamma


def _subsonic_drop(share: Value, gamma: Value) -> Value:
    """ln(total over static pressure) where a section passes that share of the sonic flux."""
    choking, most = nozzle_choking_drop(gamma), sonic_flux(gamma)
    drop = choking * share / (1 + sqrt(1 - share)) * (most / choking + share * (1 - most / choking))
    for _ in range(4):
        step = log(share * most / _isentropic_flux(drop, gamma)) / _log_flux_slope(drop, gamma)
        drop = clip(drop + step, drop / 2, (drop + choking) / 2)
    return drop


@inlined
def mach_number(flux: Value, gamma: Value) -> Value:
    """The subsonic Mach number at which a section passes `flux`, taken with its own totals; at most 1."""
    share = flux / sonic_flux(gamma)
    drop = _subsonic_drop(clip(share, 1e-30, 1 - 1e-14), gamma)
    return where(share < 1 - 1e-12, sqrt(2 / (gamma - 1) * expm1((gamma - 1) / gamma * drop)), 1.0)


@inlined
def restriction_choking_drop(zeta: Value, gamma: Value) -> Value:
    """The drop at which the exit of a `restriction_flux` is sonic."""
    most = _isentropic_flux(nozzle_choking_drop(gamma), gamma)
    at_inlet = most / 2 / (1 + zeta * most)
    for _ in range(8):  # Newton's method, from below on a concave function
        excess = log(_isentropic_flux(at_inlet, gamma) / most) + 2 * zeta * at_inlet
        at_inlet = at_inlet - excess / (_log_flux_slope(at_inlet, gamma) + 2 * zeta)
    return zeta * at_inlet


def restriction_flux(drop: Value, zeta: Value, gamma: Value) -> Value:
    """A loss for which p₁/p₂ = (total over static pressure at the inlet)^ζ, choking at the exit."""
    return _isentropic_flux(minimum(drop, restriction_choking_drop(zeta, gamma)) / zeta, gamma)


def labyrinth_choking_drop(fins: Value) -> Value:
    """The drop at which Martin's flux is greatest."""
    drop = log1p(2 * fins) / 2
    for _ in range(6):
        drop = log1p(2 * (fins + drop)) / 2
    return drop


def labyrinth_flux(drop: Value, fins: Value) -> Value:
    """Martin's (1908) (1 − r²)/(n − ln r) for n ideal throttles in series, held at its maximum."""
    drop = minimum(drop, labyrinth_choking_drop(fins))
    return -expm1(-2 * drop) / (fins + drop)


class _Fanno:
    """A duct's state by u = ln(λ₂²/λ₁²), λ being the velocity over the critical speed of sound.

    Fanno's law, 2γK/(γ + 1) = 1/λ₁² − 1/λ₂² − u, then gives both λ outright.
    """

    def __init__(self, resistance: Value, gamma: Value) -> None:
        self.gamma, self.a = gamma, (gamma - 1) / (gamma + 1)
        self.k = maximum(resistance, 1e-7) * 2 * gamma / (gamma + 1)
        self.choking = log1p(self.k + sqrt(2 * self.k))
        for _ in range(3):  # to λ₂ = 1
            self.choking = self.choking - 1 + (self.k + self.choking) / expm1(self.choking)

    def speeds(self, u: Value) -> tuple[Value, Value]:
        return -expm1(-u) / (self.k + u), expm1(u) / (self.k + u)

    def drop(self, u: Value) -> Value:
        first, second = self.speeds(u)
        return u / 2 + log1p(-self.a * (second - first) / (1 - self.a * first)) / (self.gamma - 1)

    def drop_slope(self, u: Value) -> Value:
        first, second = self.speeds(u)
        changes = (exp(-u) - first) / (1 - self.a * first) - (exp(u) - second) / (1 - self.a * second)
        return 0.5 + changes / ((self.gamma + 1) * (self.k + u))

    def flux(self, u: Value) -> Value:
        first, _ = self.speeds(u)
        return 2 * self.gamma / (self.gamma + 1) * first * (1 - self.a * first) ** (2 / (self.gamma - 1))


@inlined
def fanno_choking_drop(resistance: Value, gamma: Value) -> Value:
    """The drop at which the exit of a `fanno_flux` is sonic."""
    duct = _Fanno(resistance, gamma)
    return duct.drop(duct.choking)


@inlined
def fanno_flux(drop: Value, resistance: Value, gamma: Value) -> Value:
    """Adiabatic flow along a duct of constant section with K = fL/D + ζ, choking at the exit."""
    duct = _Fanno(resistance, gamma)
    most, top = duct.drop(duct.choking), duct.choking / (duct.k + duct.choking)
    share = minimum(drop / most, 1 - 1e-8)
    w = top * share * (1 - 0.1 * share * top)
    # Newton's method on √(1 − drop/most), which stays straight up to choking, by w = u/(k + u).
    for _ in range(4):
        u = duct.k * w / (1 - w)
        now = minimum(duct.drop(u) / most, 1 - 1e-12)
        gap = 2 * sqrt(1 - now) * (share - now) / (sqrt(1 - now) + sqrt(1 - share))
        w = clip(w + gap * most * (1 - w) ** 2 / (duct.k * duct.drop_slope(u)), w / 4, w + 0.99 * (top - w))
    return duct.flux(where(drop < most, duct.k * w / (1 - w), duct.choking))


@inlined
def fanno_drop(exit_flux: Value, resistance: Value, gamma: Value) -> Value:
    """The inverse of `fanno_flux`, from (m/A)²/(ρ₂p₂). Above the sonic flux, the exit is choked above p₂.

    >>> drop = fanno_drop(0.3, 5.0, 1.4)
    >>> round(float(fanno_flux(drop, 5.0, 1.4) * exp(2 * drop)), 6)
    0.3
    """
    duct, share = _Fanno(resistance, gamma), exit_flux / sonic_flux(gamma)
    subsonic = minimum(share, 1 - 1e-9)
    speed = -expm1(-(gamma - 1) / gamma * _subsonic_drop(subsonic, gamma)) / duct.a
    # Newton's method on eᵘ − 1 = λ₂²(k + u), from above: the root of its series to u², improved once.
    u = 2 * speed * duct.k / (1 - speed + sqrt((1 - speed) ** 2 + 2 * speed * duct.k))
    u = log1p(speed * (duct.k + u))
    for _ in range(3):
        u = u - (expm1(u) - speed * (duct.k + u)) / (exp(u) - speed)
    return duct.drop(u) + log(share / subsonic) / 2

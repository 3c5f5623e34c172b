"""The residual part of CoolProp's multi-fluid Helmholtz model, for one phase of a mixture at a given p and T.

CoolProp is only ever asked at a density and a temperature with the phase imposed, which is by far its quickest and
surest route. All properties here are molar.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import exp, inf, log, nan
from typing import NamedTuple

import numpy as np

from .implicit import Floats
from .species import COOLPROP_NAME, GAS_CONSTANT, Species

_NEAR = 1e-6
"""A tangent this near to the state asked for is out by the square of that."""
_ONE_ROOT = 0.85
"""Below this inverse reduced temperature, the pressure rises with the density all the way."""
_SAME_BRANCH = 0.03
"""So far from a state that had only one root, the root next to it is still the stable one."""
_COMPOSITION_HOLDS = 0.01
"""Within this distance the derivatives by composition, which cost an evaluation each, serve Newton's method."""
_DENSEST = 3.6
"""A reduced density above that of any liquid here."""
_SCARCEST = 1e-12


class Recent[Item]:
    """The last few answers, each under a key of logarithms and fractions."""

    def __init__(self, width: int, size: int = 96) -> None:
        self._keys, self._next = np.full((size, width), 1e9), 0
        self._items: list[Item | None] = [None] * size

    def nearest(self, key: Sequence[float]) -> tuple[Item | None, float]:
        distances = abs(self._keys - key).sum(1)
        number = distances.argmin()
        return self._items[number], distances.item(number)

    def add(self, key: Sequence[float], item: Item) -> None:
        self._keys[self._next], self._items[self._next] = key, item
        self._next = (self._next + 1) % len(self._items)

    def clear(self) -> None:
        self._keys[:], self._items = 1e9, [None] * len(self._items)


class _Point(NamedTuple):
    """What the equation gives at a density and a temperature. The residuals are at that same density."""

    rho: float
    T: float
    Z: float
    stiffness: float
    """(∂p/∂ρ)/RT."""
    heating: float
    """(∂p/∂T)/ρR."""
    helmholtz: float
    energy: float
    """Both over RT."""
    cv: float

    @property
    def p(self) -> float:
        return self.Z * self.rho * GAS_CONSTANT * self.T

    @property
    def gibbs(self) -> float:
        return self.helmholtz + self.Z - 1 - log(self.Z)

    def residuals(self) -> tuple[float, float, float]:
        """h and s beyond those of the ideal gas at the same pressure, and Z."""
        h = GAS_CONSTANT * self.T * (self.energy + self.Z - 1)
        return h, GAS_CONSTANT * (self.energy - self.helmholtz + log(self.Z)), self.Z

    def by_pressure(self) -> tuple[float, float, float]:
        p, Z, expansion = self.p, self.Z, self.heating / self.stiffness
        return (1 - expansion) / self.rho, GAS_CONSTANT * (1 - Z * expansion) / p, Z * (1 - Z / self.stiffness) / p

    def by_temperature(self) -> tuple[float, float, float]:
        expansion = self.heating / self.stiffness
        cp = GAS_CONSTANT * (self.cv + self.heating * expansion - 1)
        return cp, cp / self.T, self.Z * (expansion - 1) / self.T

    def density_at(self, p: float, T: float) -> float:
        """To first order."""
        return self.rho * exp((self.Z * log(p / self.p) - self.heating * log(T / self.T)) / self.stiffness)


class _Equation:
    """The equation of state of some species, and the search for its density."""

    def __init__(self, species: Sequence[Species]) -> None:
        from .library import CoolProp, open_state

        self._state = open_state("&".join(COOLPROP_NAME[one.name] for one in species))
        self._state.specify_phase(CoolProp.iphase_gas)
        self._inputs, self._count = CoolProp.DmolarT_INPUTS, len(species)

    def mix(self, x: Sequence[float]) -> None:
        self._state.set_mole_fractions([max(share, _SCARCEST) for share in x])

    def at(self, rho: float, T: float) -> _Point:
        state = self._state
        state.update(self._inputs, rho, T)
        delta, tau = state.delta(), state.tau()
        by_delta = delta * state.dalphar_dDelta()
        stiffness = 1 + 2 * by_delta + delta * delta * state.d2alphar_dDelta2()
        heating = 1 + by_delta - delta * tau * state.d2alphar_dDelta_dTau()
        energy, cv = tau * state.dalphar_dTau(), -tau * tau * state.d2alphar_dTau2()
        return _Point(rho, T, 1 + by_delta, stiffness, heating, state.alphar(), energy, cv)

    def has_one_root(self) -> bool:
        """At the temperature last evaluated."""
        return bool(self._state.tau() < _ONE_ROOT)

    def root_from(self, rho: float, p: float, T: float) -> _Point | None:
        """Newton's method, in steps too short to cross the unstable states between a gas and a liquid."""
        for _ in range(60):
            try:
                point = self.at(rho, T)
            except ValueError:  # CoolProp's, for a state with no value
                return None
            if not point.stiffness > 0:
                return None
            if abs(point.p - p) < _NEAR * p:
                return point
            longest = (1.0 if self.has_one_root() else 0.2) * self._state.rhomolar_reducing()
            step = (p - point.p) / (point.stiffness * GAS_CONSTANT * T)
            rho += min(max(step, -longest, -0.8 * rho), longest)
        return None

    def roots(self, p: float, T: float) -> list[_Point]:
        """Those of the gas and of the liquid, the stable one first."""
        try:
            self.at(1.0, T)
        except ValueError:
            return []
        reducing, is_single = self._state.rhomolar_reducing(), self.has_one_root()
        gas = self.root_from(min(p / (GAS_CONSTANT * T), (2.0 if is_single else 0.05) * reducing), p, T)
        dense = None if gas and is_single else self.root_from(_DENSEST * reducing, p, T)
        if gas and dense and abs(dense.rho / gas.rho - 1) > 1e-3:
            return sorted((gas, dense), key=lambda point: point.gibbs)
        return [root for root in (gas, dense) if root][:1]

    def log_fugacity_coefficients(self, point: _Point) -> Floats:
        self.at(point.rho, point.T)
        return np.asarray(np.log([self._state.fugacity_coefficient(number) for number in range(self._count)]))


class _Answer(NamedTuple):
    point: _Point
    outputs: list[float]
    searched_at: Sequence[float] | None
    """The key of the state at which both roots were last looked for, if only this one was found."""
    by_composition: list[float]
    differenced_at: Sequence[float]


class Residuals:
    """Takes p, T and the mole fractions. Gives a tangent: the p, T and fractions at which it is taken; the residual
    h and s, and Z; and the derivatives of those three by p, by T and, if the composition `varies`, by each fraction."""

    def __init__(self, species: Sequence[Species], varies: bool) -> None:
        self._equation, self._varies = _Equation(species), varies
        self.inputs = 2 + len(species)
        self.outputs = self.inputs + 9 + 3 * len(species) * varies
        self.recent = Recent[_Answer](self.inputs)

    def __call__(self, inputs: Floats, outputs: Floats) -> None:
        p, T, *x = inputs.tolist()
        outputs[:] = nan
        if not (0 < p < 1e10 and 10 < T < 1e5 and abs(sum(x) - 1) < 1e-6):
            return
        key = [log(p), log(T), *x]
        answer, distance = self.recent.nearest(key)
        if not distance < 0.1 * _NEAR:
            try:
                answer = self._solve(p, T, key, answer if distance < 1 else None)
            except ValueError, ArithmeticError:  # a search has strayed to where the model has no value
                return
            if answer:
                self.recent.add(key, answer)
        if answer:
            outputs[:] = answer.outputs

    def _solve(self, p: float, T: float, key: list[float], near: _Answer | None) -> _Answer | None:
        equation, x = self._equation, key[2:]
        equation.mix(x)
        point = searched_at = None
        if near is not None:
            point, searched_at = equation.root_from(near.point.density_at(p, T), p, T), near.searched_at
        if point is None or not (equation.has_one_root() or _apart(key, searched_at) < _SAME_BRANCH):
            roots = equation.roots(p, T)
            if not roots:
                return None
            point, searched_at = roots[0], key if len(roots) == 1 else None
        if near is not None and _apart(key, near.differenced_at) < _COMPOSITION_HOLDS:
            by_composition, differenced_at = near.by_composition, near.differenced_at
        else:
            by_composition, differenced_at = self._by_composition(point, x) if self._varies else [], key
        outputs = [point.p, T, *x, *point.residuals(), *point.by_pressure(), *point.by_temperature(), *by_composition]
        return _Answer(point, outputs, searched_at, by_composition, differenced_at)

    def _by_composition(self, point: _Point, x: list[float], step: float = 1e-7) -> list[float]:
        """At constant p and T, towards each pure species. They are differences at constant density, carried back."""
        derivatives = []
        for number in range(len(x)):
            self._equation.mix([(1 - step) * max(share, 0.0) + step * (n == number) for n, share in enumerate(x)])
            other = self._equation.at(point.rho, point.T)
            changes = zip(other.residuals(), point.residuals(), point.by_pressure(), strict=True)
            derivatives += [(after - before - by_p * (other.p - point.p)) / step for after, before, by_p in changes]
        return derivatives


def _apart(key: Sequence[float], other: Sequence[float] | None) -> float:
    return inf if other is None else sum(abs(a - b) for a, b in zip(key, other, strict=True))


class Stability:
    """Takes p, T and the mole fractions. Gives 1 if the mixture would split into two phases, and otherwise 0.

    It is Michelsen's test of the tangent plane (1982), made only where Wilson's K-values leave room for doubt.
    """

    def __init__(self, species: Sequence[Species]) -> None:
        self._equation = _Equation(species)
        self._critical = np.array([one.critical for one in species]).T
        self._splits = lru_cache(maxsize=256)(self._test)

    def __call__(self, inputs: Floats, outputs: Floats) -> None:
        try:
            outputs[:] = self._splits(*inputs.tolist())
        except ValueError, ArithmeticError:
            outputs[:] = nan

    def _test(self, p: float, T: float, *shares: float) -> bool:
        if not (p > 0 and T > 10 and abs(sum(shares) - 1) < 1e-6):
            return False
        x, (critical_T, critical_p, acentric) = np.maximum(shares, _SCARCEST), self._critical
        K = critical_p / p * np.exp(5.373 * (1 + acentric) * (1 - critical_T / T))
        # Above some 80 bar, more pressure dissolves the heavy species again. Light ones dissolve less than Raoult's.
        if (x / K).sum() * min(1.0, 80e5 / p) < 0.85 or (x * K).sum() < 0.5:
            return False
        self._equation.mix(x.tolist())
        if not (roots := self._equation.roots(p, T)):
            return False
        potentials = np.log(x) + self._equation.log_fugacity_coefficients(roots[0])
        return any(self._lies_below(potentials, trial, x, p, T) for trial in (x / K, x * K))

    def _lies_below(self, potentials: Floats, amounts: Floats, x: Floats, p: float, T: float) -> bool:
        """Whether successive substitution finds a phase under the tangent plane."""
        point = None
        for _ in range(40):
            trial = amounts / amounts.sum()
            self._equation.mix(trial.tolist())
            point = (point and self._equation.root_from(point.rho, p, T)) or next(
                iter(self._equation.roots(p, T)), None
            )
            if point is None:
                return False
            logarithms = potentials - self._equation.log_fugacity_coefficients(point)
            if trial @ (np.log(trial) - logarithms) < -1e-5:
                return True
            before, amounts = amounts, np.exp(logarithms)
            if abs(np.log(amounts / before)).max() < 1e-3 or abs(np.log(trial / x)).max() < 0.02:
                return False
        return False

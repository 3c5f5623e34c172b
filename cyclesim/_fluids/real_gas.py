"""A gas mixture in one real phase, gas or dense: the ideal gas, plus the residual of the multi-fluid model."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from math import inf, log, nan
from typing import Self

import casadi

from .._expressions import elements, symbol
from .._quantities.conditions import Condition, Expect
from ..maths import Value, exp, is_symbolic, maximum, polynomial, where
from .ideal_gas import GasState, Mixture, NonIdealState, Residual
from .implicit import Compiled, Floats, Numerical
from .multifluid import Recent, Residuals, Stability
from .species import COOLPROP_NAME, GAS_CONSTANT, WATER, Species

_UNPAIRED = ("NH3", "SO2", "CH3OH", "C2H5OH")
"""CoolProp lacks the parameters for these with most other species, so in a mixture they stay ideal."""
_STEP = 3e-4
"""Relative, for a central difference."""
_RESIDUALS: list[Residuals] = []


def forget_states() -> None:
    """Have each next tangent taken afresh, as a derivative needs."""
    for residuals in _RESIDUALS:
        residuals.recent.clear()


def _modelled(species: Sequence[Species]) -> tuple[Species, ...]:
    known = tuple(one for one in species if one.name in COOLPROP_NAME)
    return tuple(one for one in known if one.name not in _UNPAIRED) or known[:1]


@cache
def _tangent(species: tuple[Species, ...], varies: bool) -> Numerical:
    _RESIDUALS.append(residuals := Residuals(species, varies))
    return Numerical(residuals, residuals.inputs, residuals.outputs)


@cache
def _stability(species: tuple[Species, ...]) -> Numerical:
    return Numerical(Stability(species), 2 + len(species), 1)


class RealGasState(NonIdealState):
    @cached_property
    def _ideal(self) -> GasState:
        return GasState(self.composition, self.p, self.T)

    def _moles_of(self, species: Sequence[Species]) -> tuple[Value, list[Value]]:
        """How many moles of them a kilogram holds, and their shares of that."""
        moles = [self.Y[one] / one.molar_mass + 1e-12 for one in species]
        total = sum(moles)
        return total, [part / total for part in moles]

    @cached_property
    def residual(self) -> Residual:
        if not (species := _modelled(self.fluid.species)):
            return Residual()
        moles, x = self._moles_of(species)
        inputs = [self.p, self.T, *x]
        tangent = _tangent(species, self.fluid.fractions is None).of(*inputs)
        taken_at, values = tangent[: len(inputs)], tangent[len(inputs) :]
        moves = [asked - taken for asked, taken in zip(inputs, taken_at, strict=True)]
        h, s, Z = (
            values[n] + sum(derivative * move for derivative, move in zip(values[3 + n :: 3], moves, strict=False))
            for n in range(3)
        )
        return Residual(moles * h, moles * s, moles * (Z - 1) * GAS_CONSTANT * self.T / self.p)

    @cached_property
    def h(self) -> Value:
        return self._ideal.h + self.residual.h

    @cached_property
    def s(self) -> Value:
        return self._ideal.s + self.residual.s

    @cached_property
    def rho(self) -> Value:
        return 1 / (1 / self._ideal.rho + self.residual.v)

    @cached_property
    def _warmer_and_colder(self) -> tuple[Self, Self]:
        """Second derivatives are differences of tangents, which gives them derivatives of their own."""
        return self.at(T=self.T * (1 + _STEP)), self.at(T=self.T * (1 - _STEP))

    @cached_property
    def cp(self) -> Value:
        warmer, colder = self._warmer_and_colder
        return (warmer.h - colder.h) / (warmer.T - colder.T)

    @cached_property
    def gamma(self) -> Value:
        warmer, colder = self._warmer_and_colder
        higher, lower = self.at(p=self.p * (1 + _STEP)), self.at(p=self.p * (1 - _STEP))
        v_T = (1 / warmer.rho - 1 / colder.rho) / (warmer.T - colder.T)
        v_p = (1 / higher.rho - 1 / lower.rho) / (higher.p - lower.p)
        return -1 / (self.rho * self.p * (v_p + self.T * v_T * v_T / self.cp))

    @cached_property
    def _corresponding(self) -> tuple[Value, Value, Value]:
        """The reduced density, the critical Z, and T_c^(1/6)/p_c^(2/3) in K and bar, by Kay's rule."""
        critical = self.composition.critical
        critical_T, critical_p, acentric = elements(critical) if is_symbolic(critical) else critical
        critical_Z = 0.2905 - 0.085 * acentric  # Lee and Kesler's
        reduced = self.rho * critical_Z * self.R * critical_T / critical_p
        return reduced, critical_Z, critical_T ** (1 / 6) / (critical_p / 1e5) ** (2 / 3)

    @cached_property
    def viscosity(self) -> Value:
        """The dilute gas's, plus Jossi, Stiel and Thodos's excess (1962)."""
        reduced, _, group = self._corresponding
        excess = polynomial([1.0230, 0.23364, 0.58533, -0.40758, 0.093324], reduced) ** 4 - 1.0230**4
        return self._ideal.viscosity + 1e-7 * excess * (1e3 / self.composition.moles) ** 0.5 / (1.00881 * group)

    @cached_property
    def conductivity(self) -> Value:
        """The dilute gas's, plus Stiel and Thodos's excess (1964). It has no peak at the critical point."""
        reduced, critical_Z, group = self._corresponding
        thin, middling = 1.22e-2 * (exp(0.535 * reduced) - 1), 1.14e-2 * (exp(0.67 * reduced) - 1.069)
        excess = where(reduced < 2, maximum(thin, middling), 2.60e-3 * (exp(1.155 * reduced) + 2.016))
        return self._ideal.conductivity + excess / (210 * group * (1e3 / self.composition.moles) ** 0.5 * critical_Z**5)

    @property
    def neglected(self) -> None:
        return None

    def _temperature(self, given: str, p: Value, value: Value) -> Value:
        return temperature_at(self, given, p, value)

    def range_conditions(self) -> Iterator[Condition]:
        yield from super().range_conditions()
        modelled = _modelled(self.fluid.species)
        if left_out := [one for one in self.fluid.species if one not in modelled and one.name in COOLPROP_NAME]:
            share = self._moles_of(left_out)[0] / self.composition.moles
            names = ", ".join(one.name for one in left_out)
            message = f"CoolProp cannot mix {names} with the other species, so {{:.0%}} of the gas is taken as ideal"
            yield Expect(0.5e5 - share * self.p, message, share)
        if len(dry := tuple(one for one in modelled if one != WATER)) > 1:
            (splits,) = _stability(dry).of(self.p, self.T, *self._moles_of(dry)[1])
            message = (
                "at {:.4g} bar and {:.1f temperature} the mixture would part into liquid and vapour, "
                "but is kept as one phase"
            )
            yield Expect(0.5 - splits, message, self.p / 1e5, self.T)


def temperature_at(state: GasState, given: str, p: Value, value: Value) -> Value:
    """That at which the state's gas has the pressure `p`, and the `value` of h or s."""
    fractions = [state.Y[one] for one in state.fluid.varying]
    T, derivative = _inverse(state.fluid, given).of(p, value, state.T, *fractions)
    return T + (value - getattr(state.at(p=p, T=T), given)) / derivative


@cache
def _inverse(mixture: Mixture, given: str) -> Numerical:
    return Numerical(_Inverse(mixture, given), 3 + len(mixture.varying), 2)


class _Inverse:
    """Takes p, the value of h or s, a first temperature and the mass fractions. Gives T and the derivative by it."""

    def __init__(self, mixture: Mixture, given: str) -> None:
        p, T, Y = symbol("p"), symbol("T"), symbol("Y", len(mixture.varying))
        value = getattr(mixture.at(p, T, elements(Y) if mixture.varying else ()), given)
        derivatives = casadi.gradient(value, casadi.vertcat(T, p))
        self._forward = Compiled([casadi.vertcat(p, T, Y)], [casadi.vertcat(value, derivatives)])
        self._scale = 1e6 if given == "h" else 3e3
        self._recent = Recent[tuple[float, ...]](2 + len(mixture.varying))

    def __call__(self, inputs: Floats, outputs: Floats) -> None:
        p, goal, T, *Y = inputs.tolist()
        outputs[:] = nan
        if not (p > 0 and abs(goal + sum(Y)) < inf):
            return
        key = [log(p), goal / self._scale, *Y]
        near, distance = self._recent.nearest(key)
        if near is not None and distance < 0.2:
            near_T, near_p, near_value, by_T, by_p = near
            T = near_T + (goal - near_value - by_p * near_p * log(p / near_p)) / by_T
            if distance < 1e-9:
                outputs[:] = near_T, by_T
                return
        if found := self._search(p, goal, T if 50 < T < 6000 else 300.0, Y):
            self._recent.add(key, found)
            outputs[:] = found[0], found[3]

    def _search(self, p: float, goal: float, T: float, Y: list[float]) -> tuple[float, ...] | None:
        """Newton's method within a bracket, since h rises steeply near the critical point and below a dew point."""
        (arguments,), (results,) = self._forward.arguments, self._forward.results
        low, high, last = 0.0, inf, inf
        for _ in range(80):
            arguments[:] = p, T, *Y
            self._forward.call()
            value, by_T, by_p = results.tolist()
            if not by_T > 0:
                return None
            step = (goal - value) / by_T
            if abs(step) < 1e-7 * T or high - low < 1e-9 * T:
                return T, p, value, by_T, by_p
            low, high = (T, high) if step > 0 else (low, T)
            ahead = T + min(max(step, -0.3 * T), T)
            if not low < ahead < high or (low > 0 and high < inf and abs(step) > 0.6 * last):
                ahead = (low + high) / 2
            last, T = abs(ahead - T), ahead
        return None

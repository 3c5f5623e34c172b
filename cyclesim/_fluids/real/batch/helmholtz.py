"""A pure fluid's Helmholtz energy and its derivatives at many states, by two products of matrices.

The equation and its coefficients are CoolProp's. The logarithm of a residual term, or of any term of
its derivatives, is linear in a dozen features of the state. So one product gives all the logarithms, and
after the exponential another sums the terms. The ideal part, which depends on τ alone, is a
Chebyshev series that is exact to rounding.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from math import log as ln
from typing import Any

import casadi
import numpy as np

from ...._expressions import Value, column, elements, symbol
from ....maths import exp, log
from ...library import CoolProp, description, open_state, reference_offsets
from ..backend import Limits
from ..tangent import Tangent, single_phase
from .kernel import Kernel, Table
from .terms import DELTA, TAU, ResidualTerm, Shape, Sum, logarithmic_derivative, terms_of

ENERGIES = 7
"""α, its derivatives by ln δ and by ln τ, the second derivatives (δδ, δτ, ττ), and the size of the irregular terms."""
_ORDERS = (0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)
_NEGLIGIBLE = 1e-15
_NODES = 64


class Helmholtz:
    def __init__(self, fluid: str, limits: Limits) -> None:
        state = open_state(fluid)
        state.specify_phase(CoolProp.iphase_gas)
        self._h_offset, self._s_offset = reference_offsets(state)
        self._R = state.gas_constant() / state.molar_mass()
        self._rho, self._T = state.rhomass_reducing(), state.T_reducing()
        ends = ln(self._T / limits.hottest_tried), ln(self._T / limits.coldest)
        self._middle, self._half_span = (ends[1] + ends[0]) / 2, (ends[1] - ends[0]) / 2 + 1e-9
        terms = list(terms_of(json.loads(description(state.fluid_names()[0]))[0]["EOS"][0]["alphar"]))
        self._irregular = [term for term in terms if term.irregular]
        sums, self._series = _sums(terms), self._ideal_series(state)
        shapes = list(dict.fromkeys(shape for some in sums for shape, n in some.items() if n))
        self._products = sorted({pair for shape in shapes for pair, _ in shape.exponent})
        self._logarithms = np.array(
            [[*shape.powers, *(dict(shape.exponent).get(pair, 0.0) for pair in self._products)] for shape in shapes]
        ).T.copy()
        self._weights = np.array([[some.get(shape, 0.0) for some in sums] for shape in shapes])
        self._features = Kernel(self._features_of, 2)
        self._irregular_part = Kernel(self._irregular_energies, 2) if self._irregular else None

    def energies(self, states: Table) -> Table:
        """A row of `ENERGIES` for each row of density and temperature."""
        features, count = self._features(states), len(self._logarithms)
        terms = features[:, :count] @ self._logarithms
        np.exp(terms, out=terms)
        energies: Table = terms @ self._weights
        energies += features[:, count:] @ self._series
        if self._irregular_part is not None and len(near := (energies[:, -1] > _NEGLIGIBLE).nonzero()[0]):
            energies[near] += self._irregular_part(states[near])
        return energies

    def tangent(self, rho: Value, T: Value, x: Value, energies: Sequence[Value]) -> Tangent:
        alpha, by_d, by_t, by_dd, by_dt, by_tt, _ = energies
        alpha, by_d = alpha + log(rho / self._rho), by_d + 1  # with the ideal gas's ln δ
        R = self._R
        p = rho * R * T * by_d
        h = R * T * (by_t + by_d) - self._h_offset
        s = R * (by_t - alpha) - self._s_offset
        cv = R * (by_t - by_tt)
        p_T = rho * R * (by_d - by_dt)
        p_rho = R * T * (by_d + by_dd)
        return single_phase(rho, T, x, p, h, s, cv, p_T, p_rho)

    def _features_of(self, state: Sequence[Value]) -> list[Value]:
        delta, tau = state[0] / self._rho, self._T / state[1]
        chebyshev = [1.0, (log(tau) - self._middle) / self._half_span]
        while len(chebyshev) < len(self._series):
            chebyshev.append(2 * chebyshev[1] * chebyshev[-1] - chebyshev[-2])
        return [log(delta), log(tau), *(delta**d * tau**t for d, t in self._products), *chebyshev[: len(self._series)]]

    def _irregular_energies(self, state: Sequence[Value]) -> list[Value]:
        """With u the logarithm of a term, its derivatives are the term times u′, and times u″ + u′u′."""
        reduced = symbol("reduced", 2)
        (delta, tau), energies = elements(reduced), casadi.SX.zeros(ENERGIES)
        for n, shape, irregular in self._irregular:
            assert irregular is not None
            u = irregular(delta, tau)
            first = casadi.gradient(u, reduced) * reduced
            second = casadi.jacobian(first, reduced) @ casadi.diag(reduced)
            parts = zip((u, first[0], first[1], second[0, 0], second[0, 1], second[1, 1]), _ORDERS, strict=True)
            u, u_d, u_t, u_dd, u_dt, u_tt = (part + shape.logarithm(delta, tau, by) for part, by in parts)
            energies += n * exp(u) * column([1, u_d, u_t, u_dd + u_d * u_d, u_dt + u_d * u_t, u_tt + u_t * u_t, 0])
        return elements(casadi.substitute(energies, reduced, column([state[0] / self._rho, self._T / state[1]])))

    def _ideal_series(self, state: Any) -> Table:
        """The Chebyshev coefficients in ln τ of the ideal part of each of the `ENERGIES`, at δ = 1."""
        samples, angles = np.zeros((_NODES, ENERGIES)), np.pi * (np.arange(_NODES) + 0.5) / _NODES
        for row, angle in zip(samples, angles, strict=True):
            tau = np.exp(self._middle + self._half_span * np.cos(angle))
            state.update(CoolProp.DmassT_INPUTS, self._rho, self._T / tau)
            by_t = tau * state.dalpha0_dTau()
            row[[0, 2, 5]] = state.alpha0(), by_t, by_t + tau**2 * state.d2alpha0_dTau2()
        series: Table = np.linalg.solve(np.cos(np.outer(angles, np.arange(_NODES))), samples)
        sizes = np.abs(series).max(axis=1)
        return series[: np.flatnonzero(sizes > 1e-15 * sizes.max())[-1] + 1]


def _sums(terms: Sequence[ResidualTerm]) -> list[Sum]:
    """The residual part of each of the `ENERGIES`, as far as the regular terms go."""
    alpha: dict[Shape, float] = defaultdict(float)
    for term in terms:
        alpha[term.shape] += 0.0 if term.irregular else term.n
    by_d, by_t = logarithmic_derivative(alpha, DELTA), logarithmic_derivative(alpha, TAU)
    second = logarithmic_derivative(by_d, DELTA), logarithmic_derivative(by_d, TAU), logarithmic_derivative(by_t, TAU)
    return [alpha, by_d, by_t, *second, {term.shape: 1.0 for term in terms if term.irregular}]

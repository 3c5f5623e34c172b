"""The terms of a residual Helmholtz energy αʳ(δ, τ), read from CoolProp's description of the fluid."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ....maths import Value, exp, log

DELTA, TAU = 0, 1
Pair = tuple[float, float]
"""The powers of δ and of τ in a product of the two."""


class Shape(NamedTuple):
    """δᵈ τᵗ exp(Σ c δˡ τᵐ), with `powers` (d, t) and with ((l, m), c) for each part of the `exponent`."""

    powers: Pair
    exponent: tuple[tuple[Pair, float], ...] = ()

    def logarithm(self, delta: Value, tau: Value, by: Pair = (0, 0)) -> Value:
        """Or its derivative, so many times `by` ln δ and by ln τ."""
        plain: dict[Pair, Value] = {(0, 0): self.powers[DELTA] * log(delta) + self.powers[TAU] * log(tau)}
        plain |= {(1, 0): self.powers[DELTA], (0, 1): self.powers[TAU]}
        parts = (c * d ** by[DELTA] * t ** by[TAU] * (delta**d * tau**t) for (d, t), c in self.exponent)
        return sum(parts, plain.get(by, 0.0))


class ResidualTerm(NamedTuple):
    """n × shape, and for the few that are not of that form a further factor, whose logarithm is `irregular`."""

    n: float
    shape: Shape
    irregular: Callable[[Value, Value], Value] | None = None


Sum = Mapping[Shape, float]


def logarithmic_derivative(terms: Sum, by: int) -> Sum:
    """δ ∂/∂δ or τ ∂/∂τ of a sum of shapes, which is again such a sum."""
    derivative: dict[Shape, float] = defaultdict(float)
    for shape, n in terms.items():
        d, t = shape.powers
        derivative[shape] += n * shape.powers[by]
        for pair, c in shape.exponent:
            if pair[by]:
                derivative[Shape((d + pair[DELTA], t + pair[TAU]), shape.exponent)] += n * c * pair[by]
    return derivative


def terms_of(families: list[dict[str, Any]]) -> Iterator[ResidualTerm]:
    """A KeyError means a form of term that is not known here."""
    for family in families:
        form = _FORMS[family["type"].removeprefix("ResidualHelmholtz")]
        names = [name for name, values in family.items() if isinstance(values, list)]
        for values in zip(*(family[name] for name in names), strict=True):
            yield form(dict(zip(names, map(float, values), strict=True)))


def _shape(d: float, t: float, *exponent: tuple[Pair, float]) -> Shape:
    return Shape((d, t), tuple(part for part in exponent if part[1]))


def _decay(powers: Pair, rate: float = 1.0) -> tuple[Pair, float]:
    """By CoolProp's convention a power of 0 means no decay."""
    return powers, -rate if any(powers) else 0.0


def _bell(d: float, t: float, width: Pair, centre: Pair) -> Shape:
    """δᵈ τᵗ exp(−η (δ − ε)² − β (τ − γ)²), multiplied out."""
    (eta, beta), (epsilon, gamma) = width, centre
    return _shape(
        d, t,
        ((2, 0), -eta), ((1, 0), 2 * eta * epsilon),
        ((0, 2), -beta), ((0, 1), 2 * beta * gamma),
        ((0, 0), -eta * epsilon**2 - beta * gamma**2),
    )  # fmt: skip


def _non_analytic(c: Mapping[str, float]) -> ResidualTerm:
    """Span and Wagner's term for the critical point of water and of carbon dioxide."""

    def distance(delta: Value, tau: Value) -> Value:
        log_square = log((delta - 1) ** 2)
        theta = 1 - tau + c["A"] * exp(log_square / (2 * c["beta"]))
        return c["b"] * log(theta**2 + c["B"] * exp(c["a"] * log_square))

    return ResidualTerm(c["n"], _bell(1, 0, (c["C"], c["D"]), (1, 1)), distance)


def _associating(c: Mapping[str, float]) -> ResidualTerm:
    """Gao's term for ammonia."""
    shape = _bell(c["d"], c["t"], (-c["eta"], 0), (c["epsilon"], 0))
    return ResidualTerm(c["n"], shape, lambda _, tau: 1 / (c["beta"] * (tau - c["gamma"]) ** 2 + c["b"]))


_FORMS: dict[str, Callable[[Mapping[str, float]], ResidualTerm]] = {
    "Power": lambda c: ResidualTerm(c["n"], _shape(c["d"], c["t"], _decay((c["l"], 0)))),
    "Exponential": lambda c: ResidualTerm(c["n"], _shape(c["d"], c["t"], _decay((c["l"], 0), c["g"]))),
    "Lemmon2005": lambda c: ResidualTerm(c["n"], _shape(c["d"], c["t"], _decay((c["l"], 0)), _decay((0, c["m"])))),
    "DoubleExponential": lambda c: ResidualTerm(
        c["n"], _shape(c["d"], c["t"], _decay((c["ld"], 0), c["gd"]), _decay((0, c["lt"]), c["gt"]))
    ),
    "Gaussian": lambda c: ResidualTerm(
        c["n"], _bell(c["d"], c["t"], (c["eta"], c["beta"]), (c["epsilon"], c["gamma"]))
    ),
    "NonAnalytic": _non_analytic,
    "GaoB": _associating,
}

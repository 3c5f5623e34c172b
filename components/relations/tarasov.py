"""An exchanger described by two curves, after Tarasov, Lytvynenko and Myhaylova (2019).

Stream 1 is the one that the channel carries, and stream 2 is its coolant; C is a flow times its heat capacity.
E(C₂/C₁) is the coolant's change of temperature over the difference of the inlet temperatures, and ζ(Re) is the
loss coefficient of stream 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cyclesim import InputError
from cyclesim.maths import Value, clip, exp, log, maximum, minimum
from cyclesim.modelling import NUMBER, listing, suggestion, to_si

from . import ntu
from .curves import Curve

__all__ = ["EFFECTIVENESS", "FORMS", "RESISTANCE", "Formula", "cooled_share"]

FORMS = ("exponential", "logarithmic", "power")
"""a e^(bx), a + b ln x and a x^b: the forms of the paper's (10), (14) and (15)."""


@dataclass(frozen=True)
class Formula:
    """y(x) in one of the `FORMS`, and the `span` of x over which it was fitted.

    >>> round(float(Formula("logarithmic", 0.2327, -0.056)(4.159)), 3)
    0.153
    """

    form: str
    a: float
    b: float
    span: tuple[float, float] = (0.0, inf)

    def __post_init__(self) -> None:
        _check_form(self.form)
        if not isinstance(self.span, Sequence | np.ndarray) or isinstance(self.span, str) or len(self.span) != 2:
            raise InputError(f"span is a pair, the least and the greatest x; got {self.span!r}.")
        least, most = (inf if end == inf else to_si(end, NUMBER, "span") for end in self.span)
        if not 0 <= least < most:
            raise InputError(f"span must rise from 0 or more, but runs from {least:g} to {most:g}.")
        object.__setattr__(self, "span", (least, most))
        for name in ("a", "b"):
            object.__setattr__(self, name, to_si(getattr(self, name), NUMBER, name))

    def __call__(self, x: Value) -> Value:
        """y at a float, an array or a symbol, whether inside the span or not."""
        if self.form == "exponential":
            return self.a * exp(self.b * x)
        return self.a + self.b * log(x) if self.form == "logarithmic" else self.a * x**self.b

    def __str__(self) -> str:
        if self.form == "logarithmic":
            return f"{self.a:.5g} {'−' if self.b < 0 else '+'} {abs(self.b):.4g} ln x"
        return f"{self.a:.5g} exp({self.b:.4g} x)" if self.form == "exponential" else f"{self.a:.5g} x^{self.b:.4g}"

    @classmethod
    def fit(cls, form: str, x: ArrayLike, y: ArrayLike) -> Self:
        """The formula of that form whose greatest relative error at the points is least."""
        from scipy.optimize import linprog

        _check_form(form)
        xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if xs.ndim != 1 or xs.shape != ys.shape or len(set(xs.tolist())) < 2:
            raise InputError("A fit needs a y for each x, and at least two different x.")
        if not all((np.isfinite(values) & (values > 0)).all() for values in (xs, ys)):
            raise InputError("A fit needs x and y that are positive and finite.")
        # Each form is a straight line in suitable axes, so this is a linear programme in a, b and the error.
        scale = xs.max() if form == "exponential" else 1.0
        line = np.column_stack([np.ones_like(xs), xs / scale if form == "exponential" else np.log(xs)])
        line, target = (line / ys[:, None], np.ones_like(ys)) if form == "logarithmic" else (line, np.log(ys))
        error = np.ones((len(xs), 1))
        limits = np.block([[line, -error], [-line, -error]])
        a, b, _ = linprog([0, 0, 1], limits, np.concatenate([target, -target]), bounds=(None, None)).x
        return cls(form, a if form == "logarithmic" else np.exp(a), b / scale, (xs.min(), xs.max()))

    @classmethod
    def from_dict(cls, table: Mapping[str, Any], place: str = "formula") -> Self:
        """From a table such as `{ form = "power", a = 51.242, b = -0.143, span = [1e4, 1e5] }`."""
        keys = ("form", "a", "b", "span")
        for key in table:
            if key not in keys:
                raise InputError(f"{place}: a formula has no '{key}'.{suggestion(str(key), keys)}")
        if missing := [key for key in keys[:3] if key not in table]:
            raise InputError(f"{place}: the formula lacks {listing(missing)}.")
        try:
            return cls(**{**table, "form": str(table["form"]).strip().casefold()})
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def to_dict(self) -> dict[str, Any]:
        """What `from_dict` reads and a network file holds."""
        span = {} if self.span == (0.0, inf) else {"span": list(self.span)}
        return {"form": self.form, "a": self.a, "b": self.b, **span}


def _check_form(form: str) -> None:
    if form not in FORMS:
        raise InputError(f"form cannot be {form!r}.{suggestion(str(form), FORMS)}")


EFFECTIVENESS = Formula("logarithmic", 0.2327, -0.056, (0.0, 9.25))
"""The paper's (14). From C₂/C₁ = 9.25 it would cool the air below the coolant."""
RESISTANCE = Formula("power", 51.242, -0.143)
"""The paper's (15), for its cooler with a 20 mm inlet."""


def asked_effectiveness(curve: Formula | Curve, capacity_ratio: Value) -> Value:
    """Q/Q_max as the curve has it, at the nearest C₂/C₁ within its span."""
    least, most = curve.span
    ratio = clip(capacity_ratio, max(least, 1e-12), min(most, 1e12))
    return curve(ratio) * maximum(ratio, 1.0)


def cooled_share(capacity_ratio: Value, curve: Formula | Curve = EFFECTIVENESS, fouling_factor: Value = 1.0) -> Value:
    """(t₁′ − t₁″)/(t₁′ − t₂′) = E C₂/C₁ of the paper's (13), kept within what an exchanger can do.

    Q/Q_max stays between 0 and 1, and beyond the curve's span keeps the value that it has at that end.
    `fouling_factor` multiplies the UA of the counterflow exchanger that would pass the same heat.

    >>> round(350 - float(cooled_share(4.159)) * (350 - 20), 1)
    140.2
    """
    effectiveness = clip(asked_effectiveness(curve, capacity_ratio), 0.0, 1 - 1e-12)
    smaller = minimum(capacity_ratio, 1.0)
    balance = smaller / maximum(capacity_ratio, 1.0)
    return smaller * ntu.effectiveness(fouling_factor * ntu.ntu_expression(effectiveness, balance), balance)

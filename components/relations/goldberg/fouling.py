"""How a deposit grows, what it costs in UA, and when to clean it off.

Goldberg (2004) names these methods without giving them. The growth laws are the usual two.
"""

import numpy as np

from cyclesim.maths import Value, exprel, log1p, where

from .._numbers import checked, elementwise


@elementwise
def fouling_resistance(time: Value, rate: Value, limit: Value = np.inf) -> Value:
    """The deposit's resistance in m² K/W, `time` ≥ 0 seconds after cleaning.

    It starts growing at `rate`, in m² K/W a second. With no `limit` it goes on so, R = rate · t. With one,
    the flow wears it away in proportion to its thickness (Kern and Seaton): R = R∞ (1 − e^(−rate · t/R∞)).
    """
    deposited = checked("rate", rate, "0 or more") * checked("time", time, "0 or more")
    return deposited * exprel(-deposited / checked("limit", limit, "above 0"))


@elementwise
def fouling_factor(resistance: Value, clean_coefficient: Value) -> Value:
    """B = 1/(1 + UR) of Goldberg's (18): fouled over clean UA, for a clean U in W/(m² K) and R ≥ 0."""
    return 1 / (1 + checked("clean_coefficient", clean_coefficient) * checked("resistance", resistance, "0 or more"))


@elementwise
def cleaning_interval(least_factor: Value, clean_coefficient: Value, rate: Value, limit: Value = np.inf) -> Value:
    """The seconds until the `fouling_factor` falls to `least_factor`; infinite if it levels off above it.

        R = (1/B − 1)/U        t = −(R∞/rate) ln(1 − R/R∞), or R/rate with no limit

    `rate` and `limit` are those of `fouling_resistance`.
    """
    factor = checked("least_factor", least_factor, "above 0 and at most 1")
    allowed = (1 / factor - 1) / checked("clean_coefficient", clean_coefficient)
    grown = allowed / checked("limit", limit, "above 0")
    slowing = exprel(log1p(-where(grown < 1, grown, 0.0)))
    return where(grown < 1, allowed / (checked("rate", rate) * slowing), np.inf)

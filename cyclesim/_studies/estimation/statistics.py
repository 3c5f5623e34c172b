"""What a weighted least-squares fit can tell, from its residuals and their Jacobian, each over its deviation."""

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.special import ndtri

from ..._equations.layout import Floats, Mask

_NO_EFFECT = 1e-6
"""Standard deviations, for a change of a parameter by its own size."""
_SINGULAR = 1e-7
_BARELY = 0.05
"""A singular value of the unit columns. For two parameters it is a correlation of 0.9975."""
_FALSE_ALARMS = 0.01
"""The chance that noise alone makes any outlier in a whole table."""


class Covariance(NamedTuple):
    """How well a fit settles its parameters."""

    errors: Floats
    factor: Floats
    """Times its transpose it is the covariance, if all `errors` are finite."""
    correlations: Floats
    rank: int
    idle: Mask
    """Parameters on which no measurement depends."""
    groups: list[list[int]]
    """Parameters whose effects cancel, or nearly."""


def covariance(jacobian: Floats) -> Covariance:
    """The covariance is the inverse of JᵀJ. With unit columns, J's singular values show what is confounded."""
    count, lengths = jacobian.shape[1], np.linalg.norm(jacobian, axis=0)
    idle = lengths < _NO_EFFECT
    lengths[idle] = np.inf
    padded = np.vstack([jacobian / lengths, np.zeros((count, count))])
    _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
    seen = strengths > _SINGULAR
    spread = directions[seen].T / strengths[seen]
    of_units = spread @ spread.T
    unsettled = np.linalg.norm(directions[~seen], axis=0) > 1e-5
    sizes = np.where(unsettled, np.nan, np.sqrt(np.diag(of_units)))

    weak, blind = directions[strengths < _BARELY], directions[~seen]
    linked = (np.abs(weak.T @ weak) > 0.02) | (np.abs(blind.T @ blind) > 1e-5)
    groups = [sorted(group) for group in nx.connected_components(nx.from_numpy_array(linked)) if len(group) > 1]
    errors = np.where(unsettled, np.inf, sizes / lengths)
    return Covariance(
        errors, spread / lengths[:, None], of_units / np.outer(sizes, sizes), int(seen.sum()), idle, groups
    )


def outliers(residuals: Floats, jacobian: Floats) -> Mask:
    """The residuals that noise does not explain.

    The worst is set aside and the rest refitted, again and again, so that a wild value accuses no others.
    Where all residuals are larger than stated, as with a wrong model, their own scatter is the yardstick.
    """
    limit = max(3.0, -ndtri(_FALSE_ALARMS / 2 / len(residuals)))
    flagged = np.zeros(len(residuals), bool)
    while flagged.sum() < len(residuals) // 2:
        kept = np.flatnonzero(~flagged)
        basis, strengths, _ = np.linalg.svd(jacobian[kept], full_matrices=False)
        basis = basis[:, strengths > 1e-10 * strengths.max()]
        left = residuals[kept] - basis @ (basis.T @ residuals[kept])
        freedom = 1 - (basis**2).sum(axis=1)
        studentised = np.abs(left) / np.sqrt(np.where(freedom > 1e-6, freedom, np.inf))
        scatter = np.median(studentised) / ndtri(0.75) if len(kept) - basis.shape[1] >= 20 else 1.0
        if studentised.max() <= limit * max(1.0, scatter):
            break
        flagged[kept[studentised.argmax()]] = True
    return flagged

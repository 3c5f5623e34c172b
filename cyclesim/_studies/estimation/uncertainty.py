"""How the uncertainties of a network's inputs carry over to its results, to first order."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..arguments import path_list, require_distinct
from .deviations import Deviations, correlation_matrix

if TYPE_CHECKING:
    from ..._network import Network


def uncertainty(network: "Network", outputs: Any, deviations: Any, correlations: Any) -> pd.DataFrame:
    """With g an output's derivatives times the deviations and R the correlations, its variance is gᵀRg.

    Input i has the share gᵢ(Rg)ᵢ of that, so the shares add up to 1.
    """
    inputs, wanted = Deviations(network._sheet, deviations, "deviations"), path_list(outputs, "outputs")
    if not wanted:
        raise InputError("outputs is a list of paths, such as ['plant.power']; it is empty.")
    require_distinct(network._sheet, inputs.paths)
    matrix = correlation_matrix(inputs.paths, correlations)
    result = network.copy().solve()
    effects = result._jacobian(wanted, inputs.paths) * inputs.of(np.array([result[path] for path in inputs.paths]))
    parts = effects * (effects @ matrix)
    variances = parts.sum(axis=1)
    shares = parts / np.where(variances == 0, 1.0, variances)[:, None]
    columns = {"value": [result[path] for path in wanted], "standard deviation": np.sqrt(variances)}
    table = pd.DataFrame(columns | dict(zip(inputs.paths, shares.T, strict=True)), pd.Index(wanted, name="quantity"))
    table.attrs["warnings"] = result.warnings
    return table

"""The answer of a calibration."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """The values that explain some readings best, and how far they can be trusted. All is in SI."""

    values: dict[str, float]
    """By path, ready for `Network.set`."""
    errors: dict[str, float]
    """Standard errors, from the stated deviations. Infinite where the readings do not settle a value."""
    correlations: "pd.DataFrame"
    """Between the errors of the values."""
    confounded: list[tuple[str, ...]]
    """Groups of parameters that the readings cannot, or can barely, tell apart."""
    residuals: "pd.DataFrame"
    """Measured less computed, with a row for each reading."""
    outliers: "pd.DataFrame"
    """A row for each measurement that noise does not explain."""
    chi_square: float
    """The sum of the squared residuals, each over its deviation. It should be near `degrees_of_freedom`."""
    degrees_of_freedom: int
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Calibration: {', '.join(self._estimates())}>"

    def __str__(self) -> str:
        quality = f"chi-square {self.chi_square:.4g} on {self.degrees_of_freedom} degrees of freedom"
        return "\n".join([*self._estimates(), quality, *(f"Warning: {warning}" for warning in self.warnings)])

    def _estimates(self) -> list[str]:
        return [f"{path} = {value:.6g} ± {self.errors[path]:.2g}" for path, value in self.values.items()]

"""What the studies return. It is imported with the package, so it loads neither SciPy's optimisers nor pandas."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._results.result import Result
from .._solver.checks import Finding

if TYPE_CHECKING:
    import pandas as pd


class Optimum(Result):
    """The `Result` at the best point, which also says where that is and what holds it there."""

    __slots__ = ("_binding", "_varied")

    def __init__(self, result: Result, varied: list[str], binding: dict[str, str], doubt: str = "") -> None:
        findings = [*result._findings, Finding("optimum", doubt)] if doubt else result._findings
        super().__init__(result._readout, result._z, findings)
        self._varied, self._binding = varied, binding

    @property
    def varied(self) -> dict[str, float]:
        """The best value of each varied quantity, ready for `Network.set`."""
        return {path: self[path] for path in self._varied}

    @property
    def binding(self) -> dict[str, str]:
        """The bounds and constraints that the point lies on: by path, "lower", "upper" or "equal"."""
        return dict(self._binding)

    def __repr__(self) -> str:
        where = ", ".join(f"{path} = {value:.6g}" for path, value in self.varied.items())
        return f"<Optimum of '{self.name}' at {where}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Optimum, (Result(self._readout, self._z, self._findings), self._varied, self._binding)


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

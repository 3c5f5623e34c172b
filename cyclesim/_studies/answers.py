"""What the studies return. It is imported with the package, so it loads neither SciPy's optimisers nor pandas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._equations.layout import Floats
from .._results.result import Result
from .._solver.checks import Finding

if TYPE_CHECKING:
    import pandas as pd

_TEST_LIMIT = 1.96
"""The test of a sound meter exceeds this in one reading of twenty."""


class Optimum(Result):
    """The `Result` at the best point, which also says where that is and what holds it there.

    A formula that stood for the goal or a constraint can be read from it like a path.
    """

    __slots__ = ("_binding", "_cases", "_objective", "_values", "_varied")

    def __init__(
        self,
        result: Result,
        varied: list[str],
        binding: dict[str, str],
        doubt: str = "",
        *,
        objective: float = nan,
        values: Mapping[str, float] | None = None,
        cases: Mapping[str, "Optimum"] | None = None,
    ) -> None:
        self._varied, self._binding, self._objective = varied, binding, objective
        self._values, self._cases = dict(values or {}), dict(cases or {})
        of_cases = [
            finding._replace(element=f"in the case '{name}', {finding.element}")
            for name, case in self._cases.items()
            for finding in case._findings
        ]
        doubts = [Finding("optimum", doubt)] if doubt else []
        super().__init__(result._readout, result._z, [*result._findings, *of_cases, *doubts])
        self._statistics = result._statistics

    def __getitem__(self, path: str) -> float:
        return self._values[path] if isinstance(path, str) and path in self._values else super().__getitem__(path)

    @property
    def objective(self) -> float:
        """The value of the goal."""
        return self._objective

    @property
    def varied(self) -> dict[str, float]:
        """The best value of each varied quantity, ready for `Network.set`."""
        return {path: self[path] for path in self._varied}

    @property
    def binding(self) -> dict[str, str]:
        """The bounds and constraints that the point lies on: by path, "lower", "upper" or "equal"."""
        return dict(self._binding)

    @property
    def cases(self) -> dict[str, "Optimum"]:
        """The result of each operating case, with what it `varied` and what is `binding` in it."""
        return dict(self._cases)

    def __repr__(self) -> str:
        where = ", ".join(f"{path} = {value:.6g}" for path, value in self.varied.items())
        return f"<Optimum of '{self.name}'{f' at {where}' if where else ''}>"

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"_objective": self._objective, "_values": self._values, "_cases": self._cases}
        return Optimum, (Result(self._readout, self._z, self._findings), self._varied, self._binding), (None, state)


class Assessment(NamedTuple):
    """The statistics of a reconciliation. The covariance of the `adjusted` quantities is `factor` × its transpose."""

    adjusted: list[str]
    factor: Floats
    tests: dict[str, float]
    chi_square: float
    degrees_of_freedom: int
    passed: bool

    @property
    def suspects(self) -> list[str]:
        failing = [path for path, test in self.tests.items() if test > _TEST_LIMIT]
        return sorted(failing, key=lambda path: -round(self.tests[path], 6))


class Reconciliation(Result):
    """The `Result` that is nearest to a reading, with its errors and the tests of the meters."""

    __slots__ = ("_assessment",)

    def __init__(self, result: Result, assessment: Assessment, findings: Sequence[Finding] = ()) -> None:
        super().__init__(result._readout, result._z, [*result._findings, *findings])
        self._statistics = result._statistics
        self._assessment = assessment

    @property
    def adjusted(self) -> dict[str, float]:
        """The fixed quantities that were measured or fitted, with their new values, ready for `Network.set`."""
        return {path: self[path] for path in self._assessment.adjusted}

    @property
    def errors(self) -> Mapping[str, float]:
        """The standard deviation of any path, to first order. It lists those that were measured or fitted."""
        return _Errors(self)

    @property
    def chi_square(self) -> float:
        """vᵀS⁻¹v, for the corrections v and the readings' covariance S."""
        return self._assessment.chi_square

    @property
    def degrees_of_freedom(self) -> int:
        """The number of measurements, less that of adjusted quantities."""
        return self._assessment.degrees_of_freedom

    @property
    def passed(self) -> bool:
        """Whether the stated deviations explain the corrections, by the chi-square test at 95 %."""
        return self._assessment.passed

    @property
    def tests(self) -> dict[str, float]:
        """Each meter's correction, over the standard deviation of that correction."""
        return dict(self._assessment.tests)

    @property
    def suspects(self) -> list[str]:
        """The meters whose test exceeds 1.96, worst first. A faulty one also makes sound ones suspect."""
        return self._assessment.suspects

    def __repr__(self) -> str:
        verdict = f"{'passed' if self.passed else 'failed'} with chi-square {self.chi_square:.4g}"
        return f"<Reconciliation of '{self.name}': {verdict} on {self.degrees_of_freedom} degrees of freedom>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Reconciliation, (Result(self._readout, self._z, self._findings), self._assessment)

    def _errors_of(self, paths: Sequence[str]) -> Floats:
        spread = self._jacobian(paths, self._assessment.adjusted) @ self._assessment.factor
        return np.asarray(np.linalg.norm(spread, axis=1))


class _Errors(Mapping[str, float]):
    """The standard deviations of a reconciled state, each worked out when it is asked for."""

    def __init__(self, state: Reconciliation) -> None:
        self._state, self._listed = state, dict.fromkeys([*state.tests, *state.adjusted])

    def __getitem__(self, path: str) -> float:
        return float(self._state._errors_of([path])[0])

    def __contains__(self, path: object) -> bool:
        return path in self._state

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def __repr__(self) -> str:
        return repr(dict(self))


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

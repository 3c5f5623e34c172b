"""The answer of an optimisation."""

from typing import Any

from .._results.result import Result
from .._solver.checks import Finding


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

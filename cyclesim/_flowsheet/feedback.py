"""The base of controllers: a component that reads one quantity of a network and sets another."""

from typing import Any

from .._errors import InputError
from .._quantities.conditions import Conditions, Equations, Expect, Require, RequireInput
from .._quantities.dimensions import NUMBER, OF_DRIVE, OF_MEASURE
from .._quantities.quantity import Quantity, derived
from ..maths import Value, absolute, complementary, homotopy, maximum, minimum, where
from .component import Component
from .declarations import Option, Switch
from .roles import CONTROL

PATH_OF = {OF_MEASURE: "measure", OF_DRIVE: "drive"}
"""The option whose path gives each of the two dimensions its meaning."""
_ON_LIMIT = 1e-8
"""Of the drive's range."""
_MET = 1e-6
"""Of a demand: a smaller shortfall is rounding."""


def _read_path(value: Any, place: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place} is the path of a quantity, such as 'turbine.outlet.T'; got {value!r}.")
    return value.strip()


class Feedback(Component):
    """Sets the quantity at `drive`, in place of whatever fixes it, within limits. A subclass gives `excess`.

    Its quantities of the dimensions OF_MEASURE and OF_DRIVE take the units of those two paths.
    """

    measure = Option("the path of the quantity that it reads", read=_read_path)
    drive = Option("the path of the quantity that it sets", read=_read_path)
    demand = Switch("a value given to `measure` is taken as its setpoint, and the result warns if a limit denies it")
    setpoint = Quantity(OF_MEASURE, "the value to hold, in the unit of `measure`")
    measured = Quantity(OF_MEASURE, "the value at `measure`")
    output = Quantity(OF_DRIVE, "the value that it gives to `drive`")
    low = Quantity(OF_DRIVE, "the least that `drive` may be", optional=True)
    high = Quantity(OF_DRIVE, "the most that `drive` may be", optional=True)
    _response = Quantity(NUMBER, "see `response`", default=0)
    _given = Quantity(OF_DRIVE, "the value that `drive` was fixed at", optional=True)
    _position = Quantity(NUMBER, "where the solver first holds `drive`: 0 is `low`, and −1 is as given", default=-1)

    def excess(self) -> Value:
        """Roughly how much lower its output should be, were there no limits. Only its zero and its sign are exact."""
        raise NotImplementedError

    @property
    def response(self) -> Value:
        """The derivative of the measured value by the output, as the solver last found it; 0 if it has found none."""
        return self._response

    @derived(NUMBER, "−1 while `drive` rests on `low`, 1 on `high`, and otherwise 0", fixable=False)
    def at_limit(self) -> Value:
        slack = _ON_LIMIT * self._range
        at_low = 0.0 if self.low is None else self.output <= self.low + slack
        return (0.0 if self.high is None else self.output >= self.high - slack) - at_low

    def equations(self) -> Equations:
        residual = self.excess() / self._range
        if self.high is not None:
            residual = -complementary((self.high - self.output) / self._range, -residual)
        if self.low is not None:
            residual = complementary((self.output - self.low) / self._range, residual)
        residual = (
            where(self.response == 0, self.excess(), residual * self._range)
            if self.steers_blind
            else residual * self._range
        )
        held = self._held()
        yield CONTROL, residual if held is None else homotopy(residual, self.output - held)

    @property
    def steers_blind(self) -> bool:
        """Whether the sign of `excess` rests on `response`. While that is unknown, the limits are set aside."""
        return True

    def conditions(self) -> Conditions:
        if self.low is not None and self.high is not None:
            yield RequireInput(self.high - self.low, "its low, {:.6g}, is above its high, {:.6g}", self.low, self.high)
        advice = ", and its effect is unknown there; give its gain" if self.steers_blind else ""
        message = f"its drive would be {{:.6g}}, beyond its limits{advice}"
        yield Require(
            _ON_LIMIT * self._range - absolute(self.output - self._within_limits(self.output)), message, self.output
        )
        if self.demand:
            yield from self._shortfall(*self.demand)

    def _shortfall(self, measure: str, drive: str) -> Conditions:
        is_met = absolute(self.setpoint - self.measured) <= _MET * absolute(self.setpoint)
        held, asked, limit = (f"{{:.5g}} {one.unit}".strip() for one in (self.measure, self.measure, self.drive))
        for side, word in ((-1, "low"), (1, "high")):
            message = f"{measure} is {held}, not the {asked} asked for: {drive} is on its {word} limit of {limit}"
            margin = where(is_met, 0.0, where(self.at_limit == side, -1.0, 0.0))
            yield Expect(margin, message, self.measured, self.setpoint, self.output)

    @property
    def _limits(self) -> list[Value]:
        return [limit for limit in (self.low, self.high) if limit is not None]

    @property
    def _range(self) -> Value:
        """A great change of the drive."""
        limits, usual = self._limits, self.drive.typical
        return limits[1] - limits[0] + 1e-6 * usual if len(limits) == 2 else usual + sum(map(absolute, limits))

    def _within_limits(self, value: Value) -> Value:
        value = value if self.low is None else maximum(value, self.low)
        return value if self.high is None else minimum(value, self.high)

    def _held(self) -> Value:
        """Where the drive stays while the solver starts, if anything says."""
        if not self._limits:
            return None if self._given is None else self._given * where(self._position < 0, 1.0, 0.5 + self._position)
        inwards = self._position * self._range * (-0.5 if self.low is None else 1.0)
        first = self._limits[0] if self._given is None else self._within_limits(self._given)
        return where(self._position < 0, first, self._limits[0] + inwards)

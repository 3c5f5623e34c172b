"""The controller."""

from cyclesim import InputError, symbols
from cyclesim.maths import absolute, minimum, where
from cyclesim.modelling import (
    NUMBER,
    OF_DRIVE,
    OF_MEASURE,
    TIME,
    Conditions,
    Equations,
    Feedback,
    Quantity,
    RequireInput,
    Value,
    rate,
)


class Controller(Feedback):
    """Holds the quantity at `measure` on its setpoint by moving that at `drive`, or rests on the limit that stops it.

    It takes the place of whatever fixes `drive`. With an `integral_time` it is, in time, a PI controller whose
    integral follows its output, so that it cannot wind up (Åström and Hägglund's automatic reset):

        u = clip(gain (setpoint − measured) + I, low, high)        dI/dt = (u − I)/integral_time

    In a steady solve, and without an `integral_time`, only the sign of `gain` counts. Without a `gain` the solver
    finds which way `drive` moves `measure`. With an `override`, the error is the lesser of the two setpoints'
    errors (a low selector). There is no derivative action, dead band or delay.
    """

    symbol = symbols.CONTROLLER

    gain = Quantity(NUMBER, "in SI; positive if more `drive` raises `measure`", optional=True)
    integral_time = Quantity(TIME, "of the integral action", optional=True, above=0)
    integral = Quantity(OF_DRIVE, "I, the output if there were no error")
    override = Quantity(OF_MEASURE, "a link to a second quantity, which moves with `measure`", optional=True)
    override_setpoint = Quantity(OF_MEASURE, "what `override` is kept from exceeding", optional=True)

    def excess(self) -> Value:
        error = self.setpoint - self.measured
        if self.override is not None:
            error = minimum(error, self.override_setpoint - self.override)
        if self.integral_time is not None:
            return self.output - self.integral - self.gain * error
        response = where(self.response == 0, 1.0, self.response)
        if self.gain is not None:
            response = where(self.gain < 0, -1.0, 1.0) * absolute(response)
        return -error / response

    @property
    def steers_blind(self) -> bool:
        return self.gain is None

    def equations(self) -> Equations:
        if self.integral_time is not None and self.gain is None:
            raise InputError("an integral_time needs a gain")
        if (self.override is None) != (self.override_setpoint is None):
            raise InputError("override and override_setpoint go together")
        yield from super().equations()
        lag = 0.0 if self.integral_time is None else self.integral_time * rate(self.integral)
        yield "integral action", self.output - self.integral - lag

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.gain is not None:
            yield RequireInput(where(self.gain == 0, -1.0, 0.0), "its gain cannot be 0; bypass it instead")

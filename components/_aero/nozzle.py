"""The propelling nozzle."""

from functools import cached_property

from cyclesim import InputError, symbols
from cyclesim.maths import absolute, log, maximum
from cyclesim.modelling import (
    FLOW_AREA,
    FORCE,
    FRACTION,
    NUMBER,
    PRESSURE,
    RATIO,
    AllOf,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Option,
    Quantity,
    Require,
    Value,
    assumed,
    derived,
)

from .._combustion.equilibrium import equilibrium_option
from .atmosphere import SEA_LEVEL_P
from .intake import Intake
from .jet import Jet

CONVERGENT, CONVERGENT_DIVERGENT = "convergent", "convergent-divergent"


class Nozzle(Component):
    """Expands a gas isentropically into the air around it, for thrust.

        ṁ = cd area (ρV)_throat        thrust = cv ṁ V_exit + (p_exit − p_ambient) exit_area

    The throat is at `ambient_p`, or at the pressure of greatest ρV if that is higher. A convergent nozzle ends there;
    a convergent-divergent one goes on to `ambient_p`. Off design the throat keeps its `area`.

    Range: a gas or a vapour. A divergent part is always the one that expands fully, as a variable nozzle's is.
    Source: one-dimensional isentropic flow.
    """

    symbol = symbols.NOZZLE

    inlet = Inlet()
    area = Quantity(FLOW_AREA, "area of the throat")
    cv = Quantity(FRACTION, "jet velocity over the isentropic one", default=1, above=0, typical=0.99)
    cd = Quantity(FRACTION, "flow over the isentropic one", default=1, above=0, typical=0.98)
    shape = Option("whether it ends at its throat", CONVERGENT, choices=(CONVERGENT, CONVERGENT_DIVERGENT))
    equilibrium = equilibrium_option("its gas expands")
    _sonic_ratio = Quantity(RATIO, "sonic over total pressure", below=1, typical=0.54)

    intakes = AllOf(Intake)
    held = ("area",)

    @assumed(PRESSURE, "static pressure around it; by default that of the plant's only Intake, or else 101325 Pa")
    def ambient_p(self) -> Value:
        return self.intakes[0].ambient_p if len(self.intakes) == 1 else SEA_LEVEL_P

    @derived(PRESSURE, "static pressure at the exit")
    def exit_p(self) -> Value:
        return self._exit.p

    @derived(FLOW_AREA, "area of the jet at the exit")
    def exit_area(self) -> Value:
        return self.inlet.m / self._exit.mass_flux

    @derived(NUMBER, "Mach number at the exit", at_least=0)
    def mach(self) -> Value:
        return self._exit.mach

    @derived(FORCE, "gross thrust", at_least=0)
    def thrust(self) -> Value:
        jet = self._exit
        return self.inlet.m * (self.cv * jet.velocity + (jet.p - self.ambient_p) / jet.mass_flux)

    @cached_property
    def _throat(self) -> Jet:
        return Jet(self.inlet, maximum(self.ambient_p, self._sonic_ratio * self.inlet.p), self.equilibrium)

    @cached_property
    def _exit(self) -> Jet:
        return self._throat if self.shape == CONVERGENT else Jet(self.inlet, self.ambient_p, self.equilibrium)

    def equations(self) -> Equations:
        if not self.inlet.fluid.boils and self.inlet.liquidness:
            raise InputError("a Nozzle expands a gas or a vapour, not a liquid; use a Valve or an Orifice")
        sonic = Jet(self.inlet, self._sonic_ratio * self.inlet.p, self.equilibrium)
        yield "sonic state", sonic.velocity_squared - sonic.sound_speed_squared
        yield "flow", self.inlet.m - self.cd * self.area * self._throat.mass_flux

    def plant_thrust(self) -> Value:
        return self.thrust

    def conditions(self) -> Conditions:
        yield Require(
            self.inlet.p - self.ambient_p * (1 + 1e-9),
            "its gas comes at {:.4g} bar, too little to leave against {:.4g} bar",
            self.inlet.p / 1e5,
            self.ambient_p / 1e5,
        )
        if len(self.intakes) > 1 and not self.given("ambient_p"):
            gap = maximum(*(absolute(intake.ambient_p / SEA_LEVEL_P - 1) for intake in self.intakes))
            yield Expect(
                1e-6 - gap, "with several Intakes it blows into 101325 Pa; link its ambient_p to one of theirs"
            )

    def guesses(self) -> Guesses:
        yield Guess(log(self.inlet.p / self.ambient_p), 0.7, spread=0.6, rank=3)

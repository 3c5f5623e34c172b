"""The knock-out drum."""

from cyclesim import InputError, symbols
from cyclesim.maths import maximum, where
from cyclesim.modelling import Component, Conditions, Equations, Inlet, Outlet, Require, saturation_pressure

FREEZING_T = 273.16
_STEAM_T = 700.0


class KnockOut(Component):
    """Drains all the liquid water from a condensing gas, which may be none.

        ṁ_drain = liquid₁ ṁ₁        every port has the inlet's T and p

    Range: a gas whose Source has `condensing`, above 0 °C wherever it is wet. Nothing dissolves in the drain, and no
    drops are carried over. Source: the balances of mass and energy.
    """

    symbol = symbols.KNOCK_OUT

    inlet = Inlet()
    outlet = Outlet()
    drain = Outlet(side="liquid", fluid="water")

    def equations(self) -> Equations:
        inlet, outlet, drain = self.inlet, self.outlet, self.drain
        if not inlet.fluid.condensing:
            raise InputError(f"no water condenses in its {inlet.fluid.name}; set condensing = true on a gas's Source")
        yield "pressure", outlet.p - inlet.p
        yield "temperature", outlet.T - inlet.T
        yield "drain's pressure", drain.p - inlet.p
        yield "drain's flow", drain.m - inlet.liquid * inlet.m

        # A dry drain still needs a state: steam where water would boil, and water just above freezing.
        is_boiling = saturation_pressure(inlet.T) > inlet.p
        steam = drain.at(p=where(is_boiling, inlet.p, 1e5), T=where(is_boiling, inlet.T, _STEAM_T))
        water = inlet.at(T=maximum(inlet.T, FREEZING_T + 1e-3))
        yield "drain's state", drain.h - where(is_boiling, steam.h, water.liquid_h)

    def conditions(self) -> Conditions:
        margin = where(self.inlet.liquid > 1e-9, self.inlet.T - FREEZING_T, 0.0)
        yield Require(margin, "at {:.1f temperature} its water would freeze rather than drain", self.inlet.T)

"""What the components share whose gas leaves in chemical equilibrium."""

from cyclesim.maths import log, maximum, where
from cyclesim.modelling import Conditions, Expect, Require, State, Switch, Value


def equilibrium_option(meaning: str) -> Switch:
    return Switch(f"{meaning} in chemical equilibrium, among the 16 gases of a flame")


def equilibrium_conditions(outlet: State) -> Conditions:
    """The range of an equilibrium among gases alone."""
    lost: Value = 1 - sum(outlet.Y.values())
    yield Require(
        1e-8 - lost,
        "it has too little oxygen and hydrogen to keep its carbon in the gas: {:.1%} of the flow would be soot",
        lost,
    )
    if outlet.fluid.condensing:
        message = "{:.1%} of its outlet is liquid water, which the equilibrium takes for vapour"
        yield Expect(1e-9 - outlet.liquid, message, outlet.liquid)


def soot_limit(gas: State) -> Conditions:
    """Solid carbon is stable where its activity passes 1, by 2 CO = C + CO2 or by CH4 = C + 2 H2.

    Each ln K is a line in 1/T through NASA TM-4513's values for graphite at 800 and 1400 K.
    """
    moles = {one.name: maximum(fraction, 1e-30) / one.molar_mass for one, fraction in gas.Y.items()}
    log_p = {name: log(n / sum(moles.values()) * gas.p / 1e5) for name, n in moles.items()}
    if "CO" in log_p:
        activity = 20460 / gas.T - 20.98 + 2 * log_p["CO"] - log_p["CO2"]
    elif "CH4" in log_p:
        activity = 13.10 - 10715 / gas.T + log_p["CH4"] - 2 * log_p["H2"]
    else:
        return
    has_carbon = gas.Y["CO"] + gas.Y["CH4"] > 1e-3
    yield Expect(
        where(has_carbon, -activity, 0.0), "at {:.0f temperature} its gas could deposit soot, which is left out", gas.T
    )

"""The engine with its regenerator bypassed, and what the paper's relations read from it."""

from itertools import count, takewhile

from cyclesim import InputError, Network, Result
from cyclesim.components import TubularRegenerator
from cyclesim.components.relations.gorbov import Coefficients, Flow
from cyclesim.modelling import State


class NothingToRegenerate(InputError):
    """The gas is no hotter than the compressed air."""


def cycle_coefficients(engine: Network) -> Coefficients:
    """The coefficients of (37) for a `general_engine`, from its solution with the regenerator bypassed."""
    return Unregenerated(bypassed(engine).solve()).coefficients


def regenerator_of(engine: Network) -> TubularRegenerator:
    """The engine's regenerator, once it is sure that this is a general engine."""
    if not isinstance(engine, Network):
        raise InputError(f"The engine is a Network made by general_engine(); got {type(engine).__name__}.")
    nodes = engine.graph.nodes
    for name in ("air", "compressor1", "combustor1", "turbine1", "shaft", "regenerator"):
        if name not in nodes:
            raise InputError(f"'{engine.name}' has no '{name}'; make the engine with general_engine().")
    regenerator = nodes["regenerator"]["component"]
    if not isinstance(regenerator, TubularRegenerator):
        raise InputError(f"The 'regenerator' of '{engine.name}' is not a TubularRegenerator.")
    return regenerator


def bypassed(engine: Network) -> Network:
    regenerator_of(engine)
    return engine.copy().set({"regenerator.bypassed": True})


def stages(engine: Network, name: str) -> int:
    """How many of `compressor1`, `compressor2` and so on it has."""
    return len(list(takewhile(engine.graph.has_node, (f"{name}{n}" for n in count(1)))))


class Unregenerated:
    """One solution of the bypassed engine. 2 is the air at the regenerator, and 4 the gas."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._air, self._gas = result.state("regenerator.cold_inlet"), result.state("regenerator.hot_inlet")
        air, gas = self._air, self._gas
        if gas.T <= air.T:
            raise NothingToRegenerate(
                f"There is no heat to regenerate: the gas, at {gas.T:.0f} K, is no hotter than the air, at "
                f"{air.T:.0f} K. Lower the pressure ratio."
            )
        self._air_heat, self._gas_heat = air.m * (air.at(T=gas.T).h - air.h), gas.m * (gas.h - gas.at(T=air.T).h)
        self.coefficients = self._coefficients()

    def flows(self, effectiveness: float) -> tuple[Flow, Flow]:
        """The hot and cold streams of a regenerator in this engine, at the same air flow and with no losses."""
        air, heat = self._air, effectiveness * min(self._air_heat, self._gas_heat)
        gas = self._leaner_gas(self.coefficients.C_t * heat / self.result["combustor1.heat_input"])
        return _flow(gas.at(h=gas.h - heat / gas.m / 2), gas.m), _flow(air.at(h=air.h + heat / air.m / 2), air.m)

    def _leaner_gas(self, saved: float) -> State:
        """The gas once the first combustor burns that share less fuel, by (8)."""
        result, gas = self.result, self._gas
        kept = 1 - result["gas_bleed.fraction2"] if "gas_bleed.fraction2" in result else 1.0
        before, after = (result.state(f"combustor1.{port}") for port in ("inlet", "outlet"))
        made = {one: after.m * after.Y[one] - before.m * before.Y[one] for one in gas.Y}
        flows = {one: gas.m * gas.Y[one] - kept * saved * made[one] for one in gas.Y}
        m = sum(flows.values())
        leaner = gas.with_composition({one: flow / m for one, flow in flows.items()})
        leaner.m = m
        return leaner

    def _coefficients(self) -> Coefficients:
        result = self.result
        numbers = list(takewhile(lambda n: f"combustor{n}.loss" in result, count(1)))
        last, power = f"turbine{numbers[-1]}", result["plant.power"]

        # A combustor's balance is linear in its fuel, so (9) is its heat input over what its air takes up.
        burning = result.state("combustor1.inlet")
        taken_up = burning.m * (burning.at(T=result["combustor1.outlet.T"]).h - burning.h)

        expanding = result.state(f"{last}.inlet")
        cp = (expanding.h - result[f"{last}.outlet.h"]) / (expanding.T - result[f"{last}.outlet.T"])
        m = _gas_constant(expanding) / cp
        before = result["shaft.efficiency"] * result[f"{last}.power"]
        after = result["shaft.efficiency"] * result["last_turbine.power"] if "last_turbine.power" in result else 0.0
        gas_capacity = self._gas_heat / (self._gas.T - self._air.T)
        return Coefficients(
            efficiency=result["plant.efficiency"],
            C_t=float(result["combustor1.heat_input"] / taken_up),
            C_Q=float(min(self._air_heat, self._gas_heat) / result["plant.heat_input"]),
            C_v=float(before / power / (result[f"{last}.pr"] ** m - 1)),
            m=float(m),
            C_eps=float(after / (result["plant.efficiency"] * gas_capacity * self._gas.T)),
            fuel_share=sum(result[f"combustor{n}.fuel.m"] for n in numbers) / expanding.m,
            turbine_share=(before + after) / power,
        )


def _gas_constant(gas: State) -> float:
    return float(gas.p / (gas.rho * gas.T))


def _flow(mean: State, m: float) -> Flow:
    return Flow(
        *map(float, (m, mean.p, mean.T, _gas_constant(mean), mean.frozen_cp, mean.viscosity, mean.conductivity))
    )

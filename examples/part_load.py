"""Freeze designed plants, and run them at other loads, in other weather and with a worn exchanger."""

from cyclesim import networks

LOADS = (0.4, 0.6, 0.8, 1.0, 1.05)


def efficiency_against_load() -> None:
    print(f"{'Efficiency, %, at a load of':36}" + "".join(f"{load:7.0%}" for load in LOADS))
    for build in (
        networks.simple_gas_turbine,
        networks.regenerative_gas_turbine,
        networks.combined_cycle,
        networks.regenerative_steam_plant,
        networks.sco2_cycle,
    ):
        net = build()
        design = net.solve()
        frozen = net.off_design(design, "part_load")
        results = (frozen.set({"plant.power": load * design["plant.power"]}).solve() for load in LOADS)
        print(f"{net.name:36}" + "".join(f"{result.get('plant.efficiency', '%'):7.1f}" for result in results))


def power_against_weather() -> None:
    net = networks.simple_gas_turbine()
    frozen = net.off_design(net.solve(), "part_load").set({"plant.power": "free", "combustor.outlet.T": "design"})
    print("\nThe simple gas turbine at its design firing temperature")
    print(f"{'air, °C':>8}{'power, MW':>11}{'air, kg/s':>11}{'surge margin':>14}")
    for t in (-20, 0, 15, 30, 45):
        result = frozen.set({"air.T": f"{t} degC"}).solve()
        power, margin = result.get("plant.power", "MW"), result["compressor.surge_margin"]
        print(f"{t:8}{power:11.1f}{result['air.m']:11.1f}{margin:14.1%}")


def worn_regenerator() -> None:
    net = networks.regenerative_gas_turbine()
    design = net.solve()
    print("\nThe regenerative gas turbine at full load")
    for state, wear in {
        "clean": {},
        "fouled to 80 % of its U": {"regenerator.fouling_factor": 0.8},
        "a tenth of its tubes plugged": {"regenerator.plugged": 0.1},
    }.items():
        result = net.off_design(design, "part_load").set(wear).solve()
        effectiveness, efficiency = result["regenerator.effectiveness"], result["plant.efficiency"]
        print(f"{state:30}effectiveness {effectiveness:.3f}, efficiency {efficiency:.2%}")


if __name__ == "__main__":
    efficiency_against_load()
    power_against_weather()
    worn_regenerator()

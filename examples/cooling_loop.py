"""A plant's closed cooling loop: three pumps, forty thermostatic coolers and a tower.

What happens when each pump trips, and which cooler starves first. The sizes are plausible, and of no real plant.
"""

import pandas as pd

from cyclesim import Network
from cyclesim.components import (
    Controller,
    ControlValve,
    CoolingTower,
    Pipe,
    Plenum,
    PumpChannel,
    Restriction,
    Sink,
    Source,
)

PUMPS = {"pump_a": "440 m3/h", "pump_b": "340 m3/h", "pump_c": "200 m3/h"}
HALLS, COOLERS_IN_A_HALL = "ABCD", 10
COOLERS = [f"{hall}{number + 1}" for hall in HALLS for number in range(COOLERS_IN_A_HALL)]
SETPOINT = 273.15 + 40
STEEL = {"roughness": "0.15 mm"}


def add_tower(net):
    """The return climbs to the sprays, and the pumps draw from the open basin."""
    net.add(CoolingTower("tower", merkel=1.6, water_dp="0.1 bar"))
    net.connect(Plenum("return"), Pipe("riser", length=60, diameter=0.4, zeta=3, **STEEL), Plenum("deck", z=9))
    net.connect("deck", Restriction("sprays", diameter=0.4, zeta=18), Plenum("fill", z=9))
    net.connect("fill", "tower.water", Plenum("basin"))
    net.connect(
        Source("air", fluid="air", T="28 degC", p="1.013 bar", relative_humidity=0.5, m=260), "tower.air", Sink("plume")
    )
    net.connect(Source("makeup", fluid="water", T="18 degC", p="3 bar"), "tower.makeup")


def add_pumps(net):
    net.add(Plenum("supply"))
    for name, flow in PUMPS.items():
        pump = PumpChannel(name, shutoff_head="48 m", rated_head="36 m", rated_V=flow, eta_s=0.8, npsh_required="5 m")
        net.connect("basin", pump, "supply")


def add_hall(net, hall, distance, height):
    """Ten coolers between two headers. Each has a valve that holds the temperature of the water that leaves it."""
    feed, drain = "supply", "return"
    for number in range(1, COOLERS_IN_A_HALL + 1):
        name, duty = f"{hall}{number}", 200e3 + 40e3 * (3 * number % 7)
        header = {"length": distance if number == 1 else 12, "diameter": 0.25 if number < 6 else 0.2, **STEEL}
        net.connect(feed, Pipe(f"{name}_feed", **header), feed := Plenum(f"{name}_in", z=height))
        net.connect(Plenum(f"{name}_out", z=height), Pipe(f"{name}_drain", **header), drain)
        valve = ControlValve(f"{name}_valve", Kv="60 m3/h", characteristic="equal percentage")
        tubes = Restriction(f"{name}_tubes", diameter="65 mm", zeta=25)
        net.connect(feed, tubes, Plenum(name, Q=duty, z=height), valve, drain := f"{name}_out")
        thermostat = {"measure": f"{name}.T", "drive": f"{name}_valve.opening", "setpoint": SETPOINT}
        net.add(Controller(f"{name}_thermostat", **thermostat, low=0.02, high=1, gain=-1))


def cooling_loop():
    net = Network("cooling loop")
    add_tower(net)
    add_pumps(net)
    for number, hall in enumerate(HALLS):
        add_hall(net, hall, distance=40 + 70 * number, height=2 * number)
    return net.set({"basin.fluid": "water"})


def summary(result):
    widest = max(COOLERS, key=lambda name: (round(result[f"{name}_valve.opening"], 6), result[f"{name}.T"]))
    return {
        "flow [kg/s]": round(result["riser.m"]),
        "supply [bar]": round(result.get("supply.p", "bar"), 2),
        "basin [°C]": round(result.get("basin.T", "degC"), 1),
        "pumps [kW]": round(-result.get("plant.power", "kW")),
        "starved": sum(result[f"{name}_thermostat.at_limit"] > 0 for name in COOLERS),
        "worst": widest,
        "its opening": round(result[f"{widest}_valve.opening"], 2),
        "its water [°C]": round(result.get(f"{widest}.T", "degC"), 1),
    }


def main():
    net = cooling_loop()
    rows = {"all running": summary(net.solve())}
    for name in PUMPS:
        rows[f"{name} trips"] = summary(net.copy().set({f"{name}.closed": True}).solve())
    print(pd.DataFrame(rows).T.to_string())

    # Slow one pump down until a valve has no travel left.
    for percent in range(98, 0, -2):
        now = summary(net.set({"pump_a.relative_speed": percent / 100}).solve())
        if now["starved"]:
            print(f"\nAs pump_a runs down, {now['worst']} starves first, at {percent} % of its speed.")
            break


if __name__ == "__main__":
    main()

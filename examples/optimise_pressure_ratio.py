"""Which pressure ratio suits a regenerative gas turbine: for efficiency, for power, and in between."""

from cyclesim.networks import regenerative_gas_turbine


def main() -> None:
    net = regenerative_gas_turbine()
    vary = {"compressor.pr": (2, 16)}

    best = net.optimize(maximize="plant.efficiency", vary=vary)
    print(f"Most efficient: {best['plant.efficiency']:.2%} at a pressure ratio of {best['compressor.pr']:.2f}.")

    cooler = net.optimize(maximize="plant.efficiency", vary=vary, subject_to={"turbine.outlet.T": (None, "580 degC")})
    print(
        f"With at most 580 degC into the regenerator: {cooler['plant.efficiency']:.2%}"
        f" at {cooler['compressor.pr']:.2f}, held by {', '.join(cooler.binding)}."
    )

    curve = net.trade_off(maximize=["plant.efficiency", "plant.power"], vary=vary, points=6)
    print("\nratio  efficiency  power")
    for pr, efficiency, power in curve[["compressor.pr", "plant.efficiency", "plant.power"]].to_numpy():
        print(f"{pr:5.2f}  {efficiency:10.2%}  {power / 1e6:.2f} MW")


if __name__ == "__main__":
    main()

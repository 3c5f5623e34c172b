"""The ready-made turbofan in pyCycle, with its CEA properties and its own maps. It prints its figures as JSON.

pyCycle needs NumPy 2.2, so this runs in an environment of its own, and imports nothing of ours.
It is given starting values, without which it does not converge. Only the point that changes is solved and timed.
"""

import json
import os
import warnings
from itertools import pairwise
from time import process_time

os.environ["OPENMDAO_REPORTS"] = "0"

import openmdao.api as om
import pycycle.api as pyc

THRUST, FIRING_T, CHANGE, SOLVES = 26e3, 1450.0, 0.02, 4
CORE = ("booster", "hp_compressor", "combustor", "hp_turbine", "lp_turbine", "jet_pipe", "core_nozzle")
SHAFTS = {"lp": ("fan", "booster", "lp_turbine"), "hp": ("hp_compressor", "hp_turbine")}
RPM = {"lp": 4700.0, "hp": 14000.0}
AT_DESIGN = {
    "fan.PR": 1.65,
    "booster.PR": 1.6,
    "hp_compressor.PR": 12.0,
    "splitter.BPR": 5.5,
    "fan.eff": 0.89,
    "booster.eff": 0.89,
    "hp_compressor.eff": 0.86,
    "hp_turbine.eff": 0.88,
    "lp_turbine.eff": 0.9,
    **dict.fromkeys(("intake.MN", "fan.MN", "splitter.MN1", "splitter.MN2", "bypass_duct.MN"), 0.45),
    **{f"{name}.MN": 0.3 for name in CORE[:-1]},
}
ALWAYS = {
    "intake.ram_recovery": 0.995,
    "combustor.dPqP": 0.05,
    "jet_pipe.dPqP": 0.01,
    "bypass_duct.dPqP": 0.015,
    "core_nozzle.Cv": 0.99,
    "bypass_nozzle.Cv": 0.99,
    "hp_compressor.cabin:frac_W": 0.02,
    "hp_compressor.cabin:frac_P": 0.3,
    "hp_compressor.cabin:frac_work": 0.5,
}


class Turbofan(pyc.Cycle):
    def setup(self) -> None:
        self._add_equipment()
        self._join_equipment()
        self._add_balances()
        self.nonlinear_solver = om.NewtonSolver(solve_subsystems=True, maxiter=50, atol=1e-8, rtol=1e-99)
        self.nonlinear_solver.options.update({"max_sub_solves": 1000, "err_on_non_converge": True})
        self.nonlinear_solver.linesearch = om.ArmijoGoldsteinLS(maxiter=3, rho=0.75)
        self.linear_solver = om.DirectSolver()
        super().setup()

    def _add_equipment(self) -> None:
        equipment = {
            "flight": pyc.FlightConditions(),
            "intake": pyc.Inlet(),
            "fan": pyc.Compressor(map_data=pyc.FanMap, map_extrap=True),
            "splitter": pyc.Splitter(),
            "booster": pyc.Compressor(map_data=pyc.LPCMap, map_extrap=True),
            "hp_compressor": pyc.Compressor(map_data=pyc.HPCMap, bleed_names=["cabin"], map_extrap=True),
            "combustor": pyc.Combustor(fuel_type="Jet-A(g)"),
            "hp_turbine": pyc.Turbine(map_data=pyc.HPTMap, map_extrap=True),
            "lp_turbine": pyc.Turbine(map_data=pyc.LPTMap, map_extrap=True),
            "jet_pipe": pyc.Duct(),
            "core_nozzle": pyc.Nozzle(nozzType="CV", lossCoef="Cv"),
            "bypass_duct": pyc.Duct(),
            "bypass_nozzle": pyc.Nozzle(nozzType="CV", lossCoef="Cv"),
            **{f"{shaft}_shaft": pyc.Shaft(num_ports=len(machines)) for shaft, machines in SHAFTS.items()},
            "plant": pyc.Performance(num_nozzles=2, num_burners=1),
        }
        shaft_of = {name: shaft for shaft, machines in SHAFTS.items() for name in (*machines, f"{shaft}_shaft")}
        for name, element in equipment.items():
            speed = [("Nmech", f"{shaft_of[name]}_speed")] if name in shaft_of else None
            self.add_subsystem(name, element, promotes_inputs=speed)

    def _join_equipment(self) -> None:
        for line in (("flight", "intake", "fan", "splitter"), CORE, ("bypass_duct", "bypass_nozzle")):
            for upstream, downstream in pairwise(line):
                self.pyc_connect_flow(f"{upstream}.Fl_O", f"{downstream}.Fl_I")
        self.pyc_connect_flow("splitter.Fl_O1", "booster.Fl_I")
        self.pyc_connect_flow("splitter.Fl_O2", "bypass_duct.Fl_I")
        for shaft, machines in SHAFTS.items():
            for number, machine in enumerate(machines):
                self.connect(f"{machine}.trq", f"{shaft}_shaft.trq_{number}")
        for number, nozzle in enumerate(("core_nozzle", "bypass_nozzle")):
            self.connect("flight.Fl_O:stat:P", f"{nozzle}.Ps_exhaust")
            self.connect(f"{nozzle}.Fg", f"plant.Fg_{number}")
        self.connect("intake.F_ram", "plant.ram_drag")
        self.connect("combustor.Wfuel", "plant.Wfuel_0")
        self.connect("intake.Fl_O:tot:P", "plant.Pt2")
        self.connect("hp_compressor.Fl_O:tot:P", "plant.Pt3")

    def _add_balances(self) -> None:
        balances = self.add_subsystem("balance", om.BalanceComp())

        def vary(name: str, target: str, until: str, eq_units: str, **options: object) -> None:
            balances.add_balance(name, eq_units=eq_units, **options)
            self.connect(f"balance.{name}", target)
            self.connect(until, f"balance.lhs:{name}")

        air, fuel = {"val": 320.0, "units": "lbm/s", "lower": 10.0}, {"val": 0.02, "lower": 1e-4}
        if self.options["design"]:
            vary("air", "flight.W", "plant.Fn", "N", rhs_val=THRUST, **air)
            vary("fuel", "combustor.Fl_I:FAR", "combustor.Fl_O:tot:T", "degK", rhs_val=FIRING_T, **fuel)
        else:
            vary("air", "flight.W", "core_nozzle.Throat:stat:area", "inch**2", **air)
            vary("fuel", "combustor.Fl_I:FAR", "plant.Fn", "N", rhs_val=THRUST, **fuel)
            vary("bypass", "splitter.BPR", "bypass_nozzle.Throat:stat:area", "inch**2", val=5.5, lower=2.0)
        for shaft in SHAFTS:
            if self.options["design"]:
                target, start = f"{shaft}_turbine.PR", {"val": 3.5, "lower": 1.001, "upper": 8.0}
            else:
                target, start = f"{shaft}_speed", {"val": RPM[shaft], "units": "rpm", "lower": 500.0}
            vary(shaft, target, f"{shaft}_shaft.pwr_in_real", "hp", use_mult=True, mult_val=-1, **start)
            self.connect(f"{shaft}_shaft.pwr_out_real", f"balance.rhs:{shaft}")


class Points(pyc.MPCycle):
    def setup(self) -> None:
        for point in ("design", "frozen"):
            options = {"design": point == "design", "thermo_method": "CEA", "thermo_data": pyc.species_data.janaf}
            self.pyc_add_pnt(point, Turbofan(**options))
            self.set_input_defaults(f"{point}.flight.MN", 0.8)
            self.set_input_defaults(f"{point}.flight.alt", 35000.0, units="ft")
        for shaft, speed in RPM.items():
            self.set_input_defaults(f"design.{shaft}_speed", speed, units="rpm")
        for path, value in ALWAYS.items():
            self.pyc_add_cycle_param(path, value)
        self.pyc_use_default_des_od_conns()
        self.pyc_connect_des_od("core_nozzle.Throat:stat:area", "balance.rhs:air")
        self.pyc_connect_des_od("bypass_nozzle.Throat:stat:area", "balance.rhs:bypass")
        super().setup()


def solved() -> om.Problem:
    problem = om.Problem(Points())
    problem.setup()
    problem.set_solver_print(level=-1)
    starts = {"design.flight.balance.Pt": 5.2, "design.flight.balance.Tt": 440.0}
    starts |= {f"frozen.{shaft}_turbine.PR": 3.6 for shaft in SHAFTS}
    for path, value in ({f"design.{path}": value for path, value in AT_DESIGN.items()} | starts).items():
        problem.set_val(path, value)
    problem.run_model()
    return problem


def main() -> None:
    problem, seconds = solved(), []
    air_flow = problem.get_val("design.balance.air", "kg/s").item()
    for count in range(1, SOLVES + 1):
        problem.set_val("frozen.balance.rhs:fuel", THRUST * (1 - CHANGE * (count % 2)), "N")
        start = process_time()
        problem.model.frozen.run_solve_nonlinear()
        seconds.append(process_time() - start)
        assert abs(problem.get_val("frozen.plant.Fn", "N").item() / THRUST - 1 + CHANGE * (count % 2)) < 1e-6
    print(json.dumps({"seconds": min(seconds), "intake.m": air_flow}))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()

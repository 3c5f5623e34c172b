"""Cooling networks beside pandapipes: python -m benchmarks.cooling"""

import json
from pathlib import Path
from typing import Any

from .timing import ROOT, run, verdict

PEER_ENVIRONMENT = ROOT / ".venv-pandapipes"


def peer_python() -> Path:
    """pandapipes pins other releases of pandas and SciPy than cyclesim takes, so it has its own environment."""
    python, done = PEER_ENVIRONMENT / "bin" / "python", PEER_ENVIRONMENT / "installed"
    if not done.exists():
        run("-m", "venv", PEER_ENVIRONMENT)
        run("-m", "pip", "install", "--quiet", "pandapipes==0.16.0", "numba", python=python)
        done.touch()
    return python


def measure(program: str, pipes: int, **where: Path) -> Any:
    return json.loads(run("-P", Path(__file__).with_name("grid.py"), program, pipes, **where).splitlines()[-1])


def main() -> None:
    print("Build and solve a grid of water pipes with heat loss: cyclesim, pandapipes, ratio")
    ours = {pipes: measure("pipes", pipes) for pipes in (1_000, 10_000, 100_000)}
    for pipes in (1_000, 10_000):
        mine, its = ours[pipes], measure("pandapipes", pipes, python=peer_python())
        ratio = its["seconds"] / mine["seconds"]
        print(
            f"  {pipes:7,} pipes{mine['seconds']:9.3f} s{its['seconds']:9.3f} s"
            f"{verdict(ratio, least=3 if pipes > 1000 else 1)}"
        )
        print(
            "          at the far corner: "
            + ", ".join(f"{r['corner_p'] / 1e5:.3f} bar and {r['corner_T']:.2f} K" for r in (mine, its))
        )
    print("Against the cost of 10,000 pipes")
    base, large, air, real = (
        ours[10_000]["seconds"],
        ours[100_000],
        measure("orifices", 10_000),
        measure("real-water", 10_000),
    )
    print(
        f"  100,000 pipes{large['seconds']:9.3f} s{verdict(large['seconds'] / base, most=20)},"
        f" {large['gigabytes']:.2f} GB"
    )
    print(
        f"  10,000 air orifices{air['seconds']:7.3f} s{verdict(air['seconds'] / base, most=5)},"
        f" {air['choked']:.0f} choked"
    )
    print(f"  10,000 pipes of CoolProp's water{real['seconds']:7.3f} s{real['seconds'] / base:7.1f} x")


if __name__ == "__main__":
    main()

"""Cooling networks beside pandapipes and EPANET: python -m benchmarks.cooling"""

import json
from pathlib import Path
from typing import Any

from .epanet import speed
from .grid import DENSE, SPARSE
from .timing import environment, run, verdict


def measure(program: str, pipes: int, patch: int = SPARSE, **where: Path) -> Any:
    script = Path(__file__).with_name("grid.py")
    return json.loads(run("-P", script, program, pipes, patch, **where).splitlines()[-1])


def beside_pandapipes(patch: int) -> float:
    """Prints the comparison for one spacing of the supplies, and returns the seconds with constant properties."""
    print(f"10,000 pipes with heat loss and a supply to about {patch**2} nodes: cyclesim, pandapipes, ratio")
    python, seconds = environment("pandapipes", "pandapipes==0.18.0", "numba"), []
    for label, program, peer, goal in (
        ("constant properties", "pipes", "pandapipes", 5),
        ("real water", "real-water", "pandapipes-real-water", 3),
    ):
        ours, theirs = measure(program, 10_000, patch), measure(peer, 10_000, patch, python=python)
        ratio = theirs["seconds"] / ours["seconds"]
        corners = ", ".join(f"{one['corner_p'] / 1e5:.3f} bar and {one['corner_T']:.2f} K" for one in (ours, theirs))
        print(f"  {label:20}{ours['seconds']:7.3f} s{theirs['seconds']:7.3f} s{verdict(ratio, least=goal)}")
        print(f"    at the far corner: {corners}")
        seconds.append(ours["seconds"])
    print(f"  real water over constant properties   {verdict(seconds[1] / seconds[0], most=1.5)}")
    return float(seconds[0])


def main() -> None:
    base = beside_pandapipes(SPARSE)
    beside_pandapipes(DENSE)
    print("Against the cost of 10,000 pipes")
    large, air = measure("pipes", 100_000), measure("orifices", 10_000)
    print(
        f"  100,000 pipes      {large['seconds']:7.3f} s{verdict(large['seconds'] / base, most=20)},"
        f" {large['gigabytes']:.2f} GB"
    )
    print(
        f"  10,000 air orifices{air['seconds']:7.3f} s{verdict(air['seconds'] / base, most=5)},"
        f" {air['choked']:.0f} choked"
    )
    speed.main()


if __name__ == "__main__":
    main()

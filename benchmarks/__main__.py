"""Run every benchmark, or those named: python -m benchmarks [NAME ...]"""

import compileall
import importlib
import os
import platform
import sys

from .timing import ROOT

ALL = (
    "plants",
    "cooling",
    "off_design",
    "studies",
    "refusals",
    "operation",
    "freezing_gradients",
    "noisy_readings",
    "report",
    "segs",
    "switching",
    "blends",
    "gases",
    "flames",
    "transients",
)

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for package in ("cyclesim", "components", "networks", "benchmarks"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as pip does for a user, and has done for the peers
    for name in sys.argv[1:] or ALL:
        if name not in ALL:
            sys.exit(f"{__doc__}\nThe names are {', '.join(ALL)}.")
        print()
        importlib.import_module(f"benchmarks.{name}").main()

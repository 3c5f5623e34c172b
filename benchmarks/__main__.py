"""Run every benchmark, or those named: python -m benchmarks [NAME ...]"""

import importlib
import os
import platform
import sys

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
    for name in sys.argv[1:] or ALL:
        if name not in ALL:
            sys.exit(f"{__doc__}\nThe names are {', '.join(ALL)}.")
        print()
        importlib.import_module(f"benchmarks.{name}").main()

"""Agreement with EPANET on seeded networks: python -m benchmarks.epanet [COUNT [FIRST SEED]]"""

import sys
import tempfile
from pathlib import Path

from .oracle import compare
from .towns import Town


def main(count: int = 200, first: int = 0) -> int:
    compared = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            (file := Path(folder, f"town-{seed}.inp")).write_text(Town(seed).text())
            if (faults := compare(file)) is not None:
                compared, failed = compared + 1, failed + bool(faults)
                if faults:
                    print(f"seed {seed}: {'; '.join(faults[:3])[:400]}", flush=True)
    print(f"EPANET solves {compared} of {count} networks without a warning; cyclesim agrees on {compared - failed}.")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

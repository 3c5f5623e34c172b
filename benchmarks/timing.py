"""Timing in this process and in fresh ones."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[1]


def best_of(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The least seconds that each work takes. They take turns, so that all meet the same noise."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def run(*arguments: object, python: object = sys.executable) -> str:
    """What a fresh Python process prints."""
    command = [str(part) for part in (python, *arguments)]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def environment(name: str, *requirements: str) -> Path:
    """The Python of a peer that pins other releases than cyclesim takes. It is installed at the first call."""
    folder = ROOT / f".venv-{name}"
    python, done = folder / "bin" / "python", folder / "installed"
    if not done.exists():
        run("-m", "venv", folder)
        run("-m", "pip", "install", "--quiet", *requirements, python=python)
        done.touch()
    return python


def verdict(ratio: float, *, least: float = 0.0, most: float = float("inf")) -> str:
    goal = f"at least {least:g}" if least else f"at most {most:g}"
    return f"{ratio:7.1f} x  ({goal}: {'met' if least <= ratio <= most else 'MISSED'})"

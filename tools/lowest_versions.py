"""Print the lowest release that pyproject.toml allows of each dependency, as a requirements file."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    for requirement in project["dependencies"]:
        bounded = re.match(r"([\w.-]+) *>= *([\w.]+)", requirement)
        if bounded is None:
            raise SystemExit(f"pyproject.toml: give '{requirement}' a lower bound, as in name>=1.2")
        print(f"{bounded[1]}=={bounded[2]}")

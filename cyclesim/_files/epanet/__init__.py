"""Reading an EPANET input file, as the network that it describes at time zero."""

import os

from ..text import as_path


def is_epanet_file(path: str | os.PathLike[str]) -> bool:
    return as_path(path).suffix.lower() == ".inp"

"""The families of problems, each as a function from a seed to an outcome."""

from collections.abc import Callable
from functools import partial

from .air_networks import attempt_network
from .off_design import attempt_off_design
from .plants import Plants, all_plants, blend_plants, full_size_plants, plants_with_other_equipment
from .problems import Outcome, attempt
from .sized_networks import attempt_cooling, attempt_heating


def _swapped(plants: Callable[[], Plants], is_small: bool, seed: int) -> Outcome:
    name = list(plants())[seed % len(plants())]
    return attempt(name, plants()[name], seed, is_small)


FAMILIES: dict[str, Callable[[int], Outcome]] = {
    "plants": partial(_swapped, all_plants, True),
    "blends": partial(_swapped, blend_plants, True),
    "full-size": partial(_swapped, full_size_plants, False),
    "equipment": partial(_swapped, plants_with_other_equipment, False),
    "off-design": attempt_off_design,
    "air": attempt_network,
    "cooling": attempt_cooling,
    "heating": attempt_heating,
}

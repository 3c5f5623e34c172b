"""The layout of a row of the cache: a tangent, the inputs that it answers, and how far they may move."""

from .tangent import SIZE

GIVEN = ("h", "s", "T", "x", "T of liquid", "T of vapour")
"""What can be given beside the pressure. A row's KIND is its number in this list."""

TANGENT = slice(0, SIZE)
ASKED = slice(SIZE, SIZE + 2)
"""The pressure and the given value."""
TOLERANCE = slice(SIZE + 2, SIZE + 4)
"""The cache tolerance: how far each input may move before the tangent must. Negative if the search has not ended."""
MARGIN = slice(SIZE + 4, SIZE + 5)
MARGIN_DERIVATIVES = slice(SIZE + 5, SIZE + 7)
"""The margin to the edge of the dome, and its derivatives by the inputs. No tangent is kept across that edge."""
FAR_FROM_EDGE = 1.0, 0.0, 0.0
DISTANCE = SIZE + 7
"""From the tangent to the state asked for, relatively."""
KIND = SIZE + 8
WIDTH = SIZE + 9

P_TOLERANCE = 1e-6
VALUE_TOLERANCE = {"h": 0.1, "s": 3e-4, "T": 1e-4, "x": 1e-7}
"""The usual cache tolerances: relative for the pressure, and in SI for what else is given."""

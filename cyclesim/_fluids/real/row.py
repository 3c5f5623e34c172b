"""How one flash is kept, as a row of a table: its tangent, and then what that tangent answers."""

from .tangent import SIZE

GIVEN = ("h", "s", "T", "x", "T of liquid", "T of vapour")
"""What can be given beside the pressure. A row keeps its number in this list."""

TANGENT = slice(0, SIZE)
ASKED = slice(SIZE, SIZE + 2)
"""The pressure and the given value."""
REACH = slice(SIZE + 2, SIZE + 4)
"""How far each of those two may move before the tangent must; negative if the search has not ended."""
DISTANCE = SIZE + 4
"""From the tangent to the state asked for, relatively."""
KIND = SIZE + 5
WIDTH = SIZE + 6
